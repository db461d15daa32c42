"""The store that is the system of record: versions as subgraphs of one Neo4j database.

    (:Network {name})-[:CURRENT|PREVIOUS]->(:Version {id, state})

A version is `writing`, then `ready`, then `discarded`. Each change of state first takes the version's
lock, so a writer and a sweeper can never both believe that it is theirs.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import neo4j
import pyarrow as pa

from graph.model.columns import build_table
from graph.model.live import Entry, LiveState
from graph.model.network import Network
from graph.model.schema import DATE, TABLES
from graph.model.subgraph import Selection, Subgraph
from graph.stores.echo import Echo
from graph.stores.neo4j import live
from graph.stores.neo4j.connection import BULK, Connection
from graph.stores.neo4j.indexes import create_indexes, drop_earlier_indexes
from graph.stores.neo4j.jobs import Neo4jJobs
from graph.stores.neo4j.layout import LAYOUT
from graph.stores.neo4j.load import LOCK_NETWORK, Load
from graph.stores.neo4j.sweep import sweep
from graph.stores.neo4j.upgrade import mark_earlier_nodes
from graph.stores.protocol import FORMAT, Store, Version, check_format, nothing_to_roll_back, version_gone
from graph.support.errors import StoreError
from graph.support.progress import Progress, silent

ABANDONED_AFTER = 600  # seconds without a batch, after which a writer is taken to be dead
PATIENCE = 120  # seconds for which a load waits for a server that it has lost

_CATALOG = """
MATCH (store:MasirStore)
OPTIONAL MATCH (:MasirNetwork)-[pointer:CURRENT|PREVIOUS]->(version:MasirVersion)
RETURN store.format AS format, type(pointer) AS pointer, properties(version) AS version
ORDER BY version.network
"""
_CREATE_STORE = "MERGE (store:MasirStore {id: 'store'}) ON CREATE SET store:Masir, store.format = $format"
_ROLL_BACK = """
MATCH (network:MasirNetwork {name: $name})
MATCH (old:MasirVersion)<-[previous:PREVIOUS]-(network)-[current:CURRENT]->(new:MasirVersion)
CREATE (old)<-[:CURRENT]-(network)-[:PREVIOUS]->(new) DELETE previous, current
RETURN properties(old)
"""
_DELETE = """
MATCH (network:MasirNetwork {name: $name})
SET network:MasirDeletedNetwork, network.changed = datetime() REMOVE network:MasirNetwork
WITH network
MATCH (network)-[pointer:CURRENT|PREVIOUS]->(version:MasirVersion)
SET version.state = 'discarded' DELETE pointer
"""
_SELECTED_LINKS = """
($modes = [] OR edge.mode IN $modes)
AND ($routes = [] OR edge.route_id IN $routes OR edge.line IN $routes)
AND ($bbox IS NULL OR all(place IN [start, stop] WHERE
    $bbox[0] <= coalesce(place.lon, place.x) <= $bbox[2]
    AND $bbox[1] <= coalesce(place.lat, place.y) <= $bbox[3]))
