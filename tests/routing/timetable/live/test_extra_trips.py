"""Trips that realtime adds, replaces or sends to another platform, and delays that outlast a trip."""

from datetime import date, datetime
from random import Random

import pytest
from google.transit import gtfs_realtime_pb2

from graph import Disruption, LiveState
from loaders import load_network
from routing import Query, QueryError, Router
from tests.support.feeds import DAY, FARES, RULES, TRANSFERS, ask, feed, journeys, router
from tests.support.processes import reference
from tests.support.realtime import message, spelt_out, under, unix, update

LINE = feed(
    "bus 1: A 08:00, B 08:10, C 08:20\nbus 2: B 08:45, C 08:50, D 09:00",
    places={"E": 90_000},
    fare_attributes=FARES + "one,1.00,EUR,0,\ntwo,2.00,EUR,0,",
    fare_rules=RULES + "one,1,,,\ntwo,2,,,",
)
NEW = 'trip_id: "x" route_id: "1" schedule_relationship: NEW'
SEVEN = datetime.fromisoformat(f"{DAY}T07:00")


def board(city, stop):
    return [(each["tripId"], each["cancelled"]) for each in city.stop_times(stop, SEVEN)]


@pytest.mark.parametrize("relation", ["NEW", "ADDED"])
def test_a_new_trip_is_ridden_and_priced_even_from_a_stop_with_no_service(relation):
    named = 'trip_properties { trip_headsign: "Stadium" }'
    extra = update(*spelt_out("E 08:30, B 08:40"), trip=NEW.replace("NEW", relation), extra=named)
    city = under(router(LINE), message(extra))
    assert journeys(city, "E", "D") == ["E 08:30 bus 1 B 08:40 08:45 bus 2 D 09:00, 3.00"]
    assert journeys(city, "E", "D", "2024-05-15T07:00") == []
    assert board(city, "E") == [("x", False)]
    leg = city.trip("x")
    assert (leg["headsign"], leg["serviceDate"], leg["realTime"]) == ("Stadium", DAY, True)
    assert leg["legGeometry"]["length"] == 2


def test_a_duplicated_trip_runs_beside_its_original_and_only_once():
    copy = update(
        "stop_sequence: 2 arrival { delay: 60 }",
        trip='trip_id: "t1" schedule_relationship: DUPLICATED',
        extra='trip_properties { trip_id: "again" start_date: "20240514" start_time: "08:30:00" }',
    )
    also_as_added = update(trip='trip_id: "t1" start_time: "08:30:00" schedule_relationship: ADDED')
    city = under(router(LINE), message(copy, also_as_added))
    assert board(city, "A") == [("t1", False), ("again", False)]
    assert journeys(city, "A", "C", "08:01", max_transfers=0) == ["A 08:30 bus 1 C 08:51, 1.00"]
    assert city.trip("again")["scheduledEndTime"][11:16] == "08:50"


def test_a_replaced_trip_goes_its_new_way_and_is_not_shown_as_cancelled():
    detour = update(
        *spelt_out("A 08:02, E 08:12, C 08:25"), trip='trip_id: "t1" schedule_relationship: REPLACEMENT'
    )
    city = under(router(LINE), message(detour))
    assert journeys(city, "A", "E") == ["A 08:02 bus 1 E 08:12, 1.00"]
    assert (board(city, "A"), board(city, "B")) == ([("t1", False)], [("t2", False)])
    assert city.trip("t1", date.fromisoformat(DAY))["intermediateStops"][0]["stopId"] == "E"
    cancelled = Disruption(id="x", type="trip-cancelled", trip_id="t1")
    assert journeys(city.with_live(LiveState.of([*city.live.entries, cancelled])), "A", "E") == []


def test_a_deleted_trip_is_not_shown_and_a_cancelled_one_is():
    def after(relation):
        return under(router(LINE), message(update(trip=f'trip_id: "t1" schedule_relationship: {relation}')))

    assert board(after("CANCELED"), "A") == [("t1", True)]
    assert board(after("DELETED"), "A") == []
    with pytest.raises(QueryError, match="does not run"):
        after("DELETED").trip("t1", date.fromisoformat(DAY))


