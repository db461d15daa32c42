"""Feeds that a spreadsheet saved, that are in Persian, or that have a part with nothing in it."""

from datetime import date

import pytest

from loaders import LoadError, load_network

FEED = {
    "agency": "agency_name,agency_timezone\nBuses,Asia/Tehran",
    "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
    "004,Mill,35.1,51\n25,Zoo,35.2,51\n123456789012,Port,35.3,51",
    "routes": "route_id,route_type\n01,3",
    "calendar": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "02,1,1,1,1,1,1,1,20260321,20270320",
    "calendar_dates": "service_id,date,exception_type\n02,20260402,2",
    "trips": "route_id,service_id,trip_id\n01,02,0900",
    "stop_times": "trip_id,stop_id,stop_sequence,arrival_time,departure_time\n"
    "0900,004,1,18:00:00,18:00:00\n0900,25,2,24:10:00,24:10:00\n0900,123456789012,3,24:20:00,24:20:00",
    "fare_attributes": "fare_id,price,currency_type\nride,40000,IRR",
}
PERSIAN = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")


def write(folder, **files):
    folder.mkdir(parents=True)
    for name, text in (FEED | files).items():
        (folder / f"{name}.txt").write_text(text, "utf-8")
    return folder


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    network, findings = load_network(write(tmp_path_factory.mktemp("clean") / "city"))
    assert findings == []
    assert network["trips"]["arrivals"].to_pylist() == [[64_800, 87_000, 87_600]]
    assert network["services"]["removed"].to_pylist() == [[date(2026, 4, 2)]]
    return network


def changed(tmp_path, file, old, new):
    assert old in FEED[file]
    return load_network(write(tmp_path / "city", **{file: FEED[file].replace(old, new)}))


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("stop_times", ",004,", ",4,"),
        ("stop_times", ",25,", ",25.0,"),
        ("stop_times", "123456789012", "1.23457E+11"),
        ("stop_times", "0900", "900"),
        ("trips", "01,02", "1,2"),
        ("calendar_dates", "\n02", "\n2"),
        ("stop_times", "24:10:00", "1/1/1900 12:10:00 AM"),
        ("stop_times", "24:10:00", "01.01.1900 00:10"),
        ("stop_times", "24:10:00", "1899-12-31 00:10:00"),
        ("stop_times", "24:10:00", "1.006944444"),
        ("stop_times", "18:00:00", "0.75"),
    ],
)
def test_what_a_spreadsheet_did_is_undone(tmp_path, clean, file, old, new):
    network, findings = changed(tmp_path, file, old, new)
    assert network == clean
    assert findings
    assert all("spreadsheet" in str(finding) for finding in findings)


@pytest.mark.parametrize(
    ("file", "row"),
    [
        ("agency", "Total"),
        ("calendar", "Total,1,1,1,1,1,1,1,20260321,20270320"),
        ("calendar_dates", "جمع کل,20260402,2"),
        ("stops", "Grand total,,105.6,153"),
        ("routes", "SUM,3"),
        ("stop_times", "Total,1.23457E+11,6,,"),
    ],
)
def test_a_row_of_totals_is_skipped(tmp_path, clean, file, row):
    network, findings = load_network(write(tmp_path / "city", **{file: f"{FEED[file]}\n{row}"}))
    assert network == clean
    assert [(finding.file, finding.cause) for finding in findings] == [
        (f"{file}.txt", "a row of totals; skipped")
    ]


def test_totals_in_two_files_do_not_vouch_for_each_other(tmp_path, clean):
    calendar = FEED["calendar"] + "\nTotal,1,1,1,1,1,1,1,20260321,20270320"
    dates = FEED["calendar_dates"] + "\nTotal,20260402,2"
    assert load_network(write(tmp_path / "city", calendar=calendar, calendar_dates=dates))[0] == clean


