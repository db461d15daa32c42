"""Masir's constraints and indexes. All are on its own marks, and all exist in Community Edition."""

import neo4j

from graph.model.schema import TABLES
from graph.stores.neo4j.connection import BULK, Connection
from graph.stores.neo4j.layout import NODES
from graph.stores.neo4j.marks import mark
from graph.support.errors import StoreError

_EXISTING = "SHOW INDEXES YIELD name, labelsOrTypes, owningConstraint"


def create_indexes(connection: Connection) -> None:
    """Those that are missing. It returns once they can be used."""
    if missing := _missing(connection):
        try:
            _run_all(connection, missing)
        except StoreError:
            if _missing(connection):  # otherwise another process made them at the same moment
                raise
    unready = "SHOW INDEXES YIELD name, state WHERE name IN $names AND state <> 'ONLINE' RETURN name"
    for (name,) in connection.read(unready, names=list(_statements())):
        connection.read("CALL db.awaitIndex($name, $seconds)", BULK, name=name, seconds=int(BULK))


def drop_earlier_indexes(connection: Connection) -> None:
    """Release 0.1 put them on the public labels, where they held for everybody's nodes."""
    labels = {"Masir", "Network", "Version", "Job"} | {nodes.label for nodes in NODES.values()}
    statements = []
    for name, on, constraint in connection.read(_EXISTING):
        for label in labels.intersection(on or ()):
            if name in (f"masir_{label}_key", f"masir_{label}_row", f"masir_{label}_location"):
                statements.append(f"DROP {'CONSTRAINT' if constraint else 'INDEX'} {name} IF EXISTS")
    if statements:
        _run_all(connection, statements)


def _missing(connection: Connection) -> list[str]:
    existing = {record["name"] for record in connection.read(_EXISTING)}
    return [statement for name, statement in _statements().items() if name not in existing]


def _run_all(connection: Connection, statements: list[str]) -> None:
    def work(transaction: neo4j.ManagedTransaction) -> None:
        for statement in statements:
            transaction.run(statement).consume()

    connection.transact(work, BULK)


def _statements() -> dict[str, str]:
    """By the name of what each creates."""
    unique = {"Store": "node.id", "Network": "node.name", "Version": "node.id", "Job": "node.id"}
    for table, nodes in NODES.items():
        if "id" in TABLES[table].names:
            unique[nodes.label] = "node.version, node.id"

    statements = {}

    def declare(kind: str, label: str, purpose: str, rule: str) -> None:
        name = f"{mark(label)}_{purpose}"
        statements[name] = f"CREATE {kind} {name} IF NOT EXISTS FOR (node:{mark(label)}) {rule}"

    for label, key in unique.items():
        declare("CONSTRAINT", label, "key", f"REQUIRE ({key}) IS UNIQUE")
    for nodes in NODES.values():
        declare("INDEX", nodes.label, "row", "ON (node.version, node.row)")
    declare("POINT INDEX", "Stop", "location", "ON (node.location)")
    return statements
