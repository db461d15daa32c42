"""What is too large for one transaction. `make test-neo4j` runs them at full size, on a heap of 1 GB."""

import numpy as np
import pytest

from graph import Disruption, StoreError, open_store
from graph.model.columns import build_table
from graph.model.live import RealtimeFeed, TripUpdate
from graph.stores.neo4j import live, sweep
from graph.stores.neo4j.layout import Nodes
from tests.support.feeds import feed, load
from tests.support.size import FULL_SIZE

HEADER = RealtimeFeed(source="s", timestamp=1, expires=2)


@pytest.fixture
def store(neo4j_address, monkeypatch):
    if not FULL_SIZE:
        monkeypatch.setattr(sweep, "_BATCH_NODES", 8)
        monkeypatch.setattr(sweep, "_BATCH_RELATIONSHIPS", 50)
        monkeypatch.setattr(live, "_BATCH_ENTRIES", 10)
    with open_store(neo4j_address) as opened:
        yield opened


def city(stops=2):
    calls = ", ".join(f"S{stop} {8 + stop // 60:02}:{stop % 60:02}" for stop in range(stops))
    places = {f"S{stop}": 100 * stop for stop in range(stops)}
    return load(feed(f"bus 1: {calls}", places))[0]


def message(delay):
    calls = tuple(range(20))
    times = {"sequences": calls, "stop_ids": tuple(map(str, calls)), "arrival_delays": (delay,) * 20}
    trips = range(30_000 if FULL_SIZE else 35)
    return [
        HEADER,
        *(TripUpdate(source="s", status="scheduled", trip_id=str(trip), **times) for trip in trips),
    ]


def node_count(cypher, label=""):
    return cypher(f"MATCH (node{label}) RETURN count(*) AS count")[0]["count"]


def test_demand_between_all_stops_can_be_deleted(store, cypher):
    count = 1_000 if FULL_SIZE else 20
    network = city(count)
    ids = np.array(network["stops"]["id"])
    starts, ends = np.nonzero(1 - np.eye(count))
    demand = {"from_stop_id": ids[starts], "to_stop_id": ids[ends], "passengers": np.ones(len(ends))}
    store.publish("city", network.with_tables({"demand": build_table("demand", demand)}))
    store.delete("city")
    assert node_count(cypher) == node_count(cypher, ":MasirStore") == 1


def test_a_sweep_that_fails_says_so_and_the_next_one_finishes_it(store, cypher, monkeypatch, caplog):
    oldest = store.publish("city", city())
    store.publish("city", city())
    with monkeypatch.context() as patch:
        patch.setattr(Nodes, "delete", lambda _: "RETURN 1 / 0")
        newest = store.publish("city", city())
        assert store.current("city") == newest
        assert (
            f"could not be removed; the next load or delete tries again. Version {oldest.id}" in caplog.text
        )
        with pytest.raises(StoreError, match="'city' is deleted, but old nodes still take up room"):
            store.delete("city")
    store.publish("town", city())
    assert (node_count(cypher, ":Version"), node_count(cypher, ":Stop")) == (1, 2)


def test_a_large_realtime_message_is_stored_replaced_and_deleted(store, cypher):
    store.publish("city", city())
    assert not store.write_live("city", "realtime:s", message(60))
    assert store.write_live("city", "realtime:s", message(120))
    assert store.read_live("city").entries == message(120)
    assert node_count(cypher, ":MasirLive") == len(message(120))
    assert store.write_live("city", "realtime:s", [HEADER])
    assert node_count(cypher, ":MasirLive") == 1
    assert store.write_live("city", "realtime:s", message(60))
    store.delete("city")
    assert node_count(cypher) == 1


def test_half_a_message_is_never_seen_and_is_removed_later(store, cypher, monkeypatch):
    def fail(*_):
        raise StoreError("Cut off.")

    store.publish("city", city())
    store.write_live("city", "realtime:s", [HEADER])
    with monkeypatch.context() as patch, pytest.raises(StoreError, match="Cut off"):  # noqa: PT012
        patch.setattr(live._LockedNetwork, "replace", fail)
        store.write_live("city", "realtime:s", message(60))
    assert store.read_live("city").entries == [HEADER]
    assert node_count(cypher, ":TripUpdate") > 0

    monkeypatch.setattr(live, "_ABANDONED_AFTER", -1)
    store.write_live("city", "disruption:a", [Disruption(id="a", type="stop-closed", stop_id="S0")])
    assert node_count(cypher, ":TripUpdate") == 0