@pytest.mark.parametrize(
    ("calls", "trip", "unused"),
    [
        ("A 09:00, C 09:10", "schedule_relationship: ADDED", {}),
        ("B 09:00, C 09:10", "schedule_relationship: ADDED", {"ambiguous-route": 1}),
        ("C 09:00, A 09:10", "schedule_relationship: ADDED", {"unknown-route": 1}),
        ("A 09:00, C 09:10", NEW.replace('"1"', '"9"'), {"unknown-route": 1}),
        ("A 09:00, Z 09:05, C 09:10", NEW, {"unknown-stop": 1}),
        ("A 09:00", NEW, {"too-few-stops": 1}),
        ("A 09:00, C 09:10", 'trip_id: "z" schedule_relationship: REPLACEMENT', {"unknown-trip": 1}),
        ("A 09:00", 'trip_id: "t1" schedule_relationship: DUPLICATED', {"no-start-time": 1}),
    ],
)
def test_why_an_added_trip_is_not_routed_is_counted(calls, trip, unused):
    city = under(router(LINE), message(update(*spelt_out(calls), trip=trip)))
    assert city.realtime_unused() == {"test": unused}
    assert len(board(city, "A")) == (2 if unused in ({}, {"unknown-stop": 1}) else 1)


STATION = feed(
    "rail 1: A 08:00, P1 08:10\nbus 2: P1 08:13, B 08:20\nbus 2: P1 08:30, B 08:37",
    places={"P1": 0, "P7": 300, "S": 0},
    stations={"S": "P1 P7"},
)
STATION["stops"] = "\n".join(
    f"{line},{'platform_code' if number == 0 else line[1] * line.startswith('P')}"
    for number, line in enumerate(STATION["stops"].splitlines())
)
TO_SEVEN = 'stop_sequence: 2 schedule_relationship: NO_DATA stop_time_properties { assigned_stop_id: "P7" }'


@pytest.mark.parametrize("stop", [TO_SEVEN, 'stop_id: "P7" arrival { delay: 0 }'])
def test_a_change_is_timed_from_the_new_platform(stop):
    assert journeys(STATION, "A", "B") == ["A 08:00 rail 1 P1 08:10 08:13 bus 2 B 08:20"]
    city = under(router(STATION), message(update(stop)))
    assert journeys(city, "A", "B") == ["A 08:00 rail 1 P7 08:10 walk P1 08:15 08:30 bus 2 B 08:37"]
    place = ask(city, "A", "S")["itineraries"][0]["legs"][0]["to"]
    assert [place[key] for key in ("stopId", "track", "scheduledStopId", "scheduledTrack")] == [
        "P7",
        "7",
        "P1",
        "1",
    ]
    assert city.trip("t1", date(2024, 5, 15))["to"]["stopId"] == "P1"


def test_a_stations_rule_for_a_route_holds_at_a_platform_it_was_not_due_at():
    files = STATION | {"transfers": TRANSFERS + "S,S,1,,1,2,,"}
    assert journeys(under(router(files), message(update(TO_SEVEN))), "A", "B")[0].endswith("B 08:20")


def test_an_unknown_platform_is_counted():
    city = under(router(STATION), message(update(TO_SEVEN.replace("P7", "P9"))))
    assert city.realtime_unused() == {"test": {"unknown-platform": 1}}


BLOCK = feed(
    """
    bus 1: A 08:00, B 08:20 | block_id=7
    bus 1: B 08:25, C 08:45 | block_id=7
    bus 1: D 08:48, E 09:00 | block_id=7
    bus 1: E 09:30, A 09:50 | block_id=7
    """
)


def starts(city):
    return [city.trip(f"t{number}", date.fromisoformat(DAY))["startTime"][11:16] for number in (2, 3, 4)]


def test_a_delay_carries_into_the_vehicles_next_trips_until_layovers_absorb_it():
    late = update(extra="delay: 900")
    city = under(router(BLOCK), message(late))
    assert starts(city) == ["08:35", "08:55", "09:30"]
    assert journeys(city, "A", "C") == ["A 08:15 bus 1 B 08:35 =bus 1 C 08:55"]
    on_time = update(trip='trip_id: "t2"', extra="delay: 0")
    assert starts(under(router(BLOCK), message(late, on_time))) == ["08:25", "08:48", "09:30"]


