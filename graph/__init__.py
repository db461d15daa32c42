"""The network as typed tables, and the two stores that keep its versions."""

from graph.errors import MasirError, StoreError, StoreUnavailableError, UnknownNetworkError
from graph.network import Network, Settings
from graph.store import Store, Version
from graph.stores import open_store

__all__ = [
    "MasirError",
    "Network",
    "Settings",
    "Store",
    "StoreError",
    "StoreUnavailableError",
    "UnknownNetworkError",
    "Version",
    "open_store",
]
