"""Plans, trips and refreshed itineraries, with all that MOTIS's apps send and trip on."""

from unittest.mock import ANY

import numpy as np
import pytest

from routing.api.polyline import decode
from tests.service.motis.client import outline, price
from tests.support.feeds import DAY, coordinates
from tests.support.maps import at
from tests.support.realtime import alert, update

TIME = f"{DAY}T05:55:00Z"  # 07:55 there
TRAIN = f'trip_id: "t1" start_date: "{DAY.replace("-", "")}"'


def plan(client, origin, destination, version=6, **options):
    return client.get(
        "plan", version, **{"fromPlace": origin, "toPlace": destination, "time": TIME} | options
    )


def today(*arguments, **options):
    """The itineraries, without those of the next day that fill the page."""
    return [each for each in plan(*arguments, **options)["itineraries"] if each["startTime"].startswith(DAY)]


def lines(*arguments, **options):
    return [" ".join(leg["routeId"] for leg in each["legs"]) for each in today(*arguments, **options)]


def starts(answer):
    return [each["startTime"][11:16] for each in answer["itineraries"]]


def test_a_journey_is_the_same_through_either_api(town):
    theirs = plan(town, "A", "D", withFares=True)["itineraries"]
    query = {"fromPlace": "A", "toPlace": "D", "time": TIME, "searchWindow": 900, "minItineraries": 5}
    ours = town.ours("town", "plan", **query)["itineraries"]
    assert [(outline(each), price(each)) for each in theirs] == [
        (outline(each), each["fare"]["amount"]) for each in ours
    ]


def test_the_cheaper_journey_is_offered_and_priced_on_request(town):
    fast, cheap = today(town, "A", "D", withFares=True)
    assert (price(fast), price(cheap)) == (4, 2)
    assert [(leg["fareTransferIndex"], leg["effectiveFareLegIndex"]) for leg in fast["legs"]] == [
        (0, 0),
        (1, 0),
    ]
    assert "fareTransfers" not in today(town, "A", "D")[0]


def test_a_plan_is_a_quarter_of_an_hour_widened_to_five_journeys(town):
    assert starts(plan(town, "H", "I")) == ["08:00", "08:10", "08:20", "08:30", "08:40"]
    assert starts(plan(town, "H", "I", numItineraries=1)) == ["08:00"]
    assert len(starts(plan(town, "H", "I", numItineraries=1, searchWindow=3600))) == 6
    assert len(starts(plan(town, "H", "I", maxItineraries=2, searchWindow=3600))) == 2
    assert starts(plan(town, "H", "I", timetableView=False)) == ["08:00"]
    assert starts(plan(town, "H", "I", arriveBy=True)) == ["07:00", "07:10", "07:20", "07:30", "07:40"]


@pytest.mark.parametrize("arrive_by", [False, True])
def test_pages_follow_each_other(town, arrive_by):
    first = plan(town, "H", "I", arriveBy=arrive_by)
    earlier, later = (
        plan(town, "H", "I", arriveBy=arrive_by, pageCursor=first[cursor])
        for cursor in ("previousPageCursor", "nextPageCursor")
    )
    minutes = [
        60 * int(time[:2]) + int(time[3:]) for page in (earlier, first, later) for time in starts(page)
    ]
    assert np.diff(minutes).tolist() == [10] * 14


def test_walks_are_apart_and_points_are_named_as_apps_expect(town):
    answer = plan(town, f"{at(0, -100)},0", at(0, 100))
    (walk,) = answer["direct"][0]["legs"]
    assert (answer["itineraries"], walk["mode"]) == ([], "WALK")
    assert [place["name"] for place in (answer["from"], walk["from"], walk["to"])] == [
        "START",
        "START",
        "END",
    ]
    assert plan(town, at(0, -100), at(0, 100), directModes="")["direct"] == []


def test_staying_seated_is_one_leg_by_default(town):
    (leg,) = today(town, "E", "G")[0]["legs"]
    (middle,) = leg["intermediateStops"]
    assert (middle["stopId"], middle["arrival"][11:16], middle["departure"][11:16]) == ("F", "08:10", "08:12")
    assert (leg["to"]["stopId"], leg["duration"]) == ("G", 1200)
    assert decode(leg["legGeometry"]["points"])[-1] == pytest.approx([leg["to"]["lon"], leg["to"]["lat"]])
    apart = today(town, "E", "G", joinInterlinedLegs=False)[0]["legs"]
    assert [leg["interlineWithPreviousLeg"] for leg in apart] == [False, True]


