"""What has gone wrong for the users of other planners, each on a map of a few streets."""

from itertools import pairwise

import pytest

from routing import Router
from tests.support.feeds import TRANSFERS, ask, feed, journeys
from tests.support.maps import at, load_with_map, mapped, metres, way

# Two ways from 0,0 to 0,200: the short one that each test adds, and this one of 1,000 m.
LONG_WAY_ROUND = "0,-100 0,0 400,0 400,200 0,200 0,300\n"
TOWN = "0,0 0,3000 3000,3000 3000,0 0,0\n"
BANKS = "0,-2000 0,0 0,2000\n150,-2000 150,0 150,2000\n"


def across(tags, mode="WALK", **options):
    return metres(f"{LONG_WAY_ROUND}0,0 0,200 | {tags}", (0, -50), (0, 250), mode, **options) - 100


def past(tags, mode="WALK", **options):
    text = f"{LONG_WAY_ROUND}0,0 0,100 0,200\n0,100 | {tags}"
    return metres(text, (0, -50), (0, 250), mode, **options) - 100


class TestIslands:
    def test_a_point_passes_over_a_small_one(self):
        assert metres(TOWN + "40,100 40,160 | highway=footway", (40, 130), (0, 630)) == 540

    def test_so_does_a_stop(self):
        files = feed("bus 1: A 08:00, B 08:10", places={"A": (40, 130), "B": (0, 2000)})
        router = mapped(TOWN + "40,100 40,160 | highway=footway", files)
        assert journeys(router, at(0, 30), "B", direct_modes=[]) == [
            "point 07:58:08 walk A 08:00 bus 1 B 08:10"
        ]

    def test_a_real_one_is_left_by_its_ferry_and_not_on_foot(self):
        files = feed("bus 1: A 08:00, B 08:10", places={"A": (-200, 100), "B": (0, 2000)})
        router = mapped(TOWN + "-200,100 -200,400 | highway=footway", files)
        assert journeys(router, at(-200, 350), "B") == ["point 07:56:40 walk A 08:00 bus 1 B 08:10"]
        assert way(router, (-200, 350), (0, 350)) is None

    @pytest.mark.parametrize(("mode", "tags"), [("CAR", "service"), ("BIKE", "cycleway foot=no")])
    def test_a_one_way_pocket_is_no_place_to_arrive(self, mode, tags):
        router = mapped(
            TOWN.replace("0,0 0,3000", "0,0 0,500 0,3000") + f"60,500 0,500 | highway={tags} oneway=yes"
        )
        assert metres(router, (0, 100), (60, 500), mode) == 460


class TestLinking:
    @pytest.mark.parametrize("tags", ["tunnel=yes", "bridge=yes", "indoor=yes", "level=-1"])
    def test_tunnels_bridges_and_indoor_ways_come_last(self, tags):
        text = f"0,0 0,500 25,500\n25,500 25,0 | highway=footway {tags}"
        assert metres(text, (25, 100), (0, 0)) == 125

    def test_unless_the_place_has_their_level(self):
        text = "0,0 0,500 25,500\n25,500 25,0 | highway=footway tunnel=yes level=-2"
        assert metres(text, at(25, 100) + ",-2", (0, 0)) == 925

    @pytest.mark.parametrize("mode", ["WALK", "BIKE", "CAR"])
    def test_nobody_sets_out_on_a_motorway(self, mode):
        text = "80,0 0,0 0,500 80,500\n80,500 80,0 | highway=motorway oneway=no"
        assert way(text, (80, 250), (0, 100), mode)["steps"][0]["streetKind"] == "residential"

    def test_the_nearest_street_is_not_the_only_one(self):
        text = "0,0 0,1000 45,1000\n45,1000 45,0 | highway=service service=parking_aisle"
        assert metres(text, (28, 100), (0, 0)) == 128

    def test_the_gap_to_the_street_is_walked(self):
        leg = way(TOWN, (80, 500), (60, 900))
        assert (leg["distance"], leg["duration"]) == (540, 432)

    def test_no_walk_passes_through_a_stop(self):
        files = feed("bus 1: A 08:00, B 08:10", places={"A": (20, 0), "B": (0, 900)})
        assert metres(mapped("0,0 0,1000 40,1000 40,0", files), (0, 0), (40, 0)) == 2040

    def test_both_ends_on_one_street(self):
        assert metres(TOWN, (0, 1000), (0, 1030)) == 30
        one_way = mapped("0,0 0,100 100,100 100,0 0,0 | highway=residential oneway=yes")
        assert [metres(one_way, *ends, "CAR") for ends in [((0, 20), (0, 50)), ((0, 50), (0, 20))]] == [
            30,
            370,
        ]

    def test_a_new_stop_changes_no_other_walk(self):
        places = {"A": (7, 333), "B": (3, 777)}
        with_stops = mapped(TOWN, feed("bus 1: A 08:00, B 08:10", places=places))
        walks = [way(each, (5, 100), (5, 900)) for each in (mapped(TOWN), with_stops)]
        assert len({(leg["duration"], leg["legGeometry"]["points"]) for leg in walks}) == 1


