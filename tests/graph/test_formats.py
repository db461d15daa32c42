"""A store of each format, which every later release must open whole. Never write a released one again.

format_N/ has one store as a folder, the same store as Neo4j's nodes and relationships, and what it held.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from datetime import date, datetime
from pathlib import Path

import pytest
from neo4j.spatial import WGS84Point

from graph import open_store
from graph.model.live import to_record
from graph.stores.jobs import Job
from graph.stores.protocol import FORMAT
from routing import open_router
from service import assign_demand
from tests.support.feeds import DAY, feed, journeys, load

_TYPES = {
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
    "point": WGS84Point,
    "bytes": str.encode,
}


def kept(number):
    return Path(__file__).with_name(f"format_{number}")


def restore(cypher, number):
    """Put the kept nodes and relationships into Neo4j."""

    def typed(value):
        return _TYPES[value["$type"]](value["value"]) if "$type" in value else value

    graph = json.loads((kept(number) / "neo4j.json").read_text(), object_hook=typed)
    ids = [
        cypher(f"CREATE (node:{label} $row) RETURN elementId(node) AS id", row=row)[0]["id"]
        for label, row in graph["nodes"]
    ]
    for start, kind, end, row in graph["relationships"]:
        ends = "MATCH (start), (end) WHERE elementId(start) = $start AND elementId(end) = $end"
        cypher(f"{ends} CREATE (start)-[:{kind} $row]->(end)", start=ids[start], end=ids[end], row=row)


def contents(store):
    """All that a store holds, as JSON would give it back."""

    def version(each):
        network = store.read(each)
        return each.to_record() | {table: network[table].to_pylist() for table in each.counts}

    def job(each):
        return each.to_record() | {
            name: content.decode() for name, content in store.jobs.files(each.id, "").items()
        }

    held = {
        name: {
            "versions": [version(each) for each in (current, store.previous(name)) if each],
            "live": list(map(to_record, store.read_live(name).entries)),
        }
        for name, current in store.networks().items()
    }
    return json.loads(json.dumps(held | {"jobs": list(map(job, store.jobs.all()))}, default=str))


def is_within(kept, found):
    """A later release may add fields, and may change none."""
    if isinstance(kept, dict):
        return all(key in found and is_within(value, found[key]) for key, value in kept.items())
    if isinstance(kept, list):
        return len(kept) == len(found) and all(map(is_within, kept, found))
    return kept == found


@pytest.fixture(params=range(1, FORMAT + 1))
def number(request):
    return request.param


@pytest.fixture(params=["embedded", "neo4j"])
def old(request, number, tmp_path):
    if request.param == "embedded":
        return shutil.copytree(kept(number) / "folder", tmp_path / "store")
    restore(request.getfixturevalue("cypher"), number)
    return request.getfixturevalue("neo4j_address")


@pytest.fixture
def mark(request, old):
    """Reads the format that the store is marked with."""
    if isinstance(old, str):
        cypher = request.getfixturevalue("cypher")
        return lambda: cypher("MATCH (store:Masir) RETURN store.format AS format")[0]["format"]

    def of_folder():
        with closing(sqlite3.connect(old / "catalog.sqlite")) as catalog:
            return catalog.execute("PRAGMA user_version").fetchone()[0]

    return of_folder


def test_it_opens_whole_routes_and_is_marked_anew_only_by_a_new_version(old, number, mark):
    with open_store(old) as store:
        assert is_within(json.loads((kept(number) / "contents.json").read_text()), contents(store))
        assert journeys(open_router(store, "town"), "A", "D") == [
            "A 08:00 bus 1 C 08:20 08:30 rail 2 D 09:00, 4.00"
        ]
        assert assign_demand(store, "town", date=DAY, start="08:00", end="09:00")["boardings"] > 0
        store.jobs.add(Job(id="new", kind="lines", title="", options="{}", created=1.0), {})
        assert mark() == number

        before = store.read(store.current("town"))
        store.publish("town", load(feed("bus 1: A 08:00, B 08:10"))[0])
        assert mark() == FORMAT
        assert store.read(store.rollback("town")) == before
