"""Live state in the graph: (:Network)-[:AFFECTED_BY]->(:Disruption), and likewise for the other kinds."""

import secrets
from collections.abc import Sequence

import neo4j

from graph.model.live import KINDS, Entry, LiveState, from_record, to_record
from graph.stores.neo4j.connection import Connection

_REVISIONS = "MATCH (network:Network) RETURN network.name, coalesce(network.revision, '')"
_ENTRIES = """
MATCH (:Network {name: $name})-[:AFFECTED_BY]->(entry)
RETURN properties(entry) ORDER BY entry.key, entry.row
"""
# Setting the revision first takes the network's lock.
_REPLACE = """
MATCH (network:Network {name: $name}) SET network.revision = $revision
WITH network
OPTIONAL MATCH (network)-[:AFFECTED_BY]->(entry {key: $key}) DETACH DELETE entry
RETURN count(entry)
"""
_CREATE = """
MATCH (network:Network {{name: $name}}) UNWIND $rows AS row
CREATE (network)-[:AFFECTED_BY]->(entry:{label}) SET entry = row, entry.key = $key
"""


def revisions(connection: Connection) -> dict[str, str]:
    return {name: revision for name, revision in connection.read(_REVISIONS)}  # noqa: C416 (records are no pairs)


def read(connection: Connection, name: str) -> LiveState:
    while True:  # reads take no locks, so one that overlaps a write is made again
        revision = revisions(connection).get(name, "")
        records = connection.read(_ENTRIES, name=name)
        if revision == revisions(connection).get(name, ""):
            return LiveState.of((from_record(record) for (record,) in records if record), revision)


def write(connection: Connection, name: str, key: str, entries: Sequence[Entry]) -> bool:
    rows = [to_record(entry) | {"row": row} for row, entry in enumerate(entries)]

    def replace(transaction: neo4j.ManagedTransaction) -> bool:
        parameters = {"name": name, "key": key}
        (replaced,) = transaction.run(_REPLACE, parameters, revision=secrets.token_hex(8)).value()
        for label in KINDS:
            if labelled := [row for row in rows if row["kind"] == label]:
                transaction.run(_CREATE.format(label=label), parameters, rows=labelled).consume()
        return bool(replaced)

    return connection.transact(replace)
