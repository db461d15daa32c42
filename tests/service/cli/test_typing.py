"""Options as people type them, help, Ctrl-C, and figures that agree."""

import json
import re
import signal
import subprocess
import sys

import pytest
import typer
from typer.testing import CliRunner

from graph import open_store
from service.cli import app
from service.serving import server
from tests.support.feeds import DAY, FARES, feed, load

SOLAR_DAY = "۱۴۰۳/۰۲/۲۵"  # DAY
TIMETABLE = """
    bus 11: A 08:30:10, B 08:47:50
    bus 12: A 08:31:50, B 09:12:05
"""


def masir(*words):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.setenv("MASIR_STORE", str(tmp_path / "store"))
    monkeypatch.chdir(tmp_path)
    with open_store() as store:
        store.publish("town", load(feed(TIMETABLE, fare_attributes=FARES + "any,1.40,EUR"))[0])


def lines_found(*options):
    plan = json.loads(masir("route", "town", "A", "B", "--json", *options))
    return [itinerary["legs"][0]["routeShortName"] for itinerary in plan["itineraries"]]


def test_route_takes_typed_times_and_persian_digits(town):
    assert lines_found("--time", "2024/5/14 8:31") == ["12"]
    assert lines_found("--time", "1715668200") == ["11"]
    morning = ("--time", f"{SOLAR_DAY} ۸:۳۰")
    assert lines_found(*morning, "--max-fare", "۱٫۵", "--max-transfers", "۰", "--weights", "time:۱٫۵") == [
        "11"
    ]
    assert lines_found(*morning, "--max-fare", "۱/۳") == []
    assert lines_found(*morning, "--banned-routes", "۱۱") == ["12"]


def test_analyses_take_them_too(town, tmp_path):
    period = ("--date", SOLAR_DAY, "--from", "۸", "--to", "10am")
    (tmp_path / "demand.csv").write_text("from,to,demand\nA,B,10")
    assigned = masir("assign", "town", *period, "--demand", "demand.csv", "--capacity", "bus=۸۰٫۵", "--json")
    assert json.loads(assigned)["period"] == {"date": DAY, "from": "08:00", "to": "10:00"}

    window = ("--time", f"{SOLAR_DAY} ۸:۰۰", "--window", "۶۰۰", "--percentiles", "۲۵،۵۰")
    masir("matrix", "town", *window, "--no-fares", "--out", "times.csv")
    assert "duration_p25" in (tmp_path / "times.csv").read_text()
    assert "2 links" in masir("export", "town", "--bbox", "۹٫۵،۴۹،۱۱،۵۱", "--tables", "all")
    assert "1 links" in masir("export", "town", "--routes", "۱۲", "--tables", "one")


def test_a_duration_is_the_difference_of_the_clock_times_beside_it(town):
    shown = masir("route", "town", "A", "B", "--time", f"{DAY} 8:30", "--search-window", 600)
    assert re.search("08:30 +08:47 +17 min", shown)  # 17 min 40 s
    assert re.search("08:31 +09:12 +41 min", shown)  # 40 min 15 s


@pytest.mark.parametrize(
    ("words", "address"),
    [
        (["demo", "--port", "8150"], "127.0.0.1:8150"),
        (["serve", "--port", "۸۱۵۰", "--bind", "[::1]:80"], "[::1]:8150"),
        (["serve", "--port", "8150", "--bind", "localhost"], "localhost:8150"),
        (["serve", "--bind", "8150"], "127.0.0.1:8150"),
    ],
)
def test_the_port_can_be_given_alone(words, address, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(server, "serve", lambda store, bind, *_: asked.append(bind))
    monkeypatch.setattr("service.cli.serving.compile_stages", lambda names: None)
    monkeypatch.setenv("MASIR_API_TOKEN", "secret")
    monkeypatch.setenv("MASIR_ACCESS_LOG", "0")
    masir(*words, "--store", tmp_path)
    assert asked == [address]


def every_command(command, words=()):
    yield words
    for name, inner in getattr(command, "commands", {}).items():
        yield from every_command(inner, (*words, name))


def test_help_is_in_words():
    for words in every_command(typer.main.get_command(app)):
        assert not re.findall(r"<.*?>|[{}]|[<>]=", masir(*words, "--help")), words
    assert re.search(r"--walk-radius +NUMBER", masir("load", "--help"))


@pytest.mark.parametrize(
    "interrupt",
    [
        "press()",
        # As NumPy does while it loads.
        "try: press()\n            except KeyboardInterrupt: raise ImportError('cannot load')",
        # In a finaliser, where Python prints an exception and carries on.
        "weakref.finalize(Hook(), press); time.sleep(30)",
    ],
)
@pytest.mark.parametrize("module", ["typer", "graph"])
def test_ctrl_c_while_a_command_starts_is_quiet(interrupt, module):
    script = f"""
import signal, sys, time, weakref
signal.signal(signal.SIGINT, signal.default_int_handler)
def press(): signal.raise_signal(signal.SIGINT)
class Hook:
    def find_spec(self, name, *_):
        if name == {module!r}:
            sys.meta_path.remove(self)
            {interrupt}
sys.meta_path.insert(0, Hook())
from service.cli import main
main()
"""
    done = subprocess.run([sys.executable, "-c", script, "networks"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.strip()) == (128 + signal.SIGINT, "", "")
