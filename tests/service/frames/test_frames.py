"""Whatever comes out, as DataFrames."""

from pathlib import Path

import pandas as pd
import pytest

from graph import MasirError, Selection, open_store
from loaders import load_network
from routing import Query, Router
from service import assign_demand, read_study, result_tables, to_frames
from service.outputs import write_outputs
from service.studies.solve import solve_study
from tests.support.feeds import DAY, FARES, RULES, feed, load

EXAMPLES = Path(__file__).parents[3] / "examples"
LINKS = pd.DataFrame(
    {"from": ["A", "B"], "to": ["B", "007"], "time": [5, 2.5], "cost": [1, 2], "line": "red", "co2": [3, 4]}
)


@pytest.fixture(scope="module")
def town():
    timetable = """
        bus 1: A 08:00, B 08:10, C 08:40
        rail 2: B 08:15, C 08:20
    """
    fares = FARES + "bus,1.40,EUR,0\nrail,3,EUR,0"
    return load(feed(timetable, fare_attributes=fares, fare_rules=RULES + "bus,1\nrail,2"))[0]


@pytest.fixture(scope="module")
def router(town):
    return Router.of(town)


def at(clock):
    return pd.Timestamp(f"{DAY} {clock}", tz="Europe/Berlin")


def test_a_networks_tables_are_in_a_users_units(town):
    frames = to_frames(town)
    assert all(len(frames[name]) == town.counts[name] > 0 for name in frames)
    assert list(frames["fares"]["price"]) == [1.4, 3]
    assert sorted(frames["links"]["seconds"]) == [300, 600, 1800]
    assert "x" not in frames["stops"]
    with pytest.raises(KeyError, match=r"no table 'stop'.* stops,"):
        frames["stop"]


@pytest.mark.parametrize("population", [{"population": [10]}, {f"population_{n}": [n] for n in (1, 2, 3, 4)}])
def test_a_link_network_loads_again_from_its_frames(population):
    network, _ = load_network(
        LINKS,
        stops=pd.DataFrame({"id": ["A", "B", "007"], "lat": [1, 1.1, 1.2], "lon": 2, "terminal": True}),
        demand=pd.DataFrame({"from": ["A"], "to": "007", "demand": 9, "period": "07:00-09:00"}),
        zones=pd.DataFrame({"id": ["Z"], "lat": 1, "lon": 2, "jobs": 5, "schools": 2, **population}),
    )
    frames = to_frames(network)
    assert list(frames["links"]["co2"]) == [3, 4]
    again, warnings = load_network(frames["links"], **{n: frames[n] for n in ("stops", "demand", "zones")})
    assert (again, warnings) == (network, [])


def test_a_subgraph_has_its_stops_and_links(town, tmp_path):
    with open_store(tmp_path) as store:
        rail = to_frames(store.subgraph(store.publish("town", town), Selection(modes=["rail"])))
    assert list(rail["stops"]["id"]) == ["B", "C"]
    assert rail["links"][["from_stop_id", "line", "seconds"]].to_numpy().tolist() == [["B", "2", 300]]


def test_journeys_are_itineraries_legs_calls_and_tickets(router):
    frames = to_frames(router.plan(Query("A", "C", f"{DAY} 7:50")))
    assert frames["itineraries"][["endTime", "fare", "lines"]].to_numpy().tolist() == [
        [at("08:20"), 4.4, "1, 2"],
        [at("08:40"), 1.4, "1"],
    ]
    assert frames["itineraries"]["endTime"][0].hour == 8
    rides = frames["legs"].query("mode != 'WALK'")
    assert rides[["itinerary", "to.stopId"]].to_numpy().tolist() == [[0, "B"], [0, "C"], [1, "C"]]
    assert list(frames["calls"].query("itinerary == 1")["stopId"]) == ["A", "B", "C"]
    assert list(frames["tickets"].groupby("itinerary")["amount"].sum()) == [4.4, 1.4]


def test_no_journey_has_the_columns_and_the_reason(router):
    none = to_frames(router.plan(Query("C", "A", f"{DAY} 7:50")))["itineraries"]
    assert none[["endTime", "fare", "transfers"]].empty
    assert none.attrs["reason"].startswith("There is no connection")


def test_a_link_networks_journeys_have_its_measures():
    plan = Router.of(load_network(LINKS)[0]).plan(Query("A", "007"))
    assert to_frames(plan)["itineraries"][["duration", "totals.co2"]].to_numpy().tolist() == [[450, 7]]


def test_boards_reach_trips_and_layers(router):
    board = to_frames(router.stop_times("B", f"{DAY} 8:00", count=2))["rows"]
    assert list(board["place.departure"]) == [at("08:10"), at("08:15")]
    reached = to_frames(router.one_to_all(Query("A", time=f"{DAY} 8:00")))["stops"]
    assert dict(zip(reached["place.stopId"], reached["duration"], strict=True)) == {
        "A": 0,
        "B": 600,
        "C": 1200,
    }
    assert to_frames(router.trip("t1", DAY))["calls"]["arrival"][2] == at("08:40")
    assert len(to_frames(router.features("links"))["features"]) == 3
    assert list(to_frames(router.health())["modes"]["mode"]) == ["BUS", "RAIL"]
    assert to_frames([])["rows"].empty
    with pytest.raises(MasirError, match="not a tuple"):
        to_frames(load_network(LINKS))


def has_every_table_of_its_folder(result, folder):
    write_outputs(result, folder)
    frames = result_tables(result)
    files = list(folder.glob("*.csv"))
    return bool(files) and all(len(frames[file.stem]) for file in files if len(pd.read_csv(file)))


def test_an_assignment_has_every_table_that_its_folder_has(town, tmp_path):
    with open_store(tmp_path / "store") as store:
        store.publish("town", town)
        demand = pd.DataFrame({"from": ["A"], "to": "C", "demand": 10})
        result = assign_demand(store, "town", date=DAY, start="8", end="9", demand=demand)
    assert to_frames(result)["routes"]["boardings"].max() == pytest.approx(10)
    assert has_every_table_of_its_folder(result, tmp_path / "out")


def test_so_has_a_plan(tmp_path):
    result = solve_study(read_study("stations", EXAMPLES / "stations")[0])
    assert len(to_frames(result)["stations"]) == len(result["stations"]) > 0
    assert has_every_table_of_its_folder(result, tmp_path)
