from tests.store.conftest import client, store

__all__ = ["client", "store"]