def test_a_night_trip_dated_by_the_calendar_is_tonights():
    def late_on(start_date, clock, day):
        stop = f"stop_sequence: 1 departure {{ time: {unix(clock, day)} }}"
        entity = update(stop, trip=f'trip_id: "t1" start_date: "{start_date}"')
        return under(router(feed("bus N: A 24:40, B 25:00")), message(entity, at="23:59"))

    city = late_on("20240515", "00:50", "2024-05-15")
    assert [city.trip("t1", date(2024, 5, day))["startTime"][8:16] for day in (14, 15)] == [
        "15T00:50",
        "16T00:40",
    ]
    assert late_on("20240515", "12:00", "2024-05-15").realtime_outcomes()["test"]["unusable"] == 1


def test_each_added_trip_in_barts_sample_is_ridden_or_its_reason_counted():
    data = reference("data/gtfs-rt/bart-2019-trip-updates.pb").read_bytes()
    city = under(Router.of(load_network([reference("data/gtfs/bart-2019.zip")])[0]), data)
    ridden = {}
    for entity in gtfs_realtime_pb2.FeedMessage.FromString(data).entity:
        trip = entity.trip_update.trip
        if trip.schedule_relationship != trip.ADDED:
            continue
        stops = entity.trip_update.stop_time_update
        leaves = datetime.fromtimestamp(stops[0].departure.time).astimezone()
        plan = city.plan(Query(stops[0].stop_id, stops[-1].stop_id, leaves, max_transfers=0))
        for (leg,) in (itinerary["legs"] for itinerary in plan["itineraries"]):
            if leg["tripId"] == trip.trip_id:
                assert datetime.fromisoformat(leg["endTime"]).timestamp() == stops[-1].arrival.time
                ridden[trip.trip_id] = leg["routeShortName"]
    unused = city.realtime_unused()["test"]
    assert list(ridden.values()) == ["Green", "Orange", "Yellow", "Blue-Wkd/Sat"]
    # None names its route. Three keep to track that several lines share, and one has a single stop left.
    assert unused == {"ambiguous-route": 3, "too-few-stops": 1}
    assert len(ridden) + sum(unused.values()) == city.realtime_outcomes()["test"]["added"] == 8


def any_update(random):
    """With each field sound, absent or absurd."""

    def maybe(template, *values):
        return template.replace("?", str(random.choice(values))) if random.random() < 0.75 else ""

    def stop():
        times = (unix("08:05"), unix("08:40"), unix("09:00"), unix("09:00") * 1000, 0, -5, 7)
        event = maybe("time: ?", *times) + maybe(" delay: ?", 0, 60, -(2**31), 2**31 - 1)
        return " ".join(
            (
                maybe("stop_sequence: ?", 1, 2, 3, 2**32 - 1),
                maybe('stop_id: "?"', "A", "B", "P1", "P7", "S", "Z"),
                maybe("? { " + event + " }", "arrival", "departure"),
                maybe("schedule_relationship: ?", "SCHEDULED", "SCHEDULED", "SKIPPED", "NO_DATA"),
                maybe(
                    "stop_time_properties { ? }",
                    "",
                    'assigned_stop_id: "P7"',
                    'assigned_stop_id: "S"',
                    "pickup_type: NONE",
                ),
            )
        )

    named = maybe('trip_id: "?"', "t1", "t2", "x") + maybe(' start_time: "?"', "08:00:00", "99:00:00", "noon")
    named += maybe(' start_date: "?"', "20240514", "20240514", "00010101", "99991231", "soon")
    trip = named + maybe(' route_id: "?"', 1, 1, 9) + maybe(" direction_id: ?", 0, 1, 2**32 - 1)
    trip += maybe(" schedule_relationship: ?", "NEW", "ADDED", "DUPLICATED", "REPLACEMENT", "DELETED")
    stops = [stop() for _ in range(random.randint(0, 5))]
    vehicle = f"vehicle {{ trip {{ {trip} }} {maybe('timestamp: ?', 1, unix('08:00'), 2**64 - 1)} }}"
    return f"{update(*stops, trip=trip, extra=f'trip_properties {{ {named} }}')} {vehicle}"


def test_no_update_breaks_a_query_or_makes_time_run_backwards():
    random = Random(0)
    station = router(STATION)
    for _ in range(300):
        city = under(station, message(*(any_update(random) for _ in range(4))))
        assert city.vehicles()["numberMatched"] == 4
        legs = [leg for itinerary in ask(city, "A", "B")["itineraries"] for leg in itinerary["legs"]]
        legs += [
            city.trip(each["tripId"], date.fromisoformat(each["serviceDate"]))
            for each in city.stop_times("S", SEVEN)
        ]
        assert all(leg["startTime"] <= leg["endTime"] for leg in legs)
