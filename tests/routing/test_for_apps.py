"""Paging, tags, walks, the geocoder and departure boards."""

from datetime import datetime

import pytest

from graph import Disruption, LiveState
from routing import QueryError
from tests.support.feeds import DAY, aloud, ask, feed, journeys, latitude, router

EVERY_TWENTY = feed(
    "bus 1: A 00:00, B 00:10, C 00:20",
    frequencies="trip_id,start_time,end_time,headway_secs,exact_times\nt1,6:00:00,12:00:00,1200,1",
)


def test_an_itinerary_leaves_as_late_as_it_can():
    files = feed("bus 1: A 07:10, B 07:20\nbus 3: A 07:50, X 08:00\nbus 2: B 08:05, X 08:10, C 08:30")
    assert journeys(files, "A", "C") == ["A 07:50 bus 3 X 08:00 08:10 bus 2 C 08:30"]


@pytest.mark.parametrize(
    ("arrive_by", "window", "pages"),
    [
        (False, 2400, ["07:20 07:40", "08:00 08:20", "08:40 09:00"]),
        (False, None, ["07:00 07:20 07:40", "08:00", "08:20 08:40 09:00"]),
        (True, 2400, ["06:40 07:00", "07:20 07:40", "08:00 08:20"]),
        (True, None, ["06:40 07:00 07:20", "07:40", "08:00 08:20 08:40"]),
    ],
)
def test_pages_neither_skip_nor_repeat(arrive_by, window, pages):
    city = router(EVERY_TWENTY)
    options = {"arrive_by": arrive_by, "search_window": window}
    plan = ask(city, "A", "C", "08:00", **options)
    earlier, later = (
        ask(city, "A", "C", "08:00", page_cursor=plan[f"{way}PageCursor"], **options)
        for way in ("previous", "next")
    )
    assert [
        " ".join(aloud(each)[2:7] for each in page["itineraries"]) for page in (earlier, plan, later)
    ] == pages


def test_a_cursor_that_is_made_up_is_refused():
    with pytest.raises(QueryError, match="page cursor"):
        ask(EVERY_TWENTY, "A", "C", page_cursor="ffffffffffffffff.1")


def test_walk_speed_and_limit():
    city = router(feed("bus 1: A 08:00, B 08:20", {"A": 0, "B": 5000}))
    point = f"{latitude(5600)},10"
    assert journeys(city, "A", point, walk_speed=2.5) == ["A 08:00 bus 1 B 08:20 walk point 08:25"]
    assert ask(city, "A", point, max_walk_time=599)["reasonCode"] == "no-stop-in-range"


@pytest.mark.parametrize(
    ("option", "message"),
    [({"transit_modes": "zeppelin"}, "The network has BUS"), ({"banned_routes": "9"}, "No route has")],
)
def test_a_filter_that_names_nothing_is_refused(option, message):
    with pytest.raises(QueryError, match=message):
        ask(EVERY_TWENTY, "A", "C", **option)


@pytest.fixture(scope="module")
def named():
    stops = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n"
    stops += "1,Žirmūnų žiedas,50,10,,\n2,میدان آزادی,50.001,10,,\n3,Central Station,50.1,10,1,\n"
    stops += "4,Platform 1,50.1,10,,3\n5,Centre Hospitalier,50.2,10,,\n6,Oak,50.3,10,,"
    translations = "table_name,field_name,language,translation,record_id,field_value\n"
    translations += "stops,stop_name,en,Azadi Square,2,\nstops,stop_name,de,Hauptbahnhof,,Central Station"
    return router(feed("bus 1: 1 08:00, 2 08:10, 4 08:20, 5 08:30", stops=stops, translations=translations))


@pytest.mark.parametrize(
    ("text", "stop"),
    [
        ("ZIRMUNU", "1"),
        ("zirmnu ziedas", "1"),
        ("ميدان ازادي", "2"),
        ("آزادی", "2"),
        ("azadi sq", "2"),
        ("centarl station", "3"),
        ("hauptbanhof", "3"),
        ("hosp", "5"),
        ("5", "5"),
    ],
)
def test_the_geocoder_forgives(named, text, stop):
    assert named.geocode(text)[0]["id"] == stop


def test_the_geocoder_translates_and_knows_when_to_give_up(named):
    assert named.geocode("central", language="de-AT")[0]["name"] == "Hauptbahnhof"
    assert (
        named.geocode("qwxzy") == named.geocode(" ") == named.geocode("a long street that has an oak") == []
    )
    assert journeys(named, "azadi square", "Hauptbahnhof") == ["2 08:10 bus 1 4 08:20"]
    assert [(each["id"], each["distance"]) for each in named.nearby("50.0009,10")] == [("2", 11), ("1", 100)]


def test_a_board_marks_what_cannot_be_boarded_and_leaves_out_arrivals():
    eight = datetime.fromisoformat(f"{DAY}T08:00+02:00")
    cut = Disruption(
        id="1", type="link-closed", from_stop_id="A", to_stop_id="B", end=int(eight.timestamp()) + 600
    )
    city = router(EVERY_TWENTY).with_live(LiveState.of([cut]))

    def board(stop):
        return [
            (each["place"]["departure"][11:16], each["headsign"], each["cancelled"])
            for each in city.stop_times(stop, eight, count=2)
        ]

    assert board("A") == [("08:00", "C Street", True), ("08:20", "C Street", False)]
    assert board("B") == [("08:10", "C Street", False), ("08:30", "C Street", False)]
    assert board("C") == []
