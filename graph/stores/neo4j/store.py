"""The store that is the system of record: versions as subgraphs of one Neo4j database.

    (:Network {name})-[:CURRENT|PREVIOUS]->(:Version {id, state})

A version is `writing`, then `ready`, then `discarded`. Each change of state first takes the version's
lock, so a writer and a sweeper can never both believe that it is theirs.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import neo4j
import numpy as np
import pyarrow as pa

from graph.model.columns import build_table
from graph.model.live import Entry, LiveState
from graph.model.network import Network
from graph.model.schema import DATE, TABLES
from graph.model.subgraph import Selection, Subgraph
from graph.stores.neo4j import live
from graph.stores.neo4j.connection import BULK, Connection
from graph.stores.neo4j.jobs import Neo4jJobs
from graph.stores.neo4j.layout import LAYOUT, NODES, Nodes, schema_statements
from graph.stores.protocol import FORMAT, Store, Version, check_format, nothing_to_roll_back, version_gone
from graph.support.errors import StoreError
from graph.support.progress import Progress, silent

ABANDONED_AFTER = 600  # seconds without a batch, after which a writer is taken to be dead
_BATCH_ROWS = 5_000
_BATCH_BYTES = 2_000_000

_CATALOG = """
MATCH (store:Masir)
OPTIONAL MATCH (:Network)-[pointer:CURRENT|PREVIOUS]->(version:Version)
RETURN store.format AS format, type(pointer) AS pointer, properties(version) AS version
ORDER BY version.network
"""
_TOUCH = """
MATCH (version:Version {id: $version}) SET version.touched = datetime()
RETURN version.state = 'writing'
"""
_LOCK_NETWORK = "MERGE (network:Network {name: $name}) SET network.changed = datetime()"
_PUBLISH = """
MATCH (network:Network {name: $name}), (version:Version {id: $version})
CALL {
    WITH network
    MATCH (network)-[pointer:PREVIOUS]->(oldest) SET oldest.state = 'discarded' DELETE pointer
}
CALL {
    WITH network
    MATCH (network)-[pointer:CURRENT]->(old) CREATE (network)-[:PREVIOUS]->(old) DELETE pointer
}
CREATE (network)-[:CURRENT]->(version) SET version.state = 'ready'
WITH version MATCH (store:Masir {id: 'store'}) SET store.format = $format
"""
_ROLL_BACK = """
MATCH (old)<-[previous:PREVIOUS]-(network:Network {name: $name})-[current:CURRENT]->(new)
CREATE (old)<-[:CURRENT]-(network)-[:PREVIOUS]->(new) DELETE previous, current
RETURN properties(old)
"""
_DELETE = """
MATCH (network:Network {name: $name}) SET network.changed = datetime()
WITH network
CALL { WITH network MATCH (network)-[:AFFECTED_BY]->(entry) DETACH DELETE entry }
OPTIONAL MATCH (network)-[:CURRENT|PREVIOUS]->(version) SET version.state = 'discarded'
DETACH DELETE network
"""
_DISCARD_UNFINISHED = """
MATCH (version:Version {state: 'writing'})
WHERE version.id = $version OR version.touched < datetime() - duration({seconds: $seconds})
SET version.touched = datetime()
WITH version WHERE version.state = 'writing'
SET version.state = 'discarded'
"""
_SELECTED_LINKS = """
($modes = [] OR edge.mode IN $modes)
AND ($routes = [] OR edge.route_id IN $routes OR edge.line IN $routes)
AND ($bbox IS NULL OR all(place IN [start, stop] WHERE
    $bbox[0] <= coalesce(place.lon, place.x) <= $bbox[2]
    AND $bbox[1] <= coalesce(place.lat, place.y) <= $bbox[3]))
