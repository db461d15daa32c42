"""Putting a network into the store."""

from concurrent.futures import ThreadPoolExecutor

from graph import Network, Store, Version
from graph.support.progress import Progress
from routing.cache import cached
from routing.compiled.bundle import Bundle
from routing.router import compile_network


def publish(store: Store, name: str, network: Network, progress: Progress) -> Version:
    """It is compiled while it is written. One that cannot be routed on never replaces one that can."""
    with ThreadPoolExecutor(1, "compiler") as compiler:
        compiling = compiler.submit(compile_network, network)

        def storing(doing: str, share: float) -> None:
            progress(doing, 0.4 + share * 0.5)

        def compiled() -> Bundle:
            progress("Compiling", 0.9)
            return compiling.result()

        version = store.publish(name, network, storing, check=compiled)
    cached(version, compiling.result)
    return version
