"""Live state in the graph: (:Network)-[:AFFECTED_BY]->(:Disruption), and likewise for the other kinds.

A write that is too large for one transaction is made in several. Its entries carry its name as `write`,
and count only once that name is in the network's `writes`.
"""

import logging
import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import neo4j

from graph.model.live import KINDS, Entry, from_record, to_record
from graph.stores.echo import Keyed, Written
from graph.stores.neo4j.connection import BULK, Connection, Outcome, Rows
from graph.stores.neo4j.marks import let_go
from graph.support.errors import StoreError

_BATCH_ENTRIES = 5_000
_BATCH_VALUES = 500_000  # items of lists, and letters
_SEQUENCES = (tuple, list)
_ABANDONED_AFTER = 3_600  # seconds, after which an unfinished write is taken to be dead

_REVISIONS = "MATCH (network:MasirNetwork) RETURN network.name, coalesce(network.revision, '')"
_ENTRIES = """
MATCH (network:MasirNetwork {name: $name})-[:AFFECTED_BY]->(entry:MasirLive)
WHERE entry.write IS NULL OR entry.write IN network.writes
RETURN properties(entry)
"""
# Setting a property takes the network's lock.
_LOCK = """
MATCH (network:MasirNetwork {name: $name}) SET network.changed = datetime()
RETURN coalesce(network.writes, []), coalesce(network.unfinished, []), coalesce(network.replaced, []),
    coalesce(network.revision, '')
"""
_SET = "MATCH (network:MasirNetwork {name: $name}) SET network += $changes"
_CREATE = """
MATCH (network:MasirNetwork {{name: $name}}) UNWIND $rows AS row
CREATE (network)-[:AFFECTED_BY]->(entry:{label}:MasirLive) SET entry = row
"""
_REMOVE = "DELETE edge" + let_go("Live") + "RETURN count(*)"
_REMOVE_SMALL_WRITE = f"""
MATCH (:MasirNetwork {{name: $name}})-[edge:AFFECTED_BY]->(node:MasirLive {{key: $key}})
WHERE node.write IS NULL {_REMOVE}
"""
_REMOVE_SOME_REPLACED = f"""
MATCH (:MasirNetwork {{name: $name}})-[edge:AFFECTED_BY]->(node:MasirLive) WHERE node.write IN $replaced
WITH edge, node LIMIT $limit {_REMOVE}
"""
_LOCK_DELETED = "MATCH (network:MasirDeletedNetwork) SET network.changed = datetime()"
_REMOVE_SOME_OF_DELETED = f"""
MATCH (:MasirDeletedNetwork)-[edge:AFFECTED_BY]->(node:MasirLive) WITH edge, node LIMIT $limit {_REMOVE}
"""
_REMOVE_DELETED = """
MATCH (node:MasirDeletedNetwork) WHERE NOT EXISTS { (node)-[:AFFECTED_BY]->(:MasirLive) }
""" + let_go("DeletedNetwork")

log = logging.getLogger(__name__)


def revisions(connection: Connection) -> dict[str, str]:
    return {name: revision for name, revision in connection.read(_REVISIONS)}  # noqa: C416 (records are no pairs)


def read(connection: Connection, name: str, catch_up: Callable[[], None]) -> Keyed:
    """`catch_up` marks whatever an earlier release has written."""
    while True:  # reads take no locks, so one that overlaps a write is made again
        revision = revisions(connection).get(name, "")
        catch_up()
        records = connection.read(_ENTRIES, BULK, name=name)
        if revision == revisions(connection).get(name, ""):
            rows = [row for (row,) in records if row]
            entries: dict[str, list[Entry]] = {}
            for row in sorted(rows, key=lambda row: row["row"]):
                entries.setdefault(row["key"], []).append(from_record(row))
            return Keyed(revision, entries)


