"""What a leg shows, and the compiled cache."""

from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate

import pytest

from graph import open_store
from routing import open_router
from routing.cache import cache_folder
from routing.timetable.search import runner as search
from tests.support.feeds import FARES, ask, feed, journeys, latitude, load, router


def decode(geometry):
    values = []
    value = 0
    shift = 0
    for bits in (ord(letter) - 63 for letter in geometry["points"]):
        value = value | (bits & 31) << shift
        shift = shift + 5
        if bits < 32:
            values.append((~(value >> 1) if value & 1 else value >> 1) / 10 ** geometry["precision"])
            value = 0
            shift = 0
    assert len(values) == 2 * geometry["length"]
    return [
        (round(lat, 4), round(lon, 4))
        for lat, lon in zip(accumulate(values[::2]), accumulate(values[1::2]), strict=True)
    ]


def test_a_leg_has_its_stops_times_and_headsign():
    files = feed(
        "tram 4: A 08:00, B 08:10/08:11, C 08:20, D 08:30 | trip_headsign=Depot", stations={"S": "B"}
    )
    (leg,) = ask(files, "A", "C")["itineraries"][0]["legs"]
    assert (leg["mode"], leg["routeShortName"], leg["headsign"], leg["tripId"], leg["duration"]) == (
        "TRAM",
        "4",
        "Depot",
        "t1",
        1200,
    )
    assert leg["intermediateStops"] == [
        {
            "stopId": "B",
            "name": "B Street",
            "lat": pytest.approx(latitude(20_000)),
            "lon": 10,
            "tz": "Europe/Berlin",
            "parentId": "S",
            "arrival": "2024-05-14T08:10:00+02:00",
            "departure": "2024-05-14T08:11:00+02:00",
        }
    ]


def test_geometry_follows_the_right_half_of_a_shape_that_doubles_back():
    out_and_back = [(50, 10), (50.1, 10.001), (50.25, 10), (50.3, 10), (50.25, 10.002), (50.1, 10.003)]
    files = feed(
        "bus 1: A 08:00, B 08:10, C 08:20, B 08:30 | shape_id=s",
        stops="stop_id,stop_lat,stop_lon\nA,50,10\nB,50.2,10\nC,50.3,10",
        shapes="shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\n"
        + "\n".join(f"s,{index},{lat},{lon}" for index, (lat, lon) in enumerate(out_and_back)),
    )
    there, back = (ask(files, origin, "B")["itineraries"][0]["legs"][0]["legGeometry"] for origin in "AC")
    assert decode(there) == [(50, 10), (50.1, 10.001), (50.2, 10)]
    assert list(dict.fromkeys(decode(back))) == [(50.3, 10), (50.25, 10.002), (50.2, 10)]


def test_threads_share_a_router():
    files = feed(
        "bus 1: A 08:00, B 08:10, C 08:20\nbus 2: B 08:15, D 08:30", fare_attributes=FARES + "any,1,EUR,0"
    )
    city = router(files)
    targets = list("BCD") * 200
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda stop: journeys(city, "A", stop), targets)) == [
            journeys(city, "A", stop) for stop in targets
        ]


def test_a_search_that_outgrows_its_labels_starts_again_with_more(monkeypatch):
    files = feed(
        "bus 1: A 08:00, B 08:10\nbus 2: B 08:15, C 08:30\nbus 3: A 08:00, C 09:00",
        fare_attributes=FARES + "any,1,EUR,0",
    )
    expected = journeys(files, "A", "C")
    monkeypatch.setattr(search, "FIRST_LABELS", 2)
    assert journeys(files, "A", "C") == expected
    assert ask(files, "A", "C", max_labels=2)["complete"] is False


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: bytes(64) + data[64:]]
)
def test_a_damaged_cache_is_compiled_again(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("MASIR_CACHE", str(tmp_path / "cache"))
    store = open_store(tmp_path / "store")
    store.publish("city", load(feed("bus 1: A 08:00, B 08:20"))[0])
    open_router(store, "city")
    (compiled,) = cache_folder().glob("*/*")
    whole = compiled.read_bytes()
    compiled.write_bytes(damage(whole))
    assert journeys(open_router(store, "city"), "A", "B") == ["A 08:00 bus 1 B 08:20"]
    assert compiled.read_bytes() == whole


def test_routing_works_where_the_cache_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("MASIR_CACHE", str(tmp_path / "file" / "cache"))
    store = open_store(tmp_path / "store")
    store.publish("city", load(feed("bus 1: A 08:00, B 08:20"))[0])
    assert journeys(open_router(store, "city"), "A", "B") == ["A 08:00 bus 1 B 08:20"]
