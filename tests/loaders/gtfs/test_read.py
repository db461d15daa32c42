"""What the loader keeps, repairs, skips and refuses."""

import io
import re
import zipfile
from datetime import date

import pytest

from graph.model.calendar import service_period
from loaders import LoadError, load_network
from routing import Router
from tests.support.feeds import CALENDAR, FARES, RULES, ask, feed, journeys, load, write
from tests.support.processes import reference

TWO_BUSES = "bus 1: A 08:00, B 08:10, C 08:20\nbus 2: A 09:00, C 09:20"


def column(network, table, name):
    return network[table][name].to_pylist()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def members(files, folder=""):
    return {f"{folder}{name}.txt": text for name, text in files.items()}


def load_zip(tmp_path, contents):
    (tmp_path / "feed.zip").write_bytes(zipped(contents))
    return load_network([tmp_path / "feed.zip"])[0]


def test_a_feed_in_a_folder_beside_macosx_is_found(tmp_path):
    files = feed(TWO_BUSES)
    junk = {"__MACOSX/gtfs/stop_times.txt": b"\0\5", "gtfs/._trips.txt": b"\0\5", "gtfs/readme.html": "<p>"}
    assert load_zip(tmp_path, members(files, "gtfs/") | junk) == load(files)[0]


def test_a_zip_of_zips_is_several_feeds(tmp_path):
    network = load_zip(
        tmp_path, {f"{name}/google_transit.zip": zipped(members(feed(TWO_BUSES))) for name in ("bus", "rail")}
    )
    assert network.sources == ("bus-google_transit", "rail-google_transit")
    assert network.counts["trips"] == 4


def test_zips_nested_without_end_are_refused(tmp_path):
    contents = members(feed(TWO_BUSES))
    for _ in range(6):
        contents = {"again.zip": zipped(contents)}
    with pytest.raises(LoadError, match="holds no GTFS feed"):
        load_zip(tmp_path, contents)


def test_a_file_that_is_no_zip_is_named(tmp_path):
    (tmp_path / "feed.zip").write_bytes(zipped(members(feed(TWO_BUSES)))[:200])
    with pytest.raises(LoadError, match=r"feed\.zip is not a zip file"):
        load_network([tmp_path / "feed.zip"])


def test_two_feeds_do_not_collide_and_riders_walk_between_them(tmp_path):
    city = feed("bus 1: A 08:00, B 08:10", {"B": 0}, fare_attributes=FARES + "any,1.00,EUR")
    rail = feed(
        "rail 1: A 07:20, B 08:00",  # on a clock one hour behind
        {"A": 60, "B": 90_000},
        agency="agency_id,agency_timezone\ncity,Europe/London",
        fare_attributes=FARES + "any,5.00,EUR",
    )
    network, _ = load_network([write(city, tmp_path / "city"), write(rail, tmp_path / "rail")])
    assert journeys(Router.of(network), "city:A", "rail:B") == [
        "city:A 08:00 bus 1 city:B 08:10 walk rail:A 07:11 07:20 rail 1 rail:B 08:00, 6.00"
    ]


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("stops", None, "is missing stops.txt"),
        ("calendar", None, "is missing calendar.txt or calendar_dates.txt"),
        ("trips", "route_id,trip_id\n1,t1", "trips.txt, line 1: missing column service_id"),
        ("routes", "", "routes.txt is empty"),
        (
            "agency",
            "agency_timezone\nMars/Olympus",
            "agency.txt, row 2, column agency_timezone: 'Mars/Olympus' is not a time zone",
        ),
        ("calendar", CALENDAR + "daily,1,1,1,1,1,1,1,1/2/2024,20241231", "start_date is not a date"),
        (
            "frequencies",
            "trip_id,start_time,end_time,headway_secs\n" + "t1,0:00:00,700:00:00,1\n" * 9,
            "frequencies.txt, line 9: ",
        ),
    ],
)
def test_what_stops_a_load(file, content, message):
    with pytest.raises(LoadError, match=re.escape(message)):
        load(feed(TWO_BUSES) | {file: content})


@pytest.mark.parametrize(
    ("file", "old", "new", "trips", "warning"),
    [
        (
            "stop_times",
            "08:10:00,08:10:00",
            "soon,08:10:00",
            ["t2"],
            r"stop_times.txt: arrival_time is not a time.*line 3 \('soon'\)",
        ),
        (
            "stop_times",
            "08:10:00,08:10:00",
            "07:10:00,07:10:00",
            ["t2"],
            "stop_times.txt: time runs backwards.*line 3",
        ),
        (
            "stop_times",
            "08:20:00,08:20:00",
            ",",
            ["t2"],
            "stop_times.txt: the first or last call has no time.*line 4",
        ),
        ("stop_times", "t1,B,2", "t1,B,1", ["t2"], "stop_times.txt: stop_sequence is repeated.*line 3"),
        (
            "stop_times",
            "t1,B",
            "t1,Z",
            ["t1", "t2"],
            r"stop_times.txt: stop_id is not in stops.txt.*line 3 \('Z'\)",
        ),
        ("stop_times", "t2,C", "t9,C", ["t1"], "trips.txt: the trip has fewer than two calls.*line 3"),
        ("trips", "2,daily", "9,daily", ["t1"], "trips.txt: route_id is not in routes.txt.*line 3"),
        ("trips", "2,daily", "2,never", ["t1"], "trips.txt: service_id is not in calendar.txt.*line 3"),
        (
            "trips",
            "t2\n",
            "t2\n\n2,daily,t1\n",
            ["t1", "t2"],
            r"trips.txt: duplicate trip_id.*line 5 \('t1'\)",
        ),
        (
            "stops",
            "B,B Street",
            "B,B, Street,,",
            ["t1", "t2"],
            "stops.txt: more cells than the header.*line 3",
        ),
    ],
)
def test_a_flaw_is_skipped_and_counted_with_its_file_and_line(file, old, new, trips, warning):
    files = feed(TWO_BUSES)
    network, warnings = load(files | {file: files[file].replace(old, new)})
    assert column(network, "trips", "id") == trips
    assert any(re.search(warning, each) for each in warnings), warnings


