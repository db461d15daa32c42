"""The contract that both stores keep."""

import signal
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from random import Random

import pytest

from graph import (
    Disruption,
    MasirError,
    Selection,
    StoreError,
    StoreUnavailableError,
    UnknownNetworkError,
    open_store,
)
from graph.model.live import UNSET, Alert, RealtimeFeed, TripUpdate
from graph.stores.neo4j import store as neo4j_store
from graph.stores.protocol import FORMAT
from loaders import load_network
from tests.support.feeds import feed, latitude, load, write
from tests.support.processes import free_port, reference
from tests.support.random_feeds import random_feed


def city(minute=10):
    return load(feed(f"bus 1: A 08:00, B 08:{minute}"))[0]


@pytest.fixture
def stored_versions(request, address):
    """The ids of all versions that take up room, whole or not."""
    if "://" not in address:
        return lambda: {path.stem for path in Path(address, "versions").iterdir()}
    cypher = request.getfixturevalue("cypher")
    whose = "MATCH (node) RETURN DISTINCT CASE WHEN node:Version THEN node.id ELSE node.version END AS id"
    return lambda: {row["id"] for row in cypher(whose)} - {None}


def test_a_new_store_is_empty(store):
    assert store.networks() == {}
    with pytest.raises(UnknownNetworkError, match="The store is empty"):
        store.current("city")


@pytest.mark.parametrize("seed", range(3))
def test_a_network_reads_back_equal(store, address, seed):
    files = random_feed(Random(seed), 8 * 3600, fares_v2=True, joins=True, pathways=True)
    network, _ = load(files, walk_radius=250, ignore_blocks=True, max_layover=60)
    version = store.publish("city", network)
    with open_store(address) as another:
        assert another.networks() == {"city": version}
        assert another.read(version) == network


def test_a_real_feed_reads_back_equal(store):
    network, _ = load_network(
        [reference("data/gtfs/caltrain-2023.zip"), reference("data/spec/sample-feed-1.zip")]
    )
    assert store.read(store.publish("تهران-2", network)) == network


def test_users_text_stays_text(store):
    text = "'}) DETACH DELETE n //`$rows`\\"
    files = feed("bus 1: A 08:00, B 08:10")
    network, _ = load({name: content.replace("A", text) for name, content in files.items()})
    assert store.read(store.publish("city", network))["stops"]["id"].to_pylist() == [text, "B"]


def test_the_previous_version_is_kept_and_older_ones_go(store, stored_versions):
    oldest, previous, current = (store.publish("city", city(minute)) for minute in (10, 20, 30))
    assert (store.current("city"), store.previous("city")) == (current, previous)
    assert stored_versions() == {previous.id, current.id}
    with pytest.raises(StoreError, match="no longer in the store"):
        store.read(oldest)


def test_a_rollback_swaps_the_two_versions(store):
    first = store.publish("city", city(10))
    with pytest.raises(StoreError, match="no previous version"):
        store.rollback("city")
    second = store.publish("city", city(20))
    assert store.rollback("city") == first == store.current("city")
    assert store.read(first) == city(10)
    assert store.rollback("city") == second


def test_deleting_one_network_leaves_the_others(store, stored_versions):
    store.publish("city", city())
    store.publish("city", city())
    town = store.publish("town", city())
    store.delete("city")
    assert store.networks() == {"town": town}
    assert stored_versions() == {town.id}
    with pytest.raises(UnknownNetworkError, match="The store has: town"):
        store.delete("city")


@pytest.mark.parametrize("name", ["", "../up", "a b", "a/b", ".hidden", "x" * 65])
def test_a_name_must_fit_in_an_address(store, name):
    with pytest.raises(MasirError, match="cannot name a network"):
        store.publish(name, city())


def test_a_load_that_fails_leaves_nothing_behind(store, stored_versions):
    def fail(doing, share):
        if doing == "Storing trips":
            raise KeyboardInterrupt

    before = store.publish("city", city(10))
    with pytest.raises(KeyboardInterrupt):
        store.publish("city", city(20), fail)
    assert store.current("city") == before
    assert stored_versions() == {before.id}


