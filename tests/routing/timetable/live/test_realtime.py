"""Trip updates and alerts, as the GTFS Realtime reference has them."""

from datetime import date, datetime

import pytest
from google.transit import gtfs_realtime_pb2

from loaders import LoadError, load_network
from loaders.realtime import read_realtime
from routing import Router
from tests.support.feeds import DAY, ask, feed, journeys, router
from tests.support.processes import reference
from tests.support.realtime import message, under, unix, update

LINE = feed("bus 1: A 08:00, B 08:10, C 08:20, D 08:30\nbus 1: A 08:05, B 08:15, C 08:25, D 08:35")


def calls(leg):
    return [leg["from"], *leg["intermediateStops"], leg["to"]]


@pytest.mark.parametrize(
    ("entity", "times"),
    [
        (update("stop_sequence: 2 arrival { delay: 120 }"), "08:00 08:12 08:22 08:32"),
        (
            update('stop_id: "B" departure { delay: 120 }', "stop_sequence: 4 arrival { delay: 0 }"),
            "08:00 08:12 08:22 08:30",
        ),
        (
            update(f"stop_sequence: 3 arrival {{ delay: 60 time: {unix('08:27')} }}"),
            "08:00 08:10 08:27 08:37",
        ),
        (
            update(
                "stop_sequence: 1 departure { delay: 60 }", "stop_sequence: 2 schedule_relationship: SKIPPED"
            ),
            "08:01 - 08:21 08:31",
        ),
        (
            update(
                "stop_sequence: 1 departure { delay: 60 }", "stop_sequence: 3 schedule_relationship: NO_DATA"
            ),
            "08:01 08:11 08:20 08:30",
        ),
        (update("stop_sequence: 3 arrival { delay: 0 }", extra="delay: 180"), "08:03 08:13 08:20 08:30"),
        (update("stop_sequence: 3 arrival { delay: -720 }"), "08:00 08:08 08:08 08:18"),
        (update(trip='trip_id: "t1" schedule_relationship: CANCELED'), "- - - -"),
        (
            update(
                trip='route_id: "1" direction_id: 0 start_time: "08:00:00" start_date: "20240514"',
                extra="delay: 60",
            ),
            "08:01 08:11 08:21 08:31",
        ),
        (update(trip='trip_id: "t1" start_date: "20240515"', extra="delay: 60"), "08:00 08:10 08:20 08:30"),
    ],
)
def test_what_an_update_does_to_its_trip(entity, times):
    trip = under(router(LINE), message(entity)).trip("t1", date.fromisoformat(DAY))
    assert (
        " ".join(
            "-" if call["cancelled"] else (call.get("departure") or call["arrival"])[11:16]
            for call in calls(trip)
        )
        == times
    )


def test_a_late_trip_is_overtaken_and_legs_show_both_times():
    city = under(router(LINE), message(update("stop_sequence: 2 departure { delay: 900 }")))
    assert journeys(city, "A", "D") == ["A 08:05 bus 1 D 08:35"]
    (leg,) = ask(city, "C", "D", "08:26")["itineraries"][0]["legs"]
    assert (leg["startTime"][11:16], leg["scheduledStartTime"][11:16], leg["realTime"]) == (
        "08:35",
        "08:20",
        True,
    )
    assert [
        each["tripId"] for each in city.stop_times("C", datetime.fromisoformat(f"{DAY}T08:00"), count=2)
    ] == ["t2", "t1"]
    assert journeys(city, "A", "D", "2024-05-15T07:00") == ["A 08:00 bus 1 D 08:30"]