@pytest.mark.parametrize(
    ("origin", "destination", "modes", "found"),
    [
        ("A", "C", "TRANSIT", ["S", "1"]),
        ("A", "C", ["BUS", "SUBURBAN"], ["S", "1"]),
        ("A", "C", "BUS,COACH", ["1"]),
        ("A", "C", "METRO,SUBWAY", ["S"]),
        ("A", "C", "REGIONAL_RAIL", []),
        ("A", "C", "RAIL", ["S"]),
        ("A", "C", "", []),
        ("H", "I", "RAIL", ["M"] * 5),
        ("J", "K", "REGIONAL_FAST_RAIL", ["R"]),
        ("J", "K", "OTHER,AREAL_LIFT,ODM", ["Mono", "Lift", "Cab"]),
    ],
)
def test_transit_modes(town, origin, destination, modes, found):
    assert lines(town, origin, destination, transitModes=modes) == found


def test_only_modes_of_its_list_are_given(town):
    modes = [each["legs"][0]["mode"] for each in today(town, "J", "K")]
    assert modes == ["REGIONAL_RAIL", "OTHER", "AERIAL_LIFT", "ODM"]


def test_limits_are_in_minutes(town):
    assert lines(town, "A", "D", maxTravelTime=40) == ["S 2"]
    assert today(town, "A", "D", minTransferTime=5)[0]["endTime"][11:16] == "08:35"
    assert {each["endTime"][11:16] for each in today(town, "A", "D", minTransferTime=6)[:1]} == {"08:55"}
    assert today(town, "A", "D", minTransferTime=3, additionalTransferTime=3)[0]["endTime"][11:16] == "08:55"
    by_nine = today(town, "A", "D", minTransferTime=6, arriveBy=True, time=f"{DAY}T07:00:00Z")
    assert [(each["legs"][0]["routeId"], each["endTime"][11:16]) for each in by_nine] == [("S", "08:55")]


def test_wheelchairs_bicycles_and_a_via_stop(town):
    assert lines(town, "J", "K", pedestrianProfile="WHEELCHAIR") == ["Mono", "Lift", "Cab"]
    assert lines(town, "A", "C", requireBikeTransport=True) == []
    assert lines(town, "E", "F", requireBikeTransport=True) == ["3"]
    assert lines(town, "A", "C", via="B", viaMinimumStay=0) == ["S"]


def test_what_apps_read_with_no_fallback_is_there(town):
    leg = today(town, "A", "C", language="de,fa")[0]["legs"][0]
    assert (leg["displayName"], leg["source"], leg["from"]["name"]) == ("S", "town", "الف")
    (middle,) = leg["intermediateStops"]
    assert (middle["scheduledArrival"], middle["scheduledDeparture"]) == (
        middle["arrival"],
        middle["departure"],
    )
    assert leg["from"]["scheduledDeparture"] == leg["startTime"]
    assert leg["to"]["scheduledArrival"] == leg["endTime"]
    assert {place["tz"] for place in (leg["from"], middle, leg["to"])} == {"Europe/Berlin"}


@pytest.mark.parametrize("version", range(1, 7))
def test_each_version(town, version):
    train, bus = today(town, "A", "D", version)[0]["legs"]
    geometry = train["legGeometry"]
    assert geometry["precision"] == (7 if version == 1 else 6)
    assert decode(geometry["points"])[0] == ([100, 500] if version == 1 else [10, 50])
    assert bool(lines(town, "A", "D", version, maxTransfers=1)) == (version >= 3)
    assert bool(lines(town, "A", "C", version, maxTransfers=0)) == (version >= 3)
    assert bus["routeShortName"] == ("Harbour Line" if version < 4 else "")
    assert train["mode"] == ("METRO" if version < 5 else "SUBURBAN")
    lift = today(town, "J", "K", version)[2]["legs"][0]
    assert lift["mode"] == ("AREAL_LIFT" if version < 5 else "AERIAL_LIFT")
    assert {"level" in place for place in (train["from"], *train["intermediateStops"])} == {version < 6}


@pytest.mark.parametrize(
    "options",
    [
        {"requireCarTransport": True},
        {"noCompulsoryReservation": True},
        {"transferTimeFactor": 2},
        {"via": "B,C"},
        {"viaMinimumStay": 5, "via": "B"},
        {"realtimeMode": "REALTIME_ANNOTATION_ONLY"},
    ],
)
def test_what_we_cannot_honour_is_refused(town, options):
    status, error = town.refusal("plan", fromPlace="A", toPlace="D", **options)
    assert (status, next(iter(options)) in error) == (400, True)


def test_the_rest_is_warned_of(town):
    answer = plan(
        town, "A", "D", cyclingSpeed=5, preTransitModes="WALK,RENTAL", transitModes="TRANSIT,FLEXIBLE"
    )
    assert answer["itineraries"]
    for name, warning in zip(("cyclingSpeed", "FLEXIBLE", "RENTAL"), answer["warnings"], strict=True):
        assert name in warning
    assert "2030" in plan(town, "A", "D", time="2030-01-01T08:00:00Z")["warnings"][0]