def test_a_last_row_that_only_looks_like_totals_stays(tmp_path):
    files = {
        "calendar": FEED["calendar"] + "\nSUM,1,1,1,1,1,1,1,20260621,20260921",
        "calendar_dates": FEED["calendar_dates"] + "\nSUM,20260704,2",
        "trips": "Summer trips\nroute_id;service_id;trip_id\n01;SUM;0900",
        "stops": "stop_name,stop_id,stop_lat,stop_lon\n"
        "Mill,004,35.1,51\nPort,123456789012,35.3,51\nTotal,25,35.2,51",
        "fare_attributes": FEED["fare_attributes"] + "\ntotal,90000,IRR",
    }
    network, findings = load_network(write(tmp_path / "city", **files))
    assert findings == []
    assert network["services"]["removed"].to_pylist() == [[date(2026, 4, 2)], [date(2026, 7, 4)]]
    assert (len(network["stops"]), len(network["fares"])) == (3, 2)


def test_an_id_that_two_could_be_is_not_guessed(tmp_path):
    stops = FEED["stops"] + "\n04,Barn,35.4,51"
    calls = FEED["stop_times"].replace(",004,", ",4,")
    network, findings = load_network(write(tmp_path / "city", stops=stops, stop_times=calls))
    assert network["calls"]["stop_id"].to_pylist() == ["25", "123456789012"]
    assert "stop_id is not in stops.txt" in str(findings[0])


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("calendar", "20260321,20270320", "14050101,14051229"),
        ("calendar", "20260321,20270320", "۱۴۰۵/۱/۱,۱۴۰۵/۱۲/۲۹"),
        ("calendar_dates", "20260402", "1405-01-13"),
        ("calendar_dates", "20260402", "۱۴٬۰۵۰٬۱۱۳"),
        ("stop_times", "18:00:00", "۶:۰۰ ب.ظ"),
        ("fare_attributes", "40000,IRR", "4000,IRT"),
        ("fare_attributes", "40000,IRR", "۴ هزار,تومان"),
        ("fare_attributes", "40000,IRR", "۴۰۰۰ تومان,IRR"),
        ("fare_attributes", "40000,IRR", "40.000,ريال"),
        ("fare_attributes", "40000", '"40,000"'),
        *((file, FEED[file], FEED[file].translate(PERSIAN)) for file in ("calendar_dates", "stop_times")),
    ],
)
def test_persian_forms_mean_the_same(tmp_path, clean, file, old, new):
    assert changed(tmp_path, file, old, new)[0] == clean


def test_a_riders_price_is_in_tomans_if_its_fare_is(tmp_path):
    fares = "fare_id,price,currency_type\nride,4000,IRT"
    riders = "fare_id,rider_category_id,price\nride,child,2000"
    network, _ = load_network(write(tmp_path / "city", fare_attributes=fares, fare_rider_categories=riders))
    assert network["fare_riders"]["price"].to_pylist() == [2_000_000]  # hundredths of a rial


def test_the_calendar_is_named_in_what_was_understood(tmp_path):
    _, findings = changed(tmp_path, "calendar_dates", "20260402", "14050113")
    assert "calendar_dates.txt, 1 row: date, in the Solar Hijri calendar" in map(str, findings.understood)


@pytest.mark.parametrize("file", ["transfers", "frequencies", "fare_rules", "shapes", "fare_products"])
def test_an_optional_file_with_no_rows_needs_no_columns(tmp_path, clean, file):
    network, (finding,) = load_network(write(tmp_path / "city", **{file: "note,other\n,\n"}))
    assert (network, finding.file) == (clean, f"{file}.txt")


def test_an_on_demand_feed_is_left_out_from_beside_others(tmp_path):
    calls = "trip_id,location_id,stop_sequence,start_pickup_drop_off_window\n0900,area,1,08:00:00\n"
    taxi = write(tmp_path / "taxi", stop_times=calls + "0900,area,2,08:00:00")
    network, findings = load_network([taxi, write(tmp_path / "bus")])
    assert (network["trips"]["id"].to_pylist(), network.sources) == (["bus:0900"], ("bus",))
    assert "taxi: the feed has no trip with fixed stops and times, and is left out" in map(str, findings)
    with pytest.raises(LoadError):
        load_network(taxi)


def test_a_broken_feed_beside_others_still_stops_the_load(tmp_path):
    broken = write(tmp_path / "rail", stop_times=FEED["stop_times"].replace("18:00:00", "soon"))
    with pytest.raises(LoadError, match=r"no trip in trips\.txt can be used"):
        load_network([broken, write(tmp_path / "bus")])