class TestSquares:
    APPROACHES = "-100,0 0,0\n300,400 400,400\n"

    def test_a_square_is_crossed(self):
        square = "0,0 300,0 300,400 0,400 0,0 | highway=pedestrian area=yes"
        assert metres(self.APPROACHES + square, (-100, 0), (400, 400)) == 700

    def test_a_multipolygon_is_crossed_and_its_fountain_is_not(self):
        halves = "0,0 300,0 300,400 |\n300,400 0,400 0,0 |\n"
        fountain = "140,190 160,190 160,210 140,210 140,190 |\n"
        ends = ((-100, 0), (400, 400))
        assert metres(halves + self.APPROACHES + "multipolygon 1 2 | highway=pedestrian", *ends) == 700
        assert (
            metres(halves + fountain + self.APPROACHES + "multipolygon 1 2 3 | highway=pedestrian", *ends)
            == 900
        )

    def test_one_with_too_many_entrances_keeps_its_outline(self):
        north = " ".join(f"{east},400" for east in range(295, -5, -5))
        lanes = "".join(f"\n{east},400 {east},450 | highway=footway" for east in range(0, 300, 5))
        square = f"0,0 300,0 300,400 {north} 0,0 | highway=pedestrian area=yes"
        assert metres(self.APPROACHES + square + lanes, (-100, 0), (400, 400)) == 900


class TestStations:
    SUBWAY = feed("subway 1: A 08:00, B 08:10", places={"A": (20, 100), "B": (0, 2900)})
    UNDERGROUND = TOWN.replace("0,0 0,3000", "0,0 0,200 0,3000") + (
        "20,90 20,200 | railway=platform level=-2\n20,200 0,200 | highway=steps\n"
    )

    def test_platforms_are_walked_and_a_stations_outline_is_not(self):
        assert across("railway=platform") == 200
        assert across("public_transport=station highway=pedestrian") == 1000

    def test_an_unconnected_platform_traps_nobody(self):
        router = mapped(
            TOWN + "120,90 120,200 | railway=platform", feed("rail 1: A 08:00, B 08:10", {"A": (120, 100)})
        )
        assert metres(router, (0, 100), "A") == 120

    def test_a_train_is_boarded_on_its_own_level(self):
        leg = way(mapped(self.UNDERGROUND, self.SUBWAY), (0, 100), "A")
        assert leg["distance"] == 220
        assert "STAIRS" in [step["relativeDirection"] for step in leg["steps"]]

    def test_a_lift_connects_and_steps_alone_do_not(self):
        lift = "20,90 0,90 0,0 | highway=footway level=-2;0\n0,90 | highway=elevator"
        assert way(mapped(self.UNDERGROUND, self.SUBWAY), (0, 300), "A", wheelchair=True) is None
        assert metres(mapped(self.UNDERGROUND + lift, self.SUBWAY), (0, 300), "A", wheelchair=True) == 420

    @pytest.mark.parametrize(
        ("told", "leaves"),
        [
            ({}, None),
            ({"stations": {"S": "B C"}}, "08:15"),
            ({"transfers": TRANSFERS + "B,C,2,240,,,,\n"}, "08:15"),
        ],
    )
    def test_the_feed_outranks_the_map(self, told, leaves):
        places = {"A": (0, -2000), "B": (0, 0), "C": (150, 0), "D": (150, 2000), "S": (75, 0)}
        router = mapped(BANKS, feed("bus 1: A 08:00, B 08:10\nbus 2: C 08:15, D 08:30", places, **told))
        found = ask(router, "A", "D")["itineraries"]
        assert (found[0]["legs"][-1]["startTime"][11:16] if found else None) == leaves