@pytest.mark.parametrize(
    ("version", "options"),
    [
        (4, {"arriveBy": "false"}),
        (
            4,
            {
                "detailedTransfers": "false",
                "directModes": "WALK",
                "preTransitModes": "WALK",
                "numItineraries": 12,
            },
        ),
        (5, {"withFares": "true", "useRoutedTransfers": "true"}),
    ],
    ids=["GNOME Maps", "KDE", "Transportia"],
)
def test_what_apps_always_send_needs_no_warning(streets, version, options):
    answer = plan(streets, f"{at(300, 0)},0", at(0, 20_100), version, **options)
    assert [leg["mode"] for leg in answer["itineraries"][0]["legs"]] == ["WALK", "SUBWAY", "WALK"]
    assert "warnings" not in answer


def test_each_step_has_its_part_of_the_way(streets):
    walk = today(streets, at(300, 0), "Square")[0]["legs"][0]
    assert [step["streetName"] for step in walk["steps"]] == ["Side Street", "High Road"]
    side, high = (decode(step["polyline"]["points"]) for step in walk["steps"])
    assert side + high[1:] == decode(walk["legGeometry"]["points"])
    assert high[0] == pytest.approx(coordinates(0)[::-1])
    bare = today(streets, at(300, 0), "Square", detailedLegs=False)[0]["legs"][0]
    assert ("steps" in bare, bare["legGeometry"]["points"]) == (False, "")


def test_wheels(streets):
    answer = plan(
        streets, at(0, 0), at(0, 1000), transitModes="", directModes="WALK,BIKE,ODM", withFares=True
    )
    assert {each["legs"][0]["mode"]: price(each) for each in answer["direct"]} == {
        "ODM": 3,
        "BIKE": 0,
        "WALK": 0,
    }
    by_taxi = today(streets, at(0, -3000), "Square", preTransitModes="ODM")[0]
    assert [leg["mode"] for leg in by_taxi["legs"]] == ["ODM", "SUBWAY"]
    assert outline(streets.get("refresh-itinerary", itineraryId=by_taxi["id"])) == outline(by_taxi)
    from_bicycle = today(streets, "Metro", at(0, 22_000), postTransitModes="BIKE")[0]
    assert [leg["mode"] for leg in from_bicycle["legs"]] == ["SUBWAY", "BIKE"]


def test_a_trips_id_alone_finds_its_day_and_run(town):
    for itinerary in plan(town, "H", "I", time=f"{DAY}T09:35:00Z")["itineraries"]:
        assert outline(town.get("trip", tripId=itinerary["legs"][0]["tripId"])) == outline(itinerary)
    seated = today(town, "E", "G")[0]["legs"][0]
    assert len(town.get("trip", 4, tripId=seated["tripId"])["legs"]) == 1
    assert town.refusal("trip", tripId="often")[0] == 404


def test_an_itinerary_is_refreshed(live):
    planned = today(live, at(0, -100), "D")[0]

    def refreshed():
        legs = live.get("refresh-itinerary", itineraryId=planned["id"])["legs"]
        return [(leg["startTime"][11:16], leg.get("cancelled")) for leg in legs]

    assert live.get("refresh-itinerary", itineraryId=planned["id"]) == planned | {"legs": ANY}
    assert refreshed() == [("07:58", None), ("08:00", False), ("08:25", False)]
    live.news(update(extra="delay: 600", trip=TRAIN))
    assert refreshed() == [("08:08", None), ("08:10", False), ("08:25", True)]
    live.news(update(trip=f"{TRAIN} schedule_relationship: CANCELED"))
    assert refreshed() == [("07:58", None), ("08:00", True), ("08:25", False)]
    assert live.refusal("refresh-itinerary", itineraryId="W1tdXQ")[0] == 400


def test_our_own_api_refreshes_too(town):
    planned = town.ours("town", "plan", fromPlace="E", toPlace="G", time=TIME, withIds=True)["itineraries"][0]
    again = town.ours("town", "refresh", id=planned["id"])
    assert outline(again) == outline(planned)
    assert [leg["cancelled"] for leg in again["legs"]] == [False, False]


def test_alerts_are_shown_and_realtime_can_be_turned_off(live):
    live.news(update(extra="delay: 60", trip=TRAIN), alert('route_id: "S"'))
    leg = today(live, "A", "B")[0]["legs"][0]
    assert (leg["startTime"][11:16], leg["alerts"][0]["headerText"]) == ("08:01", "Works")
    assert today(live, "A", "B", realtimeMode="OFF")[0]["startTime"][11:16] == "08:00"


def test_one_to_all_counts_minutes_and_rides(town):
    reached = town.get("one-to-all", one="A", time=TIME, maxTravelTime=40)["all"]
    assert [(each["place"]["stopId"], each["duration"], each["k"]) for each in reached] == [
        ("A", 0, 0),
        ("Near", 4, 0),
        ("B", 15, 1),
        ("C", 25, 1),
        ("D", 40, 2),
    ]
    assert town.refusal("one-to-all", one="A", maxTravelTime=40, arriveBy=True)[0] == 400
