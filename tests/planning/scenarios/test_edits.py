"""Lines that are added, rerouted or made faster."""

import pytest

from graph.support.clock import format_clock
from planning import StudyError
from planning.drafts.draft import Draft
from planning.scenarios.edits import Edits, apply_edits
from routing import Router
from tests.support.feeds import FARES, RULES, ask, coordinates, feed, latitude, load
from tests.support.maps import load_with_map

# Kerbs with + face north and those with - south, under names of their own. X and Y have no service.
KERBS = {
    **{f"{name}+": (10, 1_000 * number) for number, name in enumerate("ABCD")},
    **{f"{name}-": (-10, 1_000 * number) for number, name in enumerate("ABCD")},
    "X": (1_010, 1_000),
    "Y": (10, 4_000),
}
STREET = """
    bus 1: A+ 08:00, B+ 08:04/08:05, C+ 08:10, D+ 08:15 | block_id=7
    bus 1: D- 08:20, C- 08:25, B- 08:30, A- 08:35 | block_id=7
"""


def edited(network, **edits):
    draft = Draft(network)
    routes = apply_edits(draft, Edits.parse(edits, "The edits"))
    return draft.network(), routes, draft.warnings


def street(more="", places=None, **files):
    return load(feed(STREET + more, KERBS | (places or {}), **files))[0]


def runs(network, route_id):
    """Each as its stops with their departures."""
    stops = {row["id"]: [] for row in network["patterns"].to_pylist() if row["route_id"] == route_id}
    for call in network["calls"].to_pylist():
        stops.get(call["pattern_id"], []).append(call["stop_id"])
    trips = [trip for trip in network["trips"].to_pylist() if trip["pattern_id"] in stops]
    return [
        ", ".join(
            f"{stop} {format_clock(time)}"
            for stop, time in zip(stops[trip["pattern_id"]], trip["departures"], strict=True)
        )
        for trip in sorted(trips, key=lambda trip: trip["departures"][0])
    ]


def line(*stops, **more):
    return {"name": "N", "stops": stops, "headway": 1800, "from": "09:00", "to": "09:10"} | more


def test_a_line_takes_the_kerb_for_each_direction_and_todays_times():
    network, routes, warnings = edited(street(), add_lines=[line("A-", "B+ Street", "D-")])
    assert runs(network, "N") == ["A+ 09:00, B+ 09:05, D+ 09:15", "D- 09:00, B- 09:10, A- 09:15"]
    assert (routes["N"].timed_by, warnings) == ({"today": 4}, [])


def test_where_nothing_runs_it_goes_at_its_modes_speed_or_its_own():
    network, routes, _ = edited(street(), add_lines=[line("C+", "D+", "Y", one_way=True)])
    assert runs(network, "N") == ["C+ 09:00, D+ 09:05, Y 09:10"]
    assert routes["N"].timed_by == {"today": 1, "distance": 1}
    network, *_ = edited(street(), add_lines=[line("C+", "D+", "Y", one_way=True, kmh=30, to="09:30")])
    assert runs(network, "N") == ["C+ 09:00, D+ 09:02, Y 09:04", "C+ 09:30, D+ 09:32, Y 09:34"]


def test_it_comes_back_round_a_one_way_street_or_else_says_that_it_cannot():
    places = {"P": (0, 4_000), "Q": (400, 4_000), "R": (0, 5_000)}
    north = "    bus 2: D+ 08:00, P 08:03, R 08:06\n"
    network, _, warnings = edited(
        street(north + "    bus 2: R 08:10, Q 08:14, D- 08:18", places), add_lines=[line("D+", "P", "R")]
    )
    assert runs(network, "N")[1] == "R 09:00, Q 09:04, D- 09:08"
    assert warnings == [
        "Line N comes back round one-way streets as today's vehicles do, and so not by P Street."
    ]
    *_, (warning,) = edited(street(north, places), add_lines=[line("D+", "P", "R")])
    assert "no stop on its side of the road at P Street" in warning


def test_it_is_priced_as_most_lines_of_its_mode_are():
    network = street(
        """    bus 2: A+ 08:00, B+ 08:05
    bus night: A+ 23:00, B+ 23:05, C+ 23:10, D+ 23:15, Y 23:20
    tram T: A+ 08:00, B+ 08:03, C+ 08:06, D+ 08:09, Y 08:12""",
        fare_attributes=FARES + "day,1.00,EUR,0,\nnight,3.00,EUR,0,\ntram,2.00,EUR,0,",
        fare_rules=RULES + "day,1,,,\nday,2,,,\nnight,night,,,\ntram,T,,,",
    )
    for mode, price in (("bus", 1), ("tram", 2), ("rail", 1)):
        changed, _, warnings = edited(
            network, add_lines=[line("A+", "D+", "Y", "X", mode=mode, one_way=True)]
        )
        (journey,) = ask(Router.of(changed), "A+", "X", "08:59")["itineraries"]
        assert (journey["legs"][0]["mode"], journey["fare"]["amount"]) == (mode.upper(), price)
        assert any("the only rail line" in warning for warning in warnings) == (mode == "rail")


