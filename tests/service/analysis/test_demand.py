import pandas as pd
import pytest

from graph import MasirError
from loaders import load_network
from service import estimate_demand
from tests.support.feeds import feed, latitude, load
from tests.support.processes import reference

COUNTS = pd.DataFrame(
    {"stop": list("ABCDE"), "boardings": [50, 10, 30, 20, 30], "alightings": [20, 20, 50, 30, 20]}
)
ZONES = pd.DataFrame(
    {
        "id": ["south", "middle", "north", "hills"],
        "lat": [latitude(metres) for metres in (100, 3100, 6100, 20_000)],
        "lon": 10,
        "population": [500, 200, 200, 100],
        "jobs": [100, 400, 400, 100],
    }
)


@pytest.fixture
def line(here):
    """B and C are the platforms of S."""
    places = {"A": 0, "B": 3000, "C": 3020, "S": 3000, "D": 6000, "E": 9000}
    timetable = "bus 1: A 08:00, B 08:10, D 08:20, E 08:30\nbus 1: D 09:00, C 09:10, A 09:30"
    here.publish("line", load(feed(timetable, places, stations={"S": "B C"}))[0])
    return here


def by(frame, end):
    return frame.groupby(end)["demand"].sum().to_dict()


def test_counts_are_met_place_by_place(line):
    demand = estimate_demand(line, "line", counts=COUNTS)
    assert by(demand, "from") == pytest.approx({"A": 50, "S": 40, "D": 20, "E": 30})
    assert by(demand, "to") == pytest.approx({"A": 20, "S": 70, "D": 30, "E": 20}, rel=1e-4)
    assert demand.attrs["note"].startswith("Demand is estimated from counts")
    assert demand.attrs["note"].endswith("which is a guess.")


def test_counts_that_cannot_all_be_met_say_so(line):
    counts = pd.DataFrame({"stop": list("ADE"), "boardings": [80, 10, 10], "alightings": [80, 10, 10]})
    assert "60% of the trips end elsewhere" in estimate_demand(line, "line", counts=counts).attrs["note"]


def test_zones_send_people_to_jobs_and_back(line):
    demand = estimate_demand(line, "line", zones=ZONES, trips=2000, between="zones")
    each_way = pytest.approx({"south": 600, "middle": 600, "north": 600, "hills": 200}, rel=1e-4)
    assert by(demand, "from_zone") == each_way
    assert by(demand, "to_zone") == each_way


def test_trips_of_zones_with_no_stop_are_left_out_aloud(line):
    demand = estimate_demand(line, "line", zones=ZONES, trips=2000)
    assert (set(demand["from"]), demand["demand"].sum()) == ({"A", "S", "D"}, pytest.approx(1600, rel=1e-4))
    assert demand.attrs["warnings"][0].startswith("400 of the 2,000 trips have no served stop")


def test_with_only_a_timetable_places_count_by_their_calls_and_the_total_is_called_a_guess(line):
    demand = estimate_demand(line, "line")
    assert by(demand, "from") == pytest.approx({"A": 60 / 7, "S": 60 / 7, "D": 60 / 7, "E": 30 / 7})
    assert "Its total is a guess" in demand.attrs["note"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"counts": COUNTS, "zones": ZONES}, "not both"),
        ({"counts": COUNTS.replace("E", "Z")}, "DataFrame of counts, row 6, column stop: 'Z'"),
        ({"counts": COUNTS[:1]}, "at least two places"),
        ({"zones": ZONES.assign(population=0)}, "Nobody lives"),
        ({"between": "zones"}, "there are none here"),
        ({"trips": -1}, "trips must be over 0"),
        ({"mean_km": 500}, "the mean trip is at most"),
    ],
)
def test_a_mistake_is_named(line, options, words):
    with pytest.raises(MasirError, match=words):
        estimate_demand(line, "line", **options)


def test_barts_station_totals_give_most_of_its_real_trips(here):
    here.publish("bart", load_network([reference("data/gtfs/bart-2019.zip")])[0])
    real = pd.read_csv(reference("data/bart-ridership/demand.csv"))
    counts = pd.DataFrame({"boardings": by(real, "from"), "alightings": by(real, "to")}).rename_axis("stop")
    both = real.merge(estimate_demand(here, "bart", counts=counts), on=["from", "to"])
    shared = both[["demand_x", "demand_y"]].min(axis=1).sum() / real["demand"].sum()
    assert shared >= 0.77
