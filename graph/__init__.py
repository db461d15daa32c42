"""The network as typed tables, and the two stores that keep its versions."""

from graph.model.live import Disruption, LiveState
from graph.model.network import Network, Settings
from graph.model.subgraph import Selection, Subgraph
from graph.stores.address import open_store
from graph.stores.protocol import Store, Version
from graph.support.errors import MasirError, StoreError, StoreUnavailableError, UnknownNetworkError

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