def test_its_shape_is_cut_from_todays():
    shapes = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
    points = [(0, 0), (0, 1_000), (200, 1_500), (0, 2_000), (0, 3_000)]
    shapes += "\n".join(
        "s,{},{},{}".format(*coordinates(point), number) for number, point in enumerate(points)
    )
    network = load(feed("bus 1: A+ 08:00, B+ 08:05, C+ 08:10, D+ 08:15 | shape_id=s", KERBS, shapes=shapes))[
        0
    ]
    changed, *_ = edited(network, add_lines=[line("B+", "C+", one_way=True)])
    shape = changed["shapes"].to_pylist()[-1]
    assert max(shape["lons"]) == pytest.approx(coordinates(points[2])[1], abs=1e-6)
    assert [min(shape["lats"]), max(shape["lats"])] == pytest.approx(
        [latitude(1_000), latitude(2_000)], abs=1e-4
    )


def test_on_a_map_a_bus_takes_the_streets():
    files = feed("bus 1: A 08:00, B 08:01", {"A": (0, 0), "B": (0, 300), "C": (1_000, 1_000)})
    network, _ = load_with_map("0,0 0,1000 1000,1000", files)
    changed, routes, _ = edited(network, add_lines=[line("A", "C", one_way=True)])
    assert routes["N"].timed_by == {"streets": 1}
    assert runs(changed, "N") == ["A 09:00, C 09:09"]  # 2 km at 20 km/h, and half as long again
    assert max(changed["shapes"]["lats"][0].as_py()[:-1]) == pytest.approx(latitude(1_000), abs=1e-5)


def test_a_diversion_keeps_the_rest_of_each_run():
    network, _, warnings = edited(
        street(), reroutes=[{"route": 1, "stops": ["B+", "X", "C+"], "keep_ends": True}]
    )
    assert runs(network, "1") == [
        "A+ 08:00, B+ 08:05, X 08:10, C+ 08:17:04, D+ 08:22:04",
        "D- 08:20, C- 08:25, X 08:32:08, B- 08:37:14, A- 08:42:14",
    ]
    assert network["trips"]["block"].null_count == 2
    assert "leave their blocks" in warnings[0]


def test_a_new_way_extends_the_full_runs_and_keeps_a_short_turn():
    network = street("    bus 1: A+ 09:00, B+ 09:04/09:05, C+ 09:10, D+ 09:15\n    bus 1: A+ 10:00, B+ 10:05")
    changed, *_ = edited(network, reroutes=[{"route": "1", "stops": ["A+", "B+", "C+", "D+", "Y"]}])
    north, south, _, short = runs(changed, "1")
    assert north == "A+ 08:00, B+ 08:05, C+ 08:10, D+ 08:15, Y 08:20"
    assert south == "Y 08:20, D- 08:25, C- 08:30, B- 08:35, A- 08:40"
    assert short == "A+ 10:00, B+ 10:05"


@pytest.mark.parametrize("speed", [{"factor": 2}, {"kmh": 24}])
def test_a_faster_route_leaves_when_it_did(speed):
    network, *_ = edited(street(), speeds=[{"route": "1"} | speed])
    assert runs(network, "1")[0] == "A+ 08:00, B+ 08:02:30, C+ 08:05, D+ 08:07:30"


def test_a_line_may_take_the_name_of_one_that_is_removed():
    network, routes, _ = edited(street(), add_lines=[line("A+", "D+", name="1")], remove_routes=["1"])
    assert {route: each.changes for route, each in routes.items()} == {"1~2": ["added"], "1": ["removed"]}
    assert network["routes"]["short_name"].to_pylist() == ["1"]


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"add_lines": [line("A+", "X Stret")]}, "Line N: .* 'X Stret'. Did you mean 'X Street'"),
        ({"add_lines": [line("A+")]}, "add_lines.stops .* at least 2"),
        ({"add_lines": [line("A+", "A+ Street")]}, "all its stops are at A"),
        ({"add_lines": [line("A+", "B+", headway=10)]}, "It is in seconds"),
        ({"add_lines": [line("A+", "B+", to="08:00")]}, "from must be before to"),
        ({"add_lines": [line("A+", "B+", mode="horse")]}, "the mode is one of BUS"),
        ({"add_lines": [line("A+", "B+", name="1")]}, "a line '1' already"),
        ({"reroutes": [{"route": "9", "stops": ["A+", "B+"]}]}, "no route with the id or name '9'"),
        (
            {"reroutes": [{"route": "1", "stops": ["A+", "X"], "keep_ends": True}]},
            "no run passes A. Street and",
        ),
        ({"speeds": [{"route": "1"}]}, "either factor or kmh"),
        ({"speeds": [{"route": "1", "kmh": 400}]}, "runs at 12.0 km/h"),
    ],
)
def test_mistakes_are_explained(edits, message):
    with pytest.raises(StudyError, match=message):
        edited(street(), **edits)
