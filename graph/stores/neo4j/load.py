"""Writing a version in batches, and then making it current.

The version counts its steps, so one whose answer was lost on the way is not made twice.
"""

from collections.abc import Iterator
from typing import Any

import neo4j
import numpy as np
import pyarrow as pa

from graph.model.network import Network
from graph.model.schema import TABLES
from graph.stores.neo4j.connection import BULK, Connection, Rows
from graph.stores.neo4j.layout import LAYOUT, Nodes
from graph.stores.protocol import FORMAT, Version
from graph.support.errors import StoreError
from graph.support.progress import Progress

_BATCH_ROWS = 5_000
_BATCH_BYTES = 2_000_000

_CREATE_VERSION = """
MERGE (version:MasirVersion {id: $record.id})
ON CREATE SET version:Version, version += $record, version.state = 'writing', version.touched = datetime()
"""
_TOUCH = """
MATCH (version:MasirVersion {id: $version}) SET version.touched = datetime()
RETURN version.state, coalesce(version.steps, 0)
"""
_COUNT_STEP = "MATCH (version:MasirVersion {id: $version}) SET version.steps = $step"
LOCK_NETWORK = "MERGE (network:MasirNetwork {name: $name}) SET network:Network, network.changed = datetime()"
_PUBLISH = """
MATCH (network:MasirNetwork {name: $name}), (version:MasirVersion {id: $version})
CALL {
    WITH network
    MATCH (network)-[pointer:PREVIOUS]->(oldest:MasirVersion) SET oldest.state = 'discarded' DELETE pointer
}
CALL {
    WITH network
    MATCH (network)-[pointer:CURRENT]->(old:MasirVersion) CREATE (network)-[:PREVIOUS]->(old) DELETE pointer
}
CREATE (network)-[:CURRENT]->(version) SET version.state = 'ready'
WITH version MATCH (store:MasirStore {id: 'store'}) SET store.format = $format
"""


class Load:
    def __init__(self, connection: Connection, version: Version) -> None:
        self._neo4j = connection
        self._version = version
        self._steps = 0

    def write(self, network: Network, progress: Progress) -> None:
        self._neo4j.write(_CREATE_VERSION, record=self._version.to_record())
        parts = []
        for name in TABLES:
            parts += [(name, statement, table) for statement, table in _statements(name, network[name])]
        total = sum(table.num_rows for _, _, table in parts)
        done = 0
        for name, statement, table in parts:
            for batch in table.to_batches(_rows_a_batch(table)):
                progress(f"Storing {name}", done / total)
                self._step(statement, rows=Rows(batch.to_pylist()))
                done += batch.num_rows

    def make_current(self) -> None:
        self._step(LOCK_NETWORK, _PUBLISH, name=self._version.network, format=FORMAT)

    def _step(self, *statements: str, **parameters: Any) -> None:
        self._steps += 1
        step = self._steps
        version = self._version

        def work(transaction: neo4j.ManagedTransaction) -> None:
            state, steps_made = transaction.run(_TOUCH, version=version.id).single() or (None, 0)
            if steps_made >= step:
                return
            if state != "writing":
                raise StoreError(f"The load of {version.network!r} stalled and was swept up. Run it again.")
            for statement in (_COUNT_STEP, *statements):
                transaction.run(statement, parameters, version=version.id, step=step).consume()

        self._neo4j.transact(work, BULK)


def _rows_a_batch(table: pa.Table) -> int:
    rows_that_fit = _BATCH_BYTES * table.num_rows // max(table.nbytes, 1)
    return int(max(1, min(_BATCH_ROWS, rows_that_fit)))


def _statements(name: str, table: pa.Table) -> Iterator[tuple[str, pa.Table]]:
    """Each statement that writes the table, with the rows it takes."""
    if not table.num_rows:
        return
    layout = LAYOUT[name]
    numbered = table.append_column("row", pa.array(np.arange(table.num_rows)))
    yield layout.create(), numbered
    if isinstance(layout, Nodes):
        for reference in layout.references:
            yield layout.connect(reference), numbered.select(["row", reference.column]).drop_null()
