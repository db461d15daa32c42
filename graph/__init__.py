"""The network as typed tables, and the two stores that keep its versions."""

from graph.errors import MasirError, StoreError, StoreUnavailableError, UnknownNetworkError
from graph.live import Disruption, LiveState
from graph.network import Network, Settings
from graph.store import Store, Version
from graph.stores import open_store
from graph.subgraph import Selection, Subgraph

__all__ = [
    "Disruption",
    "LiveState",
    "MasirError",
    "Network",
    "Selection",
    "Settings",
    "Store",
    "StoreError",
    "StoreUnavailableError",
    "Subgraph",
    "UnknownNetworkError",
    "Version",
    "open_store",
]