"""
_STOPS_AND_THEIR_STATIONS = """
(node.id IN $ids
OR EXISTS { (node)<-[:PART_OF]-(part:MasirStop) WHERE part.id IN $ids AND part.parent_id = node.id })
"""

log = logging.getLogger(__name__)


class Neo4jStore(Store):
    def __init__(self, address: str) -> None:
        self._neo4j = Connection(address)
        self.address = address
        self.jobs = Neo4jJobs(self._neo4j, self._prepare_for_job, self._catch_up)
        self._is_all_marked = False
        self._echo = Echo(self.live_revisions, lambda name: live.read(self._neo4j, name, self._catch_up))

    def networks(self) -> dict[str, Version]:
        return self._pointers()["CURRENT"]

    def previous(self, name: str) -> Version | None:
        self.current(name)
        return self._pointers()["PREVIOUS"].get(name)

    def read(self, version: Version) -> Network:
        self._catch_up()
        tables = {name: self._read_table(name, version) for name, rows in version.counts.items() if rows}
        self._check_still_there(version)
        for name, table in tables.items():
            if table.num_rows != version.counts[name]:
                raise StoreError(
                    f"Network {version.network!r} was stored with {version.counts[name]} {name} and now "
                    f"has {table.num_rows}. It was edited in Neo4j; load it again."
                )
        return Network(tables, version.settings, version.sources, version.base)

    def publish(
        self,
        name: str,
        network: Network,
        progress: Progress = silent,
        *,
        check: Callable[[], object] | None = None,
    ) -> Version:
        version = Version.new(name, network)
        progress("Preparing Neo4j", 0)
        self._pointers()  # a store that is down from the start is not waited for
        patient = self._neo4j.patient(PATIENCE, lambda: progress("Waiting for Neo4j to answer", 0))
        self._prepare(patient)
        try:
            load = Load(patient, version)
            load.write(network, progress)
            if check:
                check()
            load.make_current()
        except BaseException:
            self._sweep_after_load(self._neo4j, version, progress)
            raise
        self._sweep_after_load(patient, version, progress)
        return version

    def rollback(self, name: str) -> Version:
        self.current(name)

        def swap(transaction: neo4j.ManagedTransaction) -> Version:
            transaction.run(LOCK_NETWORK, name=name).consume()
            restored = transaction.run(_ROLL_BACK, name=name).single()
            if restored is None:
                raise nothing_to_roll_back(name)
            return Version.from_record(restored[0])

        return self._neo4j.transact(swap)

    def delete(self, name: str) -> None:
        self.current(name)
        self._neo4j.write(_DELETE, name=name)
        try:
            sweep(self._neo4j, ABANDONED_AFTER)
        except StoreError as error:
            raise StoreError(
                f"Network {name!r} is deleted, but old nodes still take up room; "
                f"the next load or delete tries again. {error}"
            ) from error

    def subgraph(self, version: Version, selection: Selection | None = None) -> Subgraph:
        self._catch_up()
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
        self._catch_up()
        return live.revisions(self._neo4j)

    def read_live(self, name: str) -> LiveState:
        return self._echo.read(name)

    def write_live(self, name: str, key: str, entries: Sequence[Entry]) -> bool:
        if not any(version and version["network"] == name for _, _, version in self._catalog()):
            self.current(name)  # which looks again, in case a pointer was on the move
        written = live.write(self._neo4j, name, key, entries)
        self._echo.note(name, key, entries, written)
        return written.had_entries

    def close(self) -> None:
        self._neo4j.close()

    def _pointers(self) -> dict[str, dict[str, Version]]:
        # Reads take no locks: one that overlaps a publish can miss the pointer as it moves.
        records = self._catalog()
        earlier = None
        while records != earlier:
            earlier = records
            records = self._catalog()

        pointers: dict[str, dict[str, Version]] = {"CURRENT": {}, "PREVIOUS": {}}
        for _, pointer, version in records:
            if pointer:
                pointers[pointer][version["network"]] = Version.from_record(version)
        return pointers

    def _catalog(self) -> list[neo4j.Record]:
        records = self._neo4j.read(_CATALOG)
        found = records[0]["format"] if records else 0
        check_format(found, self.address)
        # Until the store is in a format that release 0.1 refuses, that release may go on writing to it.
        self._is_all_marked = found > 1
        if not self._is_all_marked and mark_earlier_nodes(self._neo4j):
            return self._neo4j.read(_CATALOG)
        return records

    def _catch_up(self) -> None:
        if not self._is_all_marked:
            self._catalog()

    def _prepare(self, connection: Connection) -> None:
        create_indexes(connection)
        drop_earlier_indexes(connection)
        connection.write(_CREATE_STORE, format=FORMAT)

    def _prepare_for_job(self) -> None:
        self._catalog()  # refuses a newer format before anything is written
        self._prepare(self._neo4j)

    def _sweep_after_load(self, connection: Connection, version: Version, progress: Progress) -> None:
        progress("Removing old versions", 1)
        try:
            sweep(connection, ABANDONED_AFTER, version.id, progress)
        except StoreError as error:
            log.warning("Old versions could not be removed; the next load or delete tries again. %s", error)

    def _check_still_there(self, version: Version) -> None:
        """Reads take no locks, so only afterwards is it known that nobody deleted rows meanwhile."""
        if not self._neo4j.read("MATCH (:MasirVersion {id: $id, state: 'ready'}) RETURN 1", id=version.id):
            raise version_gone(version)

    def _read_table(
        self, name: str, version: Version, condition: str = "true", **parameters: Any
    ) -> pa.Table:
        if not version.counts.get(name):
            return build_table(name, {})
        schema = TABLES[name]
        records = self._neo4j.read(
            LAYOUT[name].read(schema.names, condition), BULK, version=version.id, **parameters
        )
        columns = zip(schema, zip(*records, strict=True), strict=False)
        return build_table(name, {field.name: _native(values, field.type) for field, values in columns})


def _native(values: tuple[Any, ...], kind: pa.DataType) -> list[Any]:
    """The driver's dates as Python's."""
    if kind == DATE:
        return [None if day is None else day.to_native() for day in values]
    if kind == pa.list_(DATE):
        return [None if days is None else _native(days, DATE) for days in values]
    return list(values)
