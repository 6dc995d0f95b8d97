"""A worker starts this. The program is in a module of its own, so that its pickles name that module."""

from monitor.history.search.searcher import serve

if __name__ == "__main__":
    serve()