def test_a_written_version_that_fails_its_check_never_becomes_current(store, stored_versions):
    def refuse():
        raise MasirError("It cannot be routed on.")

    before = store.publish("city", city(10))
    with pytest.raises(MasirError, match="cannot be routed on"):
        store.publish("city", city(20), check=refuse)
    assert store.current("city") == before
    assert stored_versions() == {before.id}


KILLED_MIDWAY = """
import os, signal, sys
from graph import open_store
from loaders import load_network
die = lambda doing, share: doing == "Storing trips" and os.kill(os.getpid(), signal.SIGKILL)
open_store(sys.argv[1]).publish("city", load_network([sys.argv[2]])[0], die)
"""


def test_kill_9_in_the_middle_of_a_load_leaves_the_previous_version_whole(
    store, address, stored_versions, tmp_path, monkeypatch
):
    before = store.publish("city", city(10))
    folder = write(feed("bus 1: A 08:00, B 08:20"), tmp_path / "feed")
    assert (
        subprocess.run([sys.executable, "-c", KILLED_MIDWAY, address, folder]).returncode == -signal.SIGKILL
    )
    assert len(stored_versions()) == 2
    assert store.networks() == {"city": before}
    assert store.read(before) == city(10)

    monkeypatch.setattr(neo4j_store, "ABANDONED_AFTER", 0)
    after = store.publish("city", city(30))
    assert stored_versions() == {before.id, after.id}


def test_two_loads_of_one_name_at_once_both_land(store, stored_versions):
    both_writing = threading.Barrier(2, timeout=60)

    def publish(minute):
        return store.publish(
            "city", city(minute), lambda doing, _: doing == "Storing routes" and both_writing.wait()
        )

    with ThreadPoolExecutor(2) as pool:
        versions = list(pool.map(publish, (10, 20)))
    assert (
        {store.current("city").id, store.previous("city").id}
        == {each.id for each in versions}
        == stored_versions()
    )
    assert [store.read(each) for each in versions] == [city(10), city(20)]


def test_a_reader_always_finds_the_network_while_its_pointer_moves(store):
    store.publish("city", city(10))
    store.publish("city", city(20))
    with ThreadPoolExecutor(1) as pool:
        moving = pool.submit(lambda: [store.rollback("city") for _ in range(60)])
        while not moving.done():
            assert list(store.networks()) == ["city"]
        moving.result()


def test_a_newer_format_is_refused(request, store, address):
    store.publish("city", city())
    if "://" in address:
        request.getfixturevalue("cypher")("MATCH (store:Masir) SET store.format = store.format + 1")
    else:
        with closing(sqlite3.connect(Path(address, "catalog.sqlite"))) as catalog:
            catalog.execute(f"PRAGMA user_version = {FORMAT + 1}")
    for use in (store.networks, lambda: store.publish("city", city())):
        with pytest.raises(StoreError, match=f"format {FORMAT + 1}.*Upgrade Masir"):
            use()


def test_a_lost_catalogue_does_not_cost_the_tables(tmp_path):
    store = open_store(tmp_path)
    version = store.publish("city", city())
    (tmp_path / "catalog.sqlite").unlink()
    with pytest.raises(StoreError, match="Restore it from a backup"):
        store.publish("city", city())
    assert store.read(version) == city()


def test_a_server_that_is_down_is_named():
    address = f"bolt://127.0.0.1:{free_port()}"
    with open_store(address) as store, pytest.raises(StoreUnavailableError, match=address):
        store.networks()


def test_a_wrong_password_is_not_repeated(neo4j_address, monkeypatch):
    monkeypatch.setenv("MASIR_NEO4J_PASSWORD", "not-the-password")
    with open_store(neo4j_address) as store, pytest.raises(StoreError, match="refused the login") as refusal:
        store.networks()
    assert "not-the-password" not in str(refusal.value)
    with pytest.raises(StoreError, match="not in the address") as refusal:
        open_store("bolt://neo4j:secret@127.0.0.1")
    assert "secret" not in str(refusal.value)


