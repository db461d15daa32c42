"""Putting a network into the store."""

from graph import Network, Store, Version
from graph.support.progress import Progress
from routing.cache import cached
from routing.router import compile_network


def publish(store: Store, name: str, network: Network, progress: Progress) -> Version:
    """It is compiled first, so that a network that cannot be routed on never replaces one that can."""
    progress("Compiling", 0.4)
    bundle = compile_network(network)
    version = store.publish(name, network, lambda doing, share: progress(doing, 0.5 + share * 0.5))
    cached(version, lambda: bundle)
    return version