def test_stop_times_may_come_in_any_order_and_twice():
    files = feed(TWO_BUSES)
    header, *rows = files["stop_times"].splitlines()
    assert load(files | {"stop_times": "\n".join([header, *rows[::-1], rows[1]])})[0] == load(files)[0]


def test_times_that_wrap_at_midnight_are_repaired():
    network, (warning,) = load(feed("bus N: A 23:50, B 00:05, C 00:10\nbus 1: A 00:30, B 00:40"))
    assert column(network, "trips", "arrivals") == [[85800, 86700, 87000], [1800, 2400]]
    assert "wrap at midnight" in warning


def test_blank_times_are_interpolated_by_distance():
    files = feed("bus 1: A 08:00, B ?, C ?, D 08:20", {"A": 0, "B": 1000, "C": 3000, "D": 4000})
    assert journeys(files, "B", "C") == ["B 08:05 bus 1 C 08:15"]
    assert ask(files, "B", "C")["itineraries"][0]["legs"][0]["estimated"]


def test_blank_times_are_interpolated_by_shape_distance_where_there_is_one():
    files = feed("bus 1: A 08:00, B ?, C 08:20")
    rows = zip(files["stop_times"].splitlines(), ["shape_dist_traveled", 0, 9, 10], strict=True)
    assert journeys(
        files | {"stop_times": "\n".join(f"{row},{distance}" for row, distance in rows)}, "A", "B"
    ) == ["A 08:00 bus 1 B 08:18"]


@pytest.mark.parametrize(
    ("route_type", "mode"),
    [(0, "TRAM"), (109, "RAIL"), (401, "SUBWAY"), (800, "BUS"), (1200, "FERRY"), (1700, "OTHER")],
)
def test_extended_route_types(route_type, mode):
    network, _ = load(feed("bus 1: A 08:00, B 08:10", routes=f"route_id,route_type\n1,{route_type}"))
    assert column(network, "routes", "mode") == [mode]


def test_a_platform_inherits_wheelchair_access_and_coordinates_from_its_station():
    stops = "stop_id,stop_lat,stop_lon,location_type,parent_station,wheelchair_boarding\n"
    stops += "S,50,10,1,,1\nA,,,0,S,\nB,0,0,0,,2"
    network, (warning,) = load(feed("bus 1: A 08:00, B 08:10 | wheelchair_accessible=2", stops=stops))
    assert (column(network, "stops", "wheelchair"), column(network, "trips", "wheelchair")) == (
        [1, 1, 2],
        [2],
    )
    assert column(network, "stops", "lat") == [50, 50, None]
    assert "line 4 ('B')" in warning
    assert journeys(Router.of(network), "S", "B") == ["A 08:00 bus 1 B 08:10"]


def test_a_fare_whose_rules_all_dangle_does_not_price_everything():
    network, warnings = load(
        feed(TWO_BUSES, fare_attributes=FARES + "cheap,0.10,EUR", fare_rules=RULES + "cheap,99")
    )
    assert network.counts["fares"] == 0
    assert len(warnings) == 2


def test_the_service_period_is_the_days_on_which_trips_really_run():
    calendar = CALENDAR + "daily,0,0,0,0,1,0,0,20240101,99991231\nunused,1,1,1,1,1,1,1,20000101,20000102"
    network, _ = load(
        feed(TWO_BUSES, calendar=calendar, calendar_dates="service_id,date,exception_type\ndaily,20240105,2")
    )
    assert service_period(network["services"], network["trips"]) == (date(2024, 1, 12), date(9999, 12, 31))


def test_links_sum_up_the_runs():
    files = feed(
        "bus 1: A 08:00, B 08:10\nbus 1: A 09:00, B 09:06",
        frequencies="trip_id,start_time,end_time,headway_secs\nt2,9:00:00,9:30:00,600",
    )
    (link,) = load(files)[0]["links"].to_pylist()
    assert (link["line"], link["mode"], link["trips"], link["time"]) == ("1", "BUS", 4, 420)


def test_columns_with_too_much_text_for_an_ordinary_array_load_the_same(monkeypatch):
    source = [reference("data/gtfs/cairns.zip")]
    usual = load_network(source)[0]
    monkeypatch.setattr("loaders.tables.read._MOST_TEXT", 100_000)  # which those of stop_times.txt are over
    assert load_network(source)[0] == usual
