import pandas as pd
import pytest

from graph import MasirError
from loaders import load_network
from routing import open_router
from service import assign_demand, create_scenario, estimate_demand, result_tables
from service.outputs import describe, write_outputs
from tests.support.feeds import latitude, load, write
from tests.support.riders import FOUR_LINES, MIDDAY, by_headways

FEED = by_headways(FOUR_LINES, places={"A": 0, "X": 4000, "Y": 8000, "B": 12_000})
DEMAND = pd.DataFrame({"from": ["A", "B"], "to": ["B", "A"], "demand": [120, 7]})
ZONES = pd.DataFrame(
    {
        "id": ["home", "work", "farm"],
        "lat": [latitude(metres) for metres in (-600, 12_300, 30_000)],
        "lon": 10,
        "population": [100, 50, 50],
    }
)


def four_lines(store, **options):
    if "four" not in store.networks():
        store.publish("four", load(FEED, change_time=0)[0])
    return assign_demand(store, "four", **MIDDAY | {"transfer_minutes": 0} | options)


def test_tables_go_in_and_come_out(here):
    result = four_lines(here, demand=DEMAND)
    tables = result_tables(result)
    routes = tables["routes"].set_index("routeId")
    assert routes["boardings"].to_dict() == pytest.approx({"1": 60, "2": 60, "3": 10, "4": 50})
    assert routes.loc["2", ["runs", "peakLoadPerVehicle", "fleet"]].tolist() == pytest.approx([20, 3, 2])
    assert tables["changes"][["id", "changes"]].to_numpy().tolist() == [["Y", pytest.approx(60)]]
    lost = tables["notServed"].set_index("id")
    assert lost.loc["B", ["leaving", "reason"]].tolist() == [7, "no connection"]
    assert result["oneSeatShare"] == pytest.approx(120 / 127)


def test_demand_between_zones_runs_from_door_to_door(here):
    demand = pd.DataFrame({"from": ["home", "farm"], "to": ["work", "work"], "demand": [10, 3]})
    result = four_lines(here, demand=demand, zones=ZONES)
    assert result["meanMinutes"] == pytest.approx(10 + 27.75 + 5)
    assert [(end["id"], end["reason"]) for end in result["notServed"]] == [
        ("farm", "no service within a walk")
    ]


def test_zones_that_are_given_come_before_a_stored_demand(here, tmp_path):
    here.publish("four", load_network([write(FEED, tmp_path / "feed")], demand=DEMAND)[0])
    assert four_lines(here)["demand"]["source"] == "matrix"
    demand = four_lines(here, zones=ZONES, trips=50)["demand"]
    assert (demand["source"], demand["trips"]) == ("zones", pytest.approx(50))
    assert "total is a guess" not in demand["note"]


def test_demand_with_no_hours_is_put_in_the_period_with_a_notice(here):
    assert "all 127 of its trips" in describe(four_lines(here, demand=DEMAND)).notices[0]
    assert not describe(four_lines(here, demand=DEMAND, trips=20)).notices
    timed = four_lines(here, demand=DEMAND.assign(period="06:00-14:00"))
    assert (timed["trips"]["total"], describe(timed).notices) == (63.5, [])


def test_an_estimated_dataframe_is_still_called_estimated(here):
    four_lines(here)
    result = four_lines(here, demand=estimate_demand(here, "four"))
    assert describe(result).notices[0] == "Demand is estimated from the timetable alone."


def test_the_report_tells_namesakes_apart_and_counts_routes_over_capacity(here):
    here.publish("four", load(FEED | {"routes": FEED["routes"].replace("2,2,3", "2,1,3")}, change_time=0)[0])
    report = describe(four_lines(here, demand=DEMAND, capacity=2.5))
    assert sorted(row[0] for row in report.sheets[0].rows) == ["1 (1)", "1 (2)", "3", "4"]
    assert "over capacity on 2 routes" in report.decision


def test_a_report_is_written_when_nobody_is_served(here, tmp_path):
    result = four_lines(here, demand=DEMAND[1:], capacity="bus=50")
    write_outputs(result, tmp_path / "out")
    assert "None of the 7 trips can be made" in (tmp_path / "out/report.html").read_text()


def test_saved_loads_are_a_new_version_that_a_scenario_does_not_inherit(store):
    result = four_lines(store, demand=DEMAND, zones=ZONES, save=True)
    assert store.current("four").id == result["version"] != store.previous("four").id
    saved = store.read(store.current("four"))
    assert [load["riders"] for load in saved["loads"].to_pylist()] == [
        link["riders"] for link in result["links"]
    ]
    assert [list(row.values()) for row in saved["connectors"].to_pylist()] == [
        ["home", "A", 600],
        ["work", "B", 300],
    ]
    assert (saved["assignments"]["trips"].to_pylist(), len(saved["places"])) == ([127], 4)

    create_scenario(store, "less", base="four", edits={"remove_routes": ["1"]})
    assert not len(store.read(store.current("less"))["loads"])


def test_saved_loads_are_in_the_geojson(here):
    def properties(layer):
        return [each["properties"] for each in open_router(here, "four").features(layer)["features"]]

    four_lines(here, demand=DEMAND)
    assert "riders" not in properties("links")[0]
    four_lines(here, demand=DEMAND, save=True)
    loads = {(link["routeId"], link["fromStopId"]): link["riders"] for link in properties("links")}
    assert loads == pytest.approx(
        {("1", "A"): 60, ("2", "A"): 60, ("2", "X"): 60, ("3", "X"): 0, ("3", "Y"): 10, ("4", "Y"): 50}
    )
    assert [route["peakLoad"] for route in properties("routes")] == pytest.approx([60, 60, 10, 50])
    assert [route["peakLoadPerVehicle"] for route in properties("routes")] == pytest.approx(
        [3, 3, 1.25, 1.25]
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"capacity": "tram=200"}, "capacity for bus too"),
        ({"capacity": "plenty"}, "not a capacity like 80"),
        ({"capacity": 0}, "capacity must be over 0"),
        ({"transfer_minutes": -1}, "0 to 120 minutes"),
        ({"start": "02:00", "end": "03:00"}, "Nothing runs from 02:00 to 03:00"),
        ({"demand": DEMAND.assign(demand=0)}, "no trips"),
        ({"demand": "absent.csv"}, "absent.csv"),
        ({"zones": ZONES.rename(columns={"lat": "y_km", "lon": "x_km"})}, "zones need lat and lon"),
    ],
)
def test_a_mistake_is_named(here, options, words):
    with pytest.raises(MasirError, match=words):
        four_lines(here, **options)


def test_a_link_network_is_refused(here):
    with pytest.raises(MasirError, match="needs a timetable"):
        assign_demand(here, "web")
