"""Marking what release 0.1 wrote, which has only the public labels.

A node is taken to be Masir's by all that the release gave it, never by its label alone. Every step can be
made again, so an upgrade that was cut short, or that several processes start at once, comes to the same.
"""

import logging
from typing import Any

import neo4j

from graph.model.live import KINDS
from graph.stores.neo4j.connection import BULK, Connection
from graph.stores.neo4j.indexes import create_indexes, drop_earlier_indexes
from graph.stores.neo4j.layout import NODES
from graph.stores.neo4j.marks import LEFT_BEHIND, mark
from graph.stores.protocol import check_format
from graph.support.errors import StoreError, StoreUnavailableError

_BATCH_ROWS = 20_000

_STORE = """
MATCH (store:Masir {id: 'store'}) WHERE store.format IS :: INTEGER NOT NULL
WITH store WHERE store:MasirStore OR size(keys(store)) = 2
"""
# One that is still being written is left to its writer.
_VERSIONS = f"""
MATCH (version:Version&!MasirVersion&!{LEFT_BEHIND})
WHERE version.id =~ '[0-9]{{8}}T[0-9]{{6}}-[0-9a-f]{{8}}'
AND all(key IN ['network', 'created', 'sources', 'count_stops', 'touched'] WHERE version[key] IS NOT NULL)
AND (version.state IN ['ready', 'discarded']
    OR version.state = 'writing' AND version.touched < datetime() - duration({{minutes: 10}}))
"""
_NETWORKS = """
MATCH (version:MasirVersion)<-[:CURRENT]-(network:Network&!MasirNetwork)
WHERE network.name = version.network AND network.changed IS NOT NULL
AND NOT EXISTS { (:MasirNetwork {name: network.name}) }
"""
_IS_ENTRY = f"""
entry.kind IN {list(KINDS)} AND entry.kind IN labels(entry)
AND entry.key =~ '(?s)(disruption|realtime):.*' AND entry.row IS :: INTEGER NOT NULL
"""
_ENTRIES = f"MATCH (:MasirNetwork)-[:AFFECTED_BY]->(entry:!MasirLive) WHERE {_IS_ENTRY}"
_JOBS = f"""
MATCH (job:Job&!MasirJob&!{LEFT_BEHIND})
WHERE job.created IS :: FLOAT NOT NULL AND job.attempt IS :: INTEGER NOT NULL
AND all(key IN ['id', 'kind', 'title', 'options', 'state', 'share'] WHERE job[key] IS NOT NULL)
"""
_FILES = """
MATCH (:MasirJob)-[:HAS_FILE]->(file:JobFile&!MasirJobFile)
WHERE size(keys(file)) = 2 AND 'name' IN keys(file) AND 'content' IN keys(file)
"""
_SURVEY = f"""
{_STORE}
RETURN store.format, NOT store:MasirStore
    OR EXISTS {{ {_VERSIONS} }} OR EXISTS {{ {_NETWORKS} }} OR EXISTS {{ {_ENTRIES} }}
    OR EXISTS {{ {_JOBS} }} OR EXISTS {{ {_FILES} }}
"""
_MARK_NETWORKS = f"""
{_NETWORKS}
AND labels(network) = ['Network'] AND all(key IN keys(network) WHERE key IN ['name', 'changed', 'revision'])
SET network:MasirNetwork
"""
# The release took over a user's own (:Network) if it had the same name. That gets its node back.
_MOVE_OFF_NETWORKS = f"""
{_NETWORKS}
CREATE (own:Network:MasirNetwork {{name: network.name, changed: datetime(), revision: network.revision}})
WITH network, own
CALL {{
    WITH network, own
    MATCH (network)-[old:CURRENT]->(version:MasirVersion) CREATE (own)-[:CURRENT]->(version) DELETE old
}}
CALL {{
    WITH network, own
    MATCH (network)-[old:PREVIOUS]->(version:MasirVersion) CREATE (own)-[:PREVIOUS]->(version) DELETE old
}}
CALL {{
    WITH network, own
    MATCH (network)-[old:AFFECTED_BY]->(entry) WHERE {_IS_ENTRY}
    CREATE (own)-[:AFFECTED_BY]->(entry) DELETE old
}}
"""

log = logging.getLogger(__name__)


def mark_earlier_nodes(connection: Connection) -> bool:
    """Say whether there were any."""
    survey = connection.read(_SURVEY, BULK)
    for found, _ in survey:
        check_format(found, connection.address)
    if not any(has_unmarked for _, has_unmarked in survey):
        return False
    try:
        _mark_all(connection)
    except StoreUnavailableError:
        raise
    except StoreError as error:
        raise StoreError(
            f"An earlier release wrote this database, and its nodes could not be marked as Masir's. "
            f"That needs a login that may write and create indexes. {error}"
        ) from error
    return True


def _mark_all(connection: Connection) -> None:
    create_indexes(connection)
    for (version,) in connection.read(f"{_VERSIONS} RETURN properties(version)", BULK):
        log.warning(
            "Upgrading version %s of %s in Neo4j. This is done once.", version["id"], version["network"]
        )
        _mark_rows(connection, version)
        _in_turn(connection, f"{_VERSIONS} AND version.id = $id SET version:MasirVersion", id=version["id"])
    drop_earlier_indexes(connection)
    _in_turn(connection, _MARK_NETWORKS)
    _in_turn(connection, _MOVE_OFF_NETWORKS)
    _in_turn(connection, f"{_ENTRIES} SET entry:MasirLive")
    _in_turn(connection, f"{_JOBS} SET job:MasirJob")
    _in_turn(connection, f"{_FILES} SET file:MasirJobFile")
    connection.write(f"{_STORE} SET store:MasirStore", BULK)


def _mark_rows(connection: Connection, version: dict[str, Any]) -> None:
    for table, nodes in NODES.items():
        count = version.get(f"count_{table}", 0)
        statement = (
            f"MATCH (node:{nodes.label} {{version: $version}}) WHERE $first <= node.row < $end "
            f"SET node:{mark(nodes.label)}"
        )
        for first in range(0, count, _BATCH_ROWS):
            end = min(first + _BATCH_ROWS, count)
            _in_turn(connection, statement, version=version["id"], first=first, end=end)


def _in_turn(connection: Connection, statement: str, **parameters: Any) -> None:
    """Under the store's lock, which setting a property takes."""

    def work(transaction: neo4j.ManagedTransaction) -> None:
        transaction.run(f"{_STORE} SET store.id = 'store'").consume()
        transaction.run(statement, parameters).consume()

    connection.transact(work, BULK)
