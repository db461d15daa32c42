"""Choosing a store by its address."""

import os
from pathlib import Path

import platformdirs

from graph.stores.embedded.store import EmbeddedStore
from graph.stores.protocol import Store


def open_store(address: str | os.PathLike[str] | None = None) -> Store:
    """Open a Neo4j address or a folder: by default `MASIR_STORE`, else one in the user's data directory."""
    if not address:
        address = os.environ.get("MASIR_STORE") or platformdirs.user_data_path("masir") / "store"
    where = os.fspath(address)
    if "://" not in where:
        return EmbeddedStore(Path(where).expanduser())
    from graph.stores.neo4j.store import Neo4jStore  # the driver is slow to import

    return Neo4jStore(where)