def write(connection: Connection, name: str, key: str, entries: Sequence[Entry]) -> Written:
    *earlier, last = _batches(key, entries)
    write_name = f"{time.time():.0f} {secrets.token_hex(8)} {key}" if earlier else None

    def begin(network: _LockedNetwork) -> None:
        network.unfinished.append(write_name)
        network.save()

    def finish(network: _LockedNetwork) -> tuple[Written, bool]:
        had_entries = network.replace(key, write_name)
        network.create(last, write_name)
        revision = secrets.token_hex(8)
        network.save(revision=revision)
        return Written(had_entries, network.revision, revision), bool(network.replaced)

    if earlier:
        _locked(connection, name, begin)
    for rows in earlier:
        _locked(connection, name, partial(_LockedNetwork.create, rows=rows, write_name=write_name))
    written, has_replaced = _locked(connection, name, finish)
    try:
        while has_replaced:
            has_replaced = _locked(connection, name, _LockedNetwork.remove_some_replaced)
    except StoreError as error:
        log.warning("Old live state of %s is left until its next write. %s", name, error)
    return written


def remove_deleted_networks(connection: Connection) -> None:
    """With their live state."""

    def remove_some(transaction: neo4j.ManagedTransaction) -> bool:
        if not transaction.run(_LOCK_DELETED).consume().counters.contains_updates:
            return False
        (removed,) = transaction.run(_REMOVE_SOME_OF_DELETED, limit=_BATCH_ENTRIES).value()
        transaction.run(_REMOVE_DELETED).consume()
        return bool(removed == _BATCH_ENTRIES)

    while connection.transact(remove_some, BULK):
        pass


class _LockedNetwork:
    """A network in a transaction that holds its lock, and the names of its large writes in each state."""

    def __init__(self, transaction: neo4j.ManagedTransaction, name: str) -> None:
        self._transaction = transaction
        self._name = name
        record = self._run(_LOCK).single()
        if record is None:
            raise StoreError(f"Network {name!r} was deleted while its live state was being written.")
        self.writes, self.unfinished, self.replaced, self.revision = record

    def create(self, rows: Rows, write_name: str | None) -> None:
        if write_name and write_name not in self.unfinished + self.writes:
            raise StoreError(f"A write to the live state of {self._name!r} stalled and was swept up.")
        for label in KINDS:
            if labelled := Rows(row | {"write": write_name} for row in rows if row["kind"] == label):
                self._run(_CREATE.format(label=label), rows=labelled).consume()

    def replace(self, key: str, write_name: str | None) -> bool:
        """Put a write in the place of the key's last, and say whether there was one."""
        (removed,) = self._run(_REMOVE_SMALL_WRITE, key=key).value()
        last = [each for each in self.writes if each.split(" ", 2)[2] == key]
        dead = [each for each in self.unfinished if int(each.split(" ")[0]) < time.time() - _ABANDONED_AFTER]
        self.writes = [each for each in self.writes if each not in last]
        self.unfinished = [each for each in self.unfinished if each not in dead]
        self.replaced += last + dead
        if write_name in self.unfinished:
            self.unfinished.remove(write_name)
            self.writes.append(write_name)
        return bool(removed or last)

    def remove_some_replaced(self) -> bool:
        """Say whether more may be left."""
        (removed,) = self._run(_REMOVE_SOME_REPLACED, replaced=self.replaced, limit=_BATCH_ENTRIES).value()
        if removed < _BATCH_ENTRIES:
            self.replaced = []
            self.save()
        return bool(self.replaced)

    def save(self, **changes: str) -> None:
        lists = {"writes": self.writes, "unfinished": self.unfinished, "replaced": self.replaced}
        kept = {name: names or None for name, names in lists.items()}
        self._run(_SET, changes=kept | changes).consume()

    def _run(self, statement: str, **parameters: Any) -> neo4j.Result:
        return self._transaction.run(statement, parameters, name=self._name)


def _locked(connection: Connection, name: str, work: Callable[[_LockedNetwork], Outcome]) -> Outcome:
    return connection.transact(lambda transaction: work(_LockedNetwork(transaction, name)), BULK)


def _batches(key: str, entries: Sequence[Entry]) -> Iterator[Rows]:
    """At least one, which may be empty."""
    rows = Rows()
    values = 0
    for number, entry in enumerate(entries):
        if len(rows) == _BATCH_ENTRIES or values > _BATCH_VALUES:
            yield rows
            rows = Rows()
            values = 0
        row: dict[str, Any] = {"key": key, "row": number}
        for name, value in to_record(entry).items():
            if not isinstance(value, _SEQUENCES):
                row[name] = value
                values += len(value) if isinstance(value, str) else 0
            elif value:  # an empty list reads back as the default, and takes a record of its own to store
                row[name] = list(value)  # the driver is slow with tuples
                values += len(value)
        rows.append(row)
    yield rows
