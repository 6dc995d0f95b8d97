"""Three brokers and one controller. The third broker can lose its controller while clients still reach it."""

import socket
import threading
from contextlib import suppress

from tests.support.kafka import Cluster


class SeverableCluster(Cluster):
    def __init__(self, folder):
        super().__init__(folder, size=3)
        self.linked = threading.Event()  # Cleared, the third broker's link carries nothing.
        self.linked.set()
        self._listener = socket.create_server(("127.0.0.1", 0))
        threading.Thread(target=self._accept, daemon=True).start()

    def __exit__(self, *_):
        super().__exit__()
        self.linked.set()
        self._listener.close()

    def _properties(self, node):
        port = self._listener.getsockname()[1] if node.id == 3 else self.node(1).controller_port
        own = {"process.roles": "broker", "listeners": f"PLAINTEXT://{node.address}"} if node.id > 1 else {}
        return super()._properties(node) | {"controller.quorum.voters": f"1@127.0.0.1:{port}"} | own

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                try:
                    far = socket.create_connection(("127.0.0.1", self.node(1).controller_port))
                except OSError:
                    near.close()
                    continue
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target):
        with suppress(OSError), source, target:
            while data := source.recv(65536):
                self.linked.wait()
                target.sendall(data)