class TestAccess:
    @pytest.mark.parametrize(
        ("tags", "walk", "drive"),
        [
            ("highway=residential access=private foot=yes", 200, 1000),
            ("highway=footway access=no", 1000, 1000),
            ("highway=footway access=yes", 200, 1000),
            ("highway=residential access=no motor_vehicle=yes", 1000, 200),
            ("highway=residential vehicle=no motorcar=yes", 200, 200),
            ("highway=service access=private", 1000, 1000),
            ("highway=residential motor_vehicle=destination", 200, 1000),
            ("highway=construction foot=yes", 1000, 1000),
        ],
    )
    def test_the_most_specific_tag_wins_and_a_private_way_is_no_short_cut(self, tags, walk, drive):
        assert (across(tags), across(tags, "CAR")) == (walk, drive)

    @pytest.mark.parametrize("mode", ["WALK", "BIKE", "CAR"])
    def test_a_private_way_begins_or_ends_a_trip_and_so_does_what_lies_behind_it(self, mode):
        drive = "0,0 -300,0 | highway=service access=private\n-300,0 -600,0"
        router = mapped(TOWN + drive)
        assert metres(router, (-500, 0), (0, 100), mode) == metres(router, (0, 100), (-500, 0), mode) == 600

    @pytest.mark.parametrize(
        ("tags", "walk", "cycle", "drive"),
        [
            ("barrier=bollard", 200, 200, 1000),
            ("barrier=bollard access=no", 200, 200, 1000),
            ("barrier=gate", 200, 200, 200),
            ("barrier=gate access=private", 1000, 1000, 1000),
            ("barrier=gate access=no foot=yes", 200, 200, 1000),
            ("barrier=turnstile", 200, 1000, 1000),
            ("barrier=kerb", 200, 200, 200),
            ("entrance=emergency", 1000, 1000, 1000),
            ("highway=crossing bicycle=no foot=no", 200, 200, 200),
        ],
    )
    def test_barriers(self, tags, walk, cycle, drive):
        assert [past(tags, mode) for mode in ("WALK", "BIKE", "CAR")] == [walk, cycle, drive]

    @pytest.mark.parametrize(
        ("tags", "seconds"),
        [
            ("", 160),
            ("oneway:bicycle=no", 40),
            ("cycleway=opposite", 40),
            ("cycleway:left=opposite_lane", 40),
        ],
    )
    def test_against_a_one_way_street(self, tags, seconds):
        router = mapped(f"{LONG_WAY_ROUND}0,200 0,0 | highway=residential oneway=yes {tags}")
        ride = way(router, (0, -50), (0, 250), "BIKE")
        assert ride["duration"] - 20 == seconds
        assert any(step.get("pushed") for step in ride["steps"]) == (seconds == 160)
        assert [metres(router, (0, -50), (0, 250), mode) for mode in ("WALK", "CAR")] == [300, 1100]

    def test_trunks_are_walked_unless_the_map_or_the_load_says_not(self):
        assert [across(f"highway=trunk {tags}") for tags in ("", "foot=no", "motorroad=yes")] == [
            200,
            1000,
            1000,
        ]
        barred = mapped(f"{LONG_WAY_ROUND}0,0 0,200 | highway=trunk", walk_on_trunks=False)
        assert metres(barred, (0, -50), (0, 250)) == 1100

    def test_a_road_is_walked_though_its_pavement_is_mapped_apart(self):
        assert across("highway=primary sidewalk=separate foot=use_sidepath") == 200


