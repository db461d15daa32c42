"""Taking messages: which one stands, fetching them, and keeping them polled. Every server is on loopback."""

import gzip
import http.server
import math
import re
import threading
import time
import tomllib
from contextlib import contextmanager
from importlib.metadata import version

import psutil
import pytest
from typer.testing import CliRunner

from graph import LiveState, MasirError, open_store
from graph.model.live import from_record
from loaders.realtime import read_realtime
from routing import open_router
from service.cli import app
from service.networks.fetch import parse_headers, read_message
from service.networks.live import take_message
from service.networks.polling import read_feeds
from tests.support.feeds import DAY, ask, feed, journeys, load, router
from tests.support.processes import ROOT, eventually, serving
from tests.support.realtime import alert, message, spelt_out, unix, update

LINE = feed("bus 1: A 08:00, B 08:10")
TRIP = 'trip_id: "t1" start_date: "20240514"'
LATE = update(trip=TRIP, extra="delay: 60")
CANCELLED = update(trip=f"{TRIP} schedule_relationship: CANCELED")
DATA = message(LATE)


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def city(tmp_path):
    with open_store(tmp_path / "store") as store:
        store.publish("city", load(LINE)[0])
        yield store


@contextmanager
def publisher(**replies):
    """By path: a status, headers and a body. It gives its address, and the requests that it has had."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.headers)
            status, headers, body = replies[self.path[1:].partition("?")[0]]
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()


def test_a_stamp_in_the_future_blocks_nothing_and_an_old_message_is_called_old(city):
    def take(entity, stamp):
        return take_message(city, open_router(city, "city"), message(entity, stamp=stamp), "trips", 600, None)

    now = int(time.time())
    assert "in the future" in take(LATE, now + 10**8)["warning"]
    old = take(CANCELLED, now - 7_300)
    assert (old["accepted"], old["age"] >= 7_300, "This message is old" in old["warning"]) == (
        True,
        True,
        True,
    )
    assert journeys(open_router(city, "city"), "A", "B") == []
    assert not take(CANCELLED, now - 7_300)["accepted"]
    assert "warning" not in take(LATE, 0)


def test_every_kind_of_entry_comes_back_from_the_store(store):
    store.publish("city", load(LINE)[0])
    data = message(
        update(*spelt_out("A 09:00, B 09:10"), trip='trip_id: "x" route_id: "1" schedule_relationship: NEW'),
        update('stop_sequence: 1 stop_time_properties { assigned_stop_id: "B" }'),
        alert('route_id: "1"', 'effect: NO_SERVICE url { translation { text: "u" language: "fa" } }'),
        "vehicle { position { latitude: 50.5 longitude: 10 } occupancy_percentage: 0 }",
    )
    header, entries = read_realtime(data, "test")
    store.write_live("city", "realtime:test", [header, *entries])
    assert store.read_live("city").entries == [header, *entries]


def test_entries_stored_in_format_1_still_hold():
    selectors = {
        "agency_ids": [""],
        "route_types": [-(2**31)],
        "route_ids": ["1"],
        "trip_ids": [""],
        "stop_ids": [""],
    }
    records = [
        {"kind": "RealtimeFeed", "timestamp": unix("08:00"), "expires": 2**40},
        {"kind": "TripUpdate", "status": "scheduled", "trip_id": "t1", "delay": 60, "sequences": []},
        {"kind": "TripUpdate", "status": "added", "trip_id": "x", "sequences": []},
        {
            "kind": "Alert",
            "id": "a",
            "header": "Shut",
            "cause": "STRIKE",
            "effect": "NO_SERVICE",
            **selectors,
        },
    ]
    live = router(LINE).with_live(LiveState.of(from_record(each | {"source": "old"}) for each in records))
    (leg,) = ask(live, "A", "B")["itineraries"][0]["legs"]
    assert (leg["startTime"][11:16], leg["alerts"][0]["headerText"]) == ("08:01", "Shut")


def test_the_oldest_bindings_allowed_are_the_ones_tested():
    """Older ones read a status that they do not know, such as DELETED, as SCHEDULED."""
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    major, minor, _ = version("gtfs-realtime-bindings").split(".")
    assert f"gtfs-realtime-bindings>={major}.{minor}" in dependencies


def test_gzip_and_a_redirect_on_the_same_host_keep_every_header(city):
    replies = {
        "old": (302, {"Location": "/new"}, b""),
        "new": (200, {"Content-Encoding": "gzip"}, gzip.compress(DATA)),
    }
    with publisher(**replies) as (address, asked):
        words = ["realtime", "city", f"{address}/old", "--store", city.address]
        given = CliRunner().invoke(
            app, [*words, "--header", "x-id: me", "--header", "Authorization: Key a b"]
        )
        CliRunner().invoke(app, words, env={"MASIR_REALTIME_HEADER": "x-id: me\nAuthorization: Key a b"})
    assert "1 updated" in given.output
    assert [(each["x-id"], each["Authorization"]) for each in asked] == [("me", "Key a b")] * 4
    assert "gzip" in asked[0]["Accept-Encoding"]


def test_a_key_does_not_follow_a_redirect_to_another_server():
    with (
        publisher(feed=(200, {}, DATA)) as (elsewhere, asked),
        publisher(feed=(307, {"Location": f"{elsewhere}/feed"}, b"")) as (address, _),
    ):
        assert read_message(f"{address}/feed", parse_headers(["x-api-key: hidden"])) == DATA
    assert asked[0]["x-api-key"] is None


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((200, {"Content-Length": len(DATA) + 9}, DATA), "cut short"),
        ((200, {"Content-Encoding": "gzip"}, DATA), "not compressed as it says"),
        ((302, {"Location": "/feed?key=hidden"}, b""), "too many redirects"),
        ((503, {}, b""), "HTTP 503"),
    ],
)
def test_a_failed_fetch_says_why_and_keeps_the_key_to_itself(reply, cause):
    with publisher(feed=reply) as (address, _), pytest.raises(MasirError, match=cause) as refusal:
        read_message(f"{address}/feed?key=hidden", {})
    assert "hidden" not in str(refusal.value)


ONE_FEED = '[[realtime]]\nnetwork = "city"\nurl = "updates.pb"\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[realtime]", r"feeds\.toml: .*at line 1"),
        ("[[feeds]]", r"a \[\[realtime\]\] table"),
        (ONE_FEED + "evry = 5", "feed 1: evry"),
        (ONE_FEED * 2, "feed 2: city has the source 'default' already"),
        (ONE_FEED + 'headers.key = "${MASIR_UNSET}"', "feed 1: the environment has no MASIR_UNSET"),
    ],
)
def test_a_bad_list_of_feeds_is_refused(tmp_path, text, cause):
    (tmp_path / "feeds.toml").write_text(text)
    with pytest.raises(MasirError, match=cause):
        read_feeds(tmp_path / "feeds.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_list_of_feeds_is_read_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "feeds.toml").write_text(ONE_FEED + "every = ۱۵", encoding, newline="\r\n")
    (listed,) = read_feeds(tmp_path / "feeds.toml")
    assert (listed.network, listed.every) == ("city", 15)


def test_a_server_keeps_its_feeds_polled_with_one_poller(city, tmp_path):
    def age(source):
        found = re.search(
            rf'masir_realtime_age_seconds{{network="city",source="{source}"}} (.*)', service.text("/metrics")
        )
        return float(found[1])

    def start():
        plan = service.get("/api/v1/networks/city/plan", fromPlace="A", toPlace="B", time=f"{DAY}T07:00")
        return plan["itineraries"][0]["startTime"][11:16]

    stamp = int(time.time()) - 100
    vehicle = "vehicle { position { latitude: 50.5 longitude: 10 } }"
    replies = {
        "trips": (200, {}, message(LATE, vehicle, stamp=stamp)),
        "frozen": (200, {}, message(stamp=stamp)),
        "down": (500, {}, b""),
    }
    with publisher(**replies) as (address, asked):
        tables = [
            f'[[realtime]]\nnetwork = "city"\nsource = "{source}"\n'
            f'url = "{address}/{source}?$a=b"\nevery = 1\n'
            f'lifetime = {1 if source == "frozen" else 3600}\nheaders.x-api-key = "${{KEY}}"\n'
            for source in replies
        ]
        (tmp_path / "feeds.toml").write_text("".join(tables))
        words = ("serve", "--workers", "2", "--realtime", tmp_path / "feeds.toml")
        with serving(*words, MASIR_STORE=city.address, KEY="hidden") as service:
            eventually(lambda: start() == "08:01" and len(asked) > 9)
            eventually(lambda: 100 <= age("trips") < math.inf and 100 <= age("frozen") < math.inf)
            assert age("down") == math.inf
            eventually(lambda: service.get("/api/v1/networks/city/vehicles")["numberMatched"] == 1)
            (poller,) = (
                each for each in psutil.Process(service.process.pid).children() if "poll" in each.cmdline()
            )
            assert service.output().count("HTTP 500") == 1
    assert {each["x-api-key"] for each in asked} == {"hidden"}
    eventually(lambda: not poller.is_running())