def test_a_link_network_reads_back_equal(store, tmp_path):
    (tmp_path / "links.csv").write_text("from,to,mode,time,cost,co2\n01,02,bus,2.5,0.1,7\n01,02,taxi,1,9,30")
    (tmp_path / "stops.csv").write_text("id,x,y,terminal\n01,0,0,yes\n02,1.5,2,no")
    network, _ = load_network([tmp_path])
    version = store.publish("links", network)
    assert (store.current("links").kind, store.read(version)) == ("links", network)


def test_a_writer_reads_what_others_do_whoever_wrote_between(store, address):
    def close(writer, key, stop):
        writer.write_live("city", key, [Disruption(id=key, type="stop-closed", stop_id=stop)] if stop else [])

    store.publish("city", city())
    store.read_live("city")
    with open_store(address) as other, open_store(address) as reader:
        for writes, closed in (
            ([(store, "b", "B"), (store, "a", "A")], "AB"),
            ([(other, "c", "C"), (store, "a", None)], "BC"),
            ([(store, "b", "D"), (other, "c", None)], "D"),
            ([(store, "b", None)], ""),
        ):
            for each in writes:
                close(*each)
            state = store.read_live("city")
            assert state == reader.read_live("city")
            assert "".join(each.stop_id for each in state.disruptions) == closed


def test_live_state_outlives_versions_and_goes_with_its_network(store, address):
    closed = Disruption(id="a", type="stop-closed", stop_id="B", start=0, description="'; --")
    message = [
        RealtimeFeed(source="s", timestamp=1, expires=2),
        TripUpdate(source="s", status="scheduled", trip_id="t1", sequences=(1, UNSET), stop_ids=("", "B")),
        Alert(source="s", id="1", header="بسته", cause="STRIKE", effect="NO_SERVICE"),
    ]
    store.publish("city", city())
    store.publish("town", city())
    before = store.live_revisions()
    assert not store.write_live("city", "disruption:a", [closed])
    assert not store.write_live("city", "realtime:s", message * 2)
    assert store.write_live("city", "realtime:s", message)
    store.publish("city", city(20))

    with open_store(address) as another:
        state = another.read_live("city")
        after = another.live_revisions()
    assert state.entries == [closed, *message]
    assert before["city"] != after["city"] == state.revision
    assert (before["town"], store.read_live("town").entries) == (after["town"], [])

    assert store.write_live("city", "realtime:s", [])
    assert store.read_live("city").entries == [closed]
    store.delete("city")
    with pytest.raises(UnknownNetworkError):
        store.write_live("city", "disruption:a", [closed])
    store.publish("city", city())
    assert store.read_live("city").entries == []


@pytest.mark.parametrize(
    ("selection", "stops", "links"),
    [
        (Selection(), "ABCDS", 4),
        (Selection(modes=["subway"]), "CDS", 1),
        (Selection(routes=["1", "nowhere"]), "ABCS", 2),
        (Selection(bbox=(9, 49, 11, latitude(25_000))), "AB", 2),
        (Selection(modes=["BUS"], routes=["M"]), "", 0),
    ],
)
def test_subgraphs(store, selection, stops, links):
    files = feed(
        "bus 1: A 08:00, B 08:10, C 08:20\nbus 2: B 08:00, A 08:05\nsubway M: C 08:00, D 08:02",
        stations={"S": "C"},
    )
    subgraph = store.subgraph(store.publish("city", load(files)[0]), selection)
    graph = subgraph.to_networkx()
    assert ("".join(graph.nodes), graph.number_of_edges()) == (stops, links)
    if "D" in stops:
        assert graph["C"]["D"][0] == {"route_id": "M", "mode": "SUBWAY", "line": "M", "time": 120, "trips": 1}


def test_a_folder_says_when_it_cannot_remove_a_version(tmp_path, monkeypatch, caplog):
    def refuse(path):
        raise PermissionError(f"{path} is read-only")

    store = open_store(tmp_path)
    version = store.publish("city", city())
    monkeypatch.setattr("shutil.rmtree", refuse)
    store.delete("city")
    assert f"{version.id} is read-only" in caplog.text
