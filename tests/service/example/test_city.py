"""The example city shows what a map is for."""

import subprocess
import sys

import pytest
from shapely import LineString, MultiLineString, Polygon

from routing import Query, Router
from service.example.load import load_example

MORNING = "2030-05-17T08:30"


@pytest.fixture(scope="module")
def network():
    return load_example()


@pytest.fixture(scope="module")
def router(network):
    return Router.of(network)


def points(row):
    return list(zip(row["lons"], row["lats"], strict=True))


def walk(router, origin, destination, **options):
    return router.direct(Query(origin, destination, **options))["itineraries"][0]["legs"][0]


def test_stops_that_face_each_other_over_the_river_are_a_long_walk_apart(router):
    assert "rowan-spice" in [match["id"] for match in router.nearby("quince-spice", radius=250, count=50)]
    leg = walk(router, "Quince & Spice", "Rowan & Spice")
    assert leg["distance"] > 1_200
    assert "Bell Bridge" in [step["streetName"] for step in leg["steps"]]


def test_buses_cross_the_river_only_on_bridges(network):
    river = next(row for row in network["map_features"].to_pylist() if row["name"] == "Silver River")
    bridges = [points(row) for row in network["streets"].to_pylist() if row["structure"] == "bridge"]
    open_water = Polygon(points(river)) - MultiLineString(bridges).buffer(0.0001)
    buses = [LineString(points(row)) for row in network["shapes"].to_pylist() if "M" not in row["id"]]
    assert any(bus.intersects(Polygon(points(river))) for bus in buses)
    assert not any(bus.intersects(open_water) for bus in buses)


def test_a_wheelchair_goes_round_the_steps(router):
    on_foot = walk(router, "Old Town", "Castle Museum")
    assert "Castle Steps" in [step["streetName"] for step in on_foot["steps"]]
    assert walk(router, "Old Town", "Castle Museum", wheelchair=True)["distance"] > on_foot["distance"]


@pytest.mark.parametrize(("mode", "leg"), [("TAXI", "TAXI"), ("CAR_PARKING", "CAR"), ("BIKE", "BIKE")])
def test_wheels_lead_to_the_metro(router, mode, leg):
    plan = router.plan(Query("5 Ridge Street", "Fish Market", MORNING, pre_transit_modes=["WALK", mode]))
    journeys = [[leg["mode"] for leg in itinerary["legs"]] for itinerary in plan["itineraries"]]
    assert any(modes[0] == leg and "SUBWAY" in modes for modes in journeys)


def test_only_the_metro_takes_bicycles(router):
    plan = router.plan(Query("Airport", "Old Town", MORNING, require_bike_transport=True))
    assert {leg["mode"] for each in plan["itineraries"] for leg in each["legs"]} - {"WALK"} == {"SUBWAY"}


def test_names_are_in_persian_too(router):
    assert router.geocode("فرودگاه")[0]["id"] == "airport-station"
    assert router.geocode("Maritime Museum", language="fa")[0]["name"] == "موزه دریانوردی"


def test_a_made_up_map_is_not_credited_to_openstreetmap(router):
    assert "attribution" not in router.plan(Query("Airport", "University", MORNING))
    assert "OpenStreetMap" not in router.tiles().tilejson("")["attribution"]


def test_no_request_compiles_a_kernel_after_the_warm_up(tmp_path):
    script = f"""
from graph.model.streets.dijkstra import search_streets
from graph.support.jit import compilations
from routing import Query, open_router, warm
from graph import open_store
from service.example.load import load_example

store = open_store("{tmp_path}")
store.publish("rivermouth", load_example())
warm.warm_up()
assert not search_streets.signatures
warm.warm_up_streets()
before = compilations.count
router = open_router(store, "rivermouth")
stretches = ("pre_transit_modes", "post_transit_modes", "direct_modes")
modes = dict.fromkeys(stretches, "WALK,BIKE,TAXI,CAR_PARKING")
for options in ({{}}, modes, modes | {{"arrive_by": True}}, {{"wheelchair": True, "num_itineraries": 5}}):
    router.plan(Query("5 Ridge Street", "Fish Market", "{MORNING}", **options))
router.direct(Query("Central", "Fish Market", direct_modes="BIKE,CAR", prefer="quiet"))
router.one_to_all(Query("Fish Market", time="{MORNING}"))
router.nearby("Central")
assert compilations.count == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)