class TestTheEdgeOfTheMap:
    def test_stops_beyond_it_are_kept_counted_and_walked_to_in_a_straight_line(self):
        files = feed("bus 1: A 08:00, B 08:30", places={"A": (0, 2900), "B": (0, 9000)})
        network, warnings = load_with_map(TOWN, files)
        assert warnings == [
            "town.osm: 1 of 2 stops is off the map, so that walks there are straight lines: 'B Street' ('B')"
        ]
        first, _, last = ask(Router.of(network), at(0, 2800), at(0, 9300))["itineraries"][0]["legs"]
        assert (first["duration"], "straightLine" in first) == (80, False)
        assert (last["duration"], last["straightLine"]) == (300, True)

    def test_within_it_no_path_means_no_walk(self):
        files = feed("bus 1: A 08:00, B 08:10", places={"A": (150, 0), "B": (150, 2000)})
        router = mapped(BANKS, files)
        assert ask(router, at(0, 0), "B")["reasonCode"] == "no-stop-in-range"
        assert way(router, (0, 0), (150, 0)) is None

    def test_a_way_is_cut_where_a_node_is_missing(self):
        assert metres(f"{LONG_WAY_ROUND}0,0 0,50 -900,100? 0,150 0,200", (0, -50), (0, 250)) == 1100


class TestWheelchairs:
    @pytest.mark.parametrize(
        ("tags", "expected"),
        [
            ("highway=footway", 200),
            ("highway=steps", 1000),
            ("highway=steps ramp:wheelchair=yes", 200),
            ("highway=footway wheelchair=no", 1000),
            ("highway=elevator", 200),
            ("highway=elevator operational_status=closed", 1000),
        ],
    )
    def test_ways(self, tags, expected):
        assert across(tags, wheelchair=True) == expected

    @pytest.mark.parametrize(
        ("tags", "expected"),
        [("highway=elevator", 200), ("highway=elevator access=no", 1000), ("barrier=kerb kerb=raised", 1000)],
    )
    def test_nodes(self, tags, expected):
        assert past(tags, wheelchair=True) == expected

    def test_a_terrace_that_only_steps_lead_to_is_not_jumped_from(self):
        text = TOWN + "0,0 -30,0 | highway=steps\n-30,0 -30,80 | highway=footway"
        assert way(text, (-30, 60), (0, 500), wheelchair=True) is None

    def test_changes_have_their_own_table(self):
        text = "0,-2000 0,0 100,0 100,200 0,200 0,2000\n0,0 0,200 | highway=steps"
        places = {"A": -2000, "B": 0, "C": 200, "D": 2000}
        trips = "bus 1: A 08:00, B 08:10\nbus 2: C 08:13, D 08:23\nbus 2: C 08:20, D 08:30"
        router = mapped(text, feed(trips, places))
        assert journeys(router, "A", "D") == ["A 08:00 bus 1 B 08:10 walk C 08:12:40 08:13 bus 2 D 08:23"]
        assert journeys(router, "A", "D", wheelchair=True) == [
            "A 08:00 bus 1 B 08:10 walk C 08:15:20 08:20 bus 2 D 08:30"
        ]


class TestCarParks:
    ROADS = "0,-3000 0,0 0,3000\n60,-3000 60,0 60,3000 | highway=residential\n"
    PARK = "20,-20 40,-20 40,20 20,20 20,-20 | amenity=parking park_ride=yes fee=no name=Mill"

    def test_one_that_touches_no_road_is_driven_to_and_walked_from(self):
        files = feed("rail 1: A 08:00, B 08:10", places={"A": (0, 100), "B": (0, 9000)})
        plan = ask(
            mapped(self.ROADS + self.PARK, files), at(0, -2000), "B", pre_transit_modes=["CAR_PARKING"]
        )
        legs = plan["itineraries"][0]["legs"]
        assert [(leg["mode"], leg["to"]["name"]) for leg in legs] == [
            ("CAR", "Mill"),
            ("WALK", "A Street"),
            ("RAIL", "B Street"),
        ]
        assert all(one["endTime"] == other["startTime"] for one, other in pairwise(legs))

    @pytest.mark.parametrize("mode", ["WALK", "CAR"])
    def test_it_is_no_way_through(self, mode):
        assert way(self.ROADS + self.PARK, (0, -500), (60, 500), mode) is None