def test_an_update_picks_one_run_of_a_frequency_and_yesterdays_night_trip():
    files = feed(
        "bus 1: A 00:00, B 00:10\nbus N: C 31:50, D 32:10",
        frequencies="trip_id,start_time,end_time,headway_secs,exact_times\nt1,8:00:00,9:00:00,600,1",
    )
    city = under(
        router(files),
        message(
            update(trip='trip_id: "t1" start_time: "08:10:00"', extra="delay: 120"),
            update(trip='trip_id: "t2"', extra="delay: 60"),
        ),
    )
    assert [journeys(city, "A", "B", time)[0][2:7] for time in ("08:00", "08:01", "08:13")] == [
        "08:00",
        "08:12",
        "08:20",
    ]
    assert journeys(city, "C", "D") == ["C 07:51 bus N D 08:11"]


def test_trips_that_cannot_be_used_are_counted():
    data = message(
        update(trip='trip_id: "ghost"', extra="delay: 60"),
        update(trip='trip_id: "extra" schedule_relationship: NEW'),
        update(f"stop_sequence: 1 departure {{ time: {unix('08:00') * 1000} }}"),
        update(trip='trip_id: "t2" schedule_relationship: DELETED'),
    )
    assert under(router(LINE), data).realtime_outcomes() == {
        "test": {"updated": 0, "cancelled": 1, "added": 1, "unknown": 1, "unusable": 1}
    }


def test_an_alert_shows_on_the_legs_that_fit_all_of_a_selector_in_its_period():
    alert = f"""alert {{
        informed_entity {{ route_id: "1" stop_id: "C" }}
        active_period {{ start: {unix("08:00")} end: {unix("12:00")} }}
        header_text {{ translation {{ text: "Lift out of order" }} }} effect: ACCESSIBILITY_ISSUE
    }}"""
    city = under(router(LINE), message(alert))

    def shown(*query):
        return [
            each["headerText"] for each in ask(city, *query)["itineraries"][0]["legs"][0].get("alerts", [])
        ]

    assert (shown("A", "C"), shown("A", "B"), shown("A", "C", "2024-05-15T07:00")) == (
        ["Lift out of order"],
        [],
        [],
    )


@pytest.mark.parametrize("data", [b"", b'{"header": {}}', b"<html>Not found</html>"])
def test_anything_else_is_refused(data):
    with pytest.raises(LoadError, match="not a GTFS Realtime message"):
        read_realtime(data, "test")


@pytest.mark.parametrize(
    ("city", "day", "outcomes"),
    [
        ("bart-2019", "2019-08-07", {"updated": 65, "added": 8, "unknown": 18}),
        ("caltrain-2023", "2023-11-07", {"updated": 19}),
    ],
)
def test_real_samples_move_the_right_trips_by_the_right_seconds(city, day, outcomes):
    data = reference(f"data/gtfs-rt/{city}-trip-updates.pb").read_bytes()
    day = date.fromisoformat(day)
    network = load_network([reference(f"data/gtfs/{city}.zip")])[0]
    live = under(Router.of(network), data)
    trip_ids = set(network["trips"]["id"].to_pylist())
    assert {name: count for name, count in live.realtime_outcomes()["test"].items() if count} == outcomes

    updates = {
        each.trip_update.trip.trip_id: each.trip_update
        for each in gtfs_realtime_pb2.FeedMessage.FromString(data).entity
    }
    compared = 0
    for trip_id in trip_ids & updates.keys():
        given = {stop.stop_id: stop.departure.time for stop in updates[trip_id].stop_time_update}
        latest = 0
        for call in calls(live.trip(trip_id, day))[:-1]:
            if given.get(call["stopId"]):
                # One BART update has its train leave stations out of order, and time cannot run backwards.
                latest = max(latest, given[call["stopId"]])
                assert latest == given[call["stopId"]] or trip_id == "3711056WKDY"
                assert datetime.fromisoformat(call["departure"]).timestamp() == latest, (trip_id, call)
                compared += 1
    assert compared > 150
    moved = {
        each["tripId"]
        for stop in live.stop_ids()
        for each in live.stop_times(stop, datetime.fromisoformat(f"{day}T10:00"), count=200)
        if each["realTime"]
    }
    assert moved <= updates.keys()
