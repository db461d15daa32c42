"""Access to opportunities, and matrices over a window."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from graph import MasirError, open_store
from loaders import load_network
from service import create_app, measure_access, result_tables, travel_matrix
from service.analysis.access.equity import spread_over_people
from service.cli import app
from service.jobs import process
from tests.support.feeds import DAY, FARES, RULES, feed, latitude, write

# The bus leaves every half hour, and the dear train every ten minutes.
CITY = feed(
    "\n".join(
        [
            *(f"bus 1: A {hour}:{at:02}, B {hour}:{at + 20}" for hour in ("08", "09") for at in (0, 30)),
            *(f"rail 2: A {hour}:{at}0, C {hour}:{at}8" for hour in ("08", "09") for at in range(6)),
        ]
    ),
    {"A": 0, "B": 6_000, "C": 12_000},
    fare_attributes=FARES + "bus,1.00,EUR,0,\nrail,3.00,EUR,0,",
    fare_rules=RULES + "bus,1,,,\nrail,2,,,",
)
ZONES = pd.DataFrame(
    {
        "id": ["home", "mill", "port", "farm"],
        "lat": list(map(latitude, (-120, 6_000, 12_000, 30_000))),
        "lon": 10,
        "population": [300, 0, 0, 100],
        "jobs": [1, 10, 100, 0],
        "schools": [0, 2, 0, 0],
    }
)
MORNING = f"{DAY}T08:00"


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    folder = tmp_path_factory.mktemp("access")
    ZONES.to_csv(folder / "zones.csv", index=False)
    with open_store(folder / "store") as store:
        store.publish("city", load_network([write(CITY, folder / "feed")], zones=folder / "zones.csv")[0])
        store.publish("bare", load_network([folder / "feed"])[0])
        yield store


def from_home(city, **options):
    return measure_access(city, "city", time=MORNING, **options)["zones"][0]["reached"]


def test_a_zone_counts_if_enough_departures_reach_it_in_time(city):
    """The mill takes 2 minutes on foot, 20 by bus, and a wait of 0.5 to 29.5."""
    assert from_home(city, within=36.5) == 111
    assert from_home(city, within=36) == 101
    assert from_home(city, within=36, percentile=25) == 111
    assert from_home(city, within=51, percentile=100) == 101
    assert from_home(city, to="Schools") == 2
    assert from_home(city, max_walk_time=60) == 1


def test_a_budget_leaves_out_what_only_a_dear_journey_reaches(city):
    result = measure_access(city, "city", date=DAY, time="8:00", max_fare=2.5)
    assert (result["zones"][0]["reached"], result["departures"]) == (11, 5)
    assert result["budget"] == {"amount": 2.5, "currency": "EUR", "meanWithout": 111 * 0.75}
    assert from_home(city, max_fare=3) == 111


def test_zones_come_and_go_as_data_frames(city):
    result = measure_access(city, "bare", zones=ZONES)
    assert list(result_tables(result)["zones"]["reached"]) == [111, 10, 100, 0]
    assert (result["residentsWithNone"], result["residentsFarFromStops"]) == (100, 100)
    assert result["gini"] == pytest.approx(0.25)
    assert result["palma"] == pytest.approx(111 / (111 * 0.15 / 0.4))


@pytest.mark.parametrize("seed", range(5))
def test_the_gini_index_is_half_the_relative_difference_between_two_residents(seed):
    reached, residents = np.random.default_rng(seed).integers(0, 9, (2, 20))
    everyone = np.repeat(reached, residents)
    expected = np.abs(everyone - everyone[:, None]).mean() / everyone.mean() / 2
    assert spread_over_people(reached * 1.0, residents * 1.0)["gini"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("network", "options", "words"),
    [
        ("bare", {}, "bare has no zones"),
        ("city", {"to": "clinics"}, "The zones count population, jobs, schools"),
        ("city", {"date": "2031-01-01"}, "runs from 2024-01-01"),
        ("city", {"time": "03:00"}, "Nothing runs"),
        ("city", {"time": MORNING, "date": DAY}, "Give the date once"),
        ("city", {"percentile": 0}, "A percentile is over 0"),
        ("city", {"budget": 3}, "no option 'budget'"),
        ("city", {"zones": ZONES.assign(lat=ZONES["lon"], lon=ZONES["lat"])}, "swapped"),
    ],
)
def test_what_cannot_be_measured_is_refused_in_words(city, network, options, words):
    with pytest.raises(MasirError, match=words):
        measure_access(city, network, **options)


def test_the_command_writes_a_report(city, tmp_path):
    words = ["access", "city", "--to", "jobs", "--within", "45", "--json", "--out", str(tmp_path)]
    done = CliRunner().invoke(app, [*words, "--store", city.address])
    assert json.loads(done.stdout)["mean"] == 111 * 0.75
    assert "can reach 83.2 jobs, or 75% of all" in (tmp_path / "report.html").read_text()
    assert len(json.loads((tmp_path / "plan.geojson").read_text())["features"]) == 4


def test_a_matrix_between_zones_has_a_column_for_each_percentile(city):
    window = {"time": MORNING, "window": 3600, "percentiles": "100,50", "max_travel_time": 2400}
    matrix = travel_matrix(city, "city", between="zones", origins=["home"], fares=True, **window)
    assert list(matrix["to"]) == ["home", "mill", "port"]
    assert list(matrix["duration_p50"]) == [0, 36.5 * 60, 14.5 * 60]
    np.testing.assert_array_equal(matrix["duration_p100"], [0, np.nan, 19.5 * 60])
    assert list(matrix["fare"]) == [0, 1, 3]


def test_a_table_is_of_points_unless_its_ids_are_stops(city):
    def seconds(origins, **options):
        matrix = travel_matrix(city, "city", origins=origins, destinations="C", time=MORNING, **options)
        return list(matrix["duration"])

    assert seconds(ZONES[:1]) == [18 * 60]
    assert seconds(ZONES[:1].assign(id="A")) == [8 * 60]
    assert seconds(ZONES[:1].assign(id="A"), between="points") == [18 * 60]
    with pytest.raises(MasirError, match="No stop has the id or name 'home'"):
        seconds(ZONES[:1], between="stops")
    with pytest.warns(UserWarning, match="For 60 minutes, give 3600"):
        travel_matrix(city, "city", time=MORNING, window=60)


@pytest.mark.parametrize(
    ("route", "fields", "table", "row"),
    [
        ("access", {"within": "36", "date": DAY, "time": "08:00"}, "by-zone", "home,300.0,101.0"),
        ("matrices", {"between": "zones", "time": MORNING, "window": "3600"}, "matrix", "home,port,870,0"),
    ],
)
def test_both_run_as_jobs(city, monkeypatch, route, fields, table, row):
    monkeypatch.setenv("MASIR_API_TOKEN", "open-sesame")
    service = create_app(city.address)
    client = service.test_client()
    headers = {"Authorization": "Bearer open-sesame"}
    job = client.post(f"/api/v1/jobs/{route}", data={"network": "city", **fields}, headers=headers).json
    monkeypatch.setenv("MASIR_PROCESSES", "1")
    monkeypatch.setattr(process, "begin_as_child", lambda: None)  # it runs in this process
    monkeypatch.setattr(process, "start_logging", lambda: None)
    process.run_job(city.address, city.jobs.change(city.jobs.get(job["id"]), state="running"))
    assert row in client.get(f"/api/v1/jobs/{job['id']}/tables/{table}.csv").text
    service.extensions["masir"].close()
