"""Removing what no reader can reach any more, in transactions small enough for any heap."""

from collections.abc import Iterator, Mapping
from typing import Any

import neo4j

from graph.stores.neo4j import live
from graph.stores.neo4j.connection import BULK, Connection
from graph.stores.neo4j.layout import LAYOUT, NODES, Nodes
from graph.stores.neo4j.marks import let_go
from graph.support.errors import StoreError, StoreUnavailableError
from graph.support.progress import Progress, silent

_BATCH_NODES = 5_000
_BATCH_RELATIONSHIPS = 20_000

_DISCARD_UNFINISHED = """
MATCH (version:MasirVersion {state: 'writing'})
WHERE version.id = $version OR version.touched < datetime() - duration({seconds: $seconds})
SET version.touched = datetime()
WITH version WHERE version.state = 'writing'
SET version.state = 'discarded'
"""
_DISCARDED = "MATCH (version:MasirVersion {state: 'discarded'}) RETURN properties(version)"
_LOCK = "MATCH (version:MasirVersion {id: $version}) SET version.touched = datetime()"


def sweep(
    connection: Connection, abandoned_after: int, unfinished: str | None = None, progress: Progress = silent
) -> None:
    """Deleted networks, discarded versions, the one named if it is unfinished, and any left idle so long."""
    connection.write(_DISCARD_UNFINISHED, BULK, version=unfinished, seconds=abandoned_after)
    failure = None
    for (version,) in connection.read(_DISCARDED):
        try:
            if "id" in version:  # not one that another sweep is just removing
                _remove_version(connection, version, progress)
        except StoreUnavailableError:
            raise
        except StoreError as error:  # it must not keep the others from going
            failure = StoreError(f"Version {version['id']} of {version['network']!r} is left. {error}")
    live.remove_deleted_networks(connection)
    if failure:
        raise failure


def _remove_version(connection: Connection, version: Mapping[str, Any], progress: Progress) -> None:
    counts = {table: version.get(f"count_{table}", 0) for table in LAYOUT}
    rows_of_label = {nodes.label: counts[table] for table, nodes in NODES.items()}

    def run(statement: str, **parameters: Any) -> list[int]:
        def work(transaction: neo4j.ManagedTransaction) -> list[int]:
            transaction.run(_LOCK, version=version["id"]).consume()  # two sweeps take turns
            return transaction.run(statement, parameters, version=version["id"]).value()

        return connection.transact(work, BULK)

    # Relationships go first, since one stop may have thousands of them.
    for table, label, statement in _relationship_deletions(counts):
        progress(f"Removing old {table}", 1)
        for rows in _batches(rows_of_label[label]):
            while run(statement, limit=_BATCH_RELATIONSHIPS, **rows) == [_BATCH_RELATIONSHIPS]:
                pass
    for table, nodes in NODES.items():
        for rows in _batches(counts[table]):
            progress(f"Removing old {table}", 1)
            run(nodes.delete(), **rows)
    run("MATCH (node:MasirVersion {id: $version})" + let_go("Version"))


def _relationship_deletions(counts: Mapping[str, int]) -> Iterator[tuple[str, str, str]]:
    """Each statement, after its table and the label of the nodes that it starts from."""
    filled_labels = {nodes.label for table, nodes in NODES.items() if counts[table]}
    for table, layout in LAYOUT.items():
        if not counts[table]:
            continue
        if not isinstance(layout, Nodes):
            yield table, layout.start_label, layout.delete()
            continue
        for reference in layout.references:
            if reference.label in filled_labels:
                yield table, layout.label, layout.disconnect(reference)


def _batches(count: int) -> Iterator[dict[str, int]]:
    for first in range(0, count, _BATCH_NODES):
        yield {"first": first, "last": first + _BATCH_NODES - 1}