"""
_STOPS_AND_THEIR_STATIONS = "(node.id IN $ids OR EXISTS { (node)<-[:PART_OF]-(part) WHERE part.id IN $ids })"


class Neo4jStore(Store):
    def __init__(self, address: str) -> None:
        self._neo4j = Connection(address)
        self.address = address
        self.jobs = Neo4jJobs(self._neo4j, self._prepare)

    def networks(self) -> dict[str, Version]:
        return self._pointers()["CURRENT"]

    def previous(self, name: str) -> Version | None:
        self.current(name)
        return self._pointers()["PREVIOUS"].get(name)

    def read(self, version: Version) -> Network:
        tables = {name: self._read_table(name, version) for name, rows in version.counts.items() if rows}
        self._check_still_there(version)
        for name, table in tables.items():
            if table.num_rows != version.counts[name]:
                raise StoreError(
                    f"Network {version.network!r} was stored with {version.counts[name]} {name} and now "
                    f"has {table.num_rows}. It was edited in Neo4j; load it again."
                )
        return Network(tables, version.settings, version.sources, version.base)

    def publish(self, name: str, network: Network, progress: Progress = silent) -> Version:
        version = Version.new(name, network)
        progress("Preparing Neo4j", 0)
        self._prepare()
        self._neo4j.write(
            "CREATE (version:Version $record) SET version.state = 'writing', version.touched = datetime()",
            record=version.to_record(),
        )
        try:
            self._write_tables(version, network, progress)
            self._while_writing(version, _LOCK_NETWORK, _PUBLISH, name=name, format=FORMAT)
        finally:
            progress("Removing old versions", 1)
            with suppress(StoreError):  # the next load or delete sweeps again
                self._sweep(unfinished=version.id)
        return version

    def rollback(self, name: str) -> Version:
        self.current(name)

        def swap(transaction: neo4j.ManagedTransaction) -> Version:
            transaction.run(_LOCK_NETWORK, name=name).consume()
            restored = transaction.run(_ROLL_BACK, name=name).single()
            if restored is None:
                raise nothing_to_roll_back(name)
            return Version.from_record(restored[0])

        return self._neo4j.transact(swap)

    def delete(self, name: str) -> None:
        self.current(name)
        self._neo4j.write(_DELETE, name=name)
        self._sweep()

    def subgraph(self, version: Version, selection: Selection | None = None) -> Subgraph:
        links = self._read_table("links", version, _SELECTED_LINKS, **asdict(selection or Selection()))
        ends = list({*links["from_stop_id"].to_pylist(), *links["to_stop_id"].to_pylist()})
        stops = self._read_table("stops", version, _STOPS_AND_THEIR_STATIONS, ids=ends)
        measures = tuple(self._read_table("measures", version)["id"].to_pylist())
        demand = self._read_table(
            "demand", version, "start.id IN $ids AND stop.id IN $ids", ids=stops["id"].to_pylist()
        )
        zones = self._read_table("zones", version)
        self._check_still_there(version)
        return Subgraph(stops, links, measures, demand, zones)

    def live_revisions(self) -> dict[str, str]:
        return live.revisions(self._neo4j)

    def read_live(self, name: str) -> LiveState:
        return live.read(self._neo4j, name)

    def write_live(self, name: str, key: str, entries: Sequence[Entry]) -> bool:
        self.current(name)
        return live.write(self._neo4j, name, key, entries)

    def close(self) -> None:
        self._neo4j.close()

    def _pointers(self) -> dict[str, dict[str, Version]]:
        # Reads take no locks: one that overlaps a publish can miss the pointer as it moves.
        records = self._neo4j.read(_CATALOG)
        earlier = None
        while records != earlier:
            earlier = records
            records = self._neo4j.read(_CATALOG)

        pointers: dict[str, dict[str, Version]] = {"CURRENT": {}, "PREVIOUS": {}}
        for found, pointer, version in records:
            check_format(found, self._neo4j.address)
            if pointer:
                pointers[pointer][version["network"]] = Version.from_record(version)
        return pointers

    def _prepare(self) -> None:
        self._pointers()  # refuses a newer format before anything is written
        existing = {record["name"] for record in self._neo4j.read("SHOW INDEXES YIELD name")}
        missing = [statement for name, statement in schema_statements().items() if name not in existing]

        def create_missing(transaction: neo4j.ManagedTransaction) -> None:
            for statement in missing:
                transaction.run(statement).consume()

        if missing:
            self._neo4j.transact(create_missing, BULK)
            self._neo4j.read("CALL db.awaitIndexes()", BULK)
        self._neo4j.write(
            "MERGE (store:Masir {id: 'store'}) ON CREATE SET store.format = $format", format=FORMAT
        )

    def _write_tables(self, version: Version, network: Network, progress: Progress) -> None:
        steps = []
        for name in TABLES:
            steps += [(name, statement, table) for statement, table in _statements(name, network[name])]
        total = sum(table.num_rows for _, _, table in steps)
        done = 0
        for name, statement, table in steps:
            for batch in table.to_batches(_rows_a_batch(table)):
                progress(f"Storing {name}", done / total)
                self._while_writing(version, statement, rows=batch.to_pylist())
                done += batch.num_rows

    def _while_writing(self, version: Version, *statements: str, **parameters: Any) -> None:
        def work(transaction: neo4j.ManagedTransaction) -> None:
            if transaction.run(_TOUCH, version=version.id).value() != [True]:
                raise StoreError(f"The load of {version.network!r} stalled and was swept up. Run it again.")
            for statement in statements:
                transaction.run(statement, parameters, version=version.id).consume()

        self._neo4j.transact(work, BULK)

    def _check_still_there(self, version: Version) -> None:
        """Reads take no locks, so only afterwards is it known that nobody deleted rows meanwhile."""
        if not self._neo4j.read("MATCH (:Version {id: $id, state: 'ready'}) RETURN 1", id=version.id):
            raise version_gone(version)

    def _read_table(
        self, name: str, version: Version, condition: str = "true", **parameters: Any
    ) -> pa.Table:
        schema = TABLES[name]
        records = self._neo4j.read(
            LAYOUT[name].read(schema.names, condition), BULK, version=version.id, **parameters
        )
        columns = zip(schema, zip(*records, strict=True), strict=False)
        return build_table(name, {field.name: _native(values, field.type) for field, values in columns})

    def _sweep(self, unfinished: str | None = None) -> None:
        self._neo4j.write(_DISCARD_UNFINISHED, BULK, version=unfinished, seconds=ABANDONED_AFTER)
        for (version,) in self._neo4j.read("MATCH (version:Version {state: 'discarded'}) RETURN version.id"):
            for nodes in reversed(NODES.values()):
                self._delete_nodes(nodes, version)
            self._neo4j.write("MATCH (version:Version {id: $id}) DELETE version", id=version)

    def _delete_nodes(self, nodes: Nodes, version_id: str) -> None:
        while True:
            (record,) = self._neo4j.write(nodes.delete(), BULK, version=version_id, limit=_BATCH_ROWS)
            if record.value() == 0:
                return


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


def _native(values: tuple[Any, ...], kind: pa.DataType) -> list[Any]:
    """The driver's dates as Python's."""
    if kind == DATE:
        return [None if day is None else day.to_native() for day in values]
    if kind == pa.list_(DATE):
        return [None if days is None else _native(days, DATE) for days in values]
    return list(values)
