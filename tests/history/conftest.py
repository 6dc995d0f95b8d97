from tests.support.commands import monitor, save, world

__all__ = ["monitor", "save", "world"]
