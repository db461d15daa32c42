import itertools
import json
import math
import random
from statistics import mean

import pytest

from planning import StudyError, plan_stations
from planning.solving.checking import CheckError
from planning.stations.check import check_stations
from tests.support.processes import ROOT, reference
from tests.support.studies import VILLAGES, study

CITY = "cases/siting/san-francisco"


def test_san_francisco_and_its_frontier():
    expected = json.loads(reference(f"{CITY}/expected.json").read_text())
    robust = plan_stations(study("stations", reference(CITY)))
    neutral = plan_stations(study("stations", reference(CITY), None, "robustness=0"), frontier=True)
    assert neutral["frontierComplete"]
    wanted = [expected["robust"], expected["expectedOnly"], *expected["frontierAtRobustness0"]]
    for plan, right in zip([robust, neutral, *neutral["frontier"]], wanted, strict=True):
        assert plan["stations"] == right.pop("stations")
        assert {key: plan[key] for key in right} == pytest.approx(right)


class Tiny:
    """A random study, and the figures of any set of its stations, with none of the product's code."""

    def __init__(self, seed):
        draw = random.Random(seed)

        def row(*sizes):
            fuzzy = [sorted(draw.randint(size // 3, size) for _ in range(4)) for size in sizes]
            return (round(draw.uniform(0, 3), 3), round(draw.uniform(0, 2), 3)), *fuzzy

        self.zones = [row(900) for _ in range(25)]
        self.sites = [row(60, 20_000) for _ in range(8)]

    def files(self):
        def table(rows, *names):
            heading = ["id", "x", "y", *(f"{name}_{corner}" for name in names for corner in (1, 2, 3, 4))]
            cells = [[number, *itertools.chain(*row)] for number, row in enumerate(rows)]
            return "\n".join(",".join(map(str, line)) for line in (heading, *cells))

        return {
            "zones.csv": table(self.zones, "population"),
            "candidates.csv": table(self.sites, "dwell_seconds", "through_riders"),
            "existing.csv": "id,x,y\nold,0,0",
            "study.toml": "max_stations = [1, 5, 5, 6]\naccess_speed_kmh = 3.6\nfrontier_points = 200",
        }

    def metres(self, opened):
        """By zone: its people, and how far they go before and after."""
        for home, people in self.zones:
            before = 1000 * math.hypot(*home)
            near = [1000 * math.dist(home, self.sites[site][0]) for site in opened]
            yield people, before, min([before, *(metres for metres in near if metres <= 800)])

    def saving(self, opened, gain, loss):
        access = sum(gain(people) * (before - after) for people, before, after in self.metres(opened))
        return access - sum(loss(self.sites[site][1]) * loss(self.sites[site][2]) for site in opened)

    def covered(self, opened):
        return sum(mean(people) for people, before, after in self.metres(opened) if after <= 800 < before)

    def choices(self, most):
        return [each for count in range(most + 1) for each in itertools.combinations(range(8), count)]


@pytest.mark.parametrize("seed", range(12))
def test_every_model_agrees_with_brute_force(tmp_path, seed):
    tiny = Tiny(seed)

    def likely(fuzzy):
        return mean(fuzzy[1:3])

    def robust(opened):
        return (tiny.saving(opened, mean, mean) + tiny.saving(opened, min, max)) / 2

    models = {
        "model=crisp": (5, lambda opened: tiny.saving(opened, likely, likely)),
        "robustness=0 confidence=0.75": (2, lambda opened: tiny.saving(opened, mean, mean)),
        "robustness=1 confidence=1": (1, lambda opened: tiny.saving(opened, min, max)),
        "confidence=auto overrun_penalty=9e5": (
            3,
            lambda opened: robust(opened) - 9e5 * max(0, len(opened) - 1),
        ),
        "": (3, robust),
    }
    for settings, (most, worth) in models.items():
        plan = plan_stations(
            study("stations", tmp_path, tiny.files(), *settings.split()), frontier=not settings
        )
        assert plan["status"] == "optimal"
        assert plan["objective"] == pytest.approx(max(map(worth, tiny.choices(most)))), settings
        assert plan["objective"] == pytest.approx(worth(list(map(int, plan["stations"]))))

    points = {(tiny.covered(opened), robust(opened)) for opened in tiny.choices(3)}
    unbeaten = [a for a in points if not any(b != a and b[0] >= a[0] and b[1] >= a[1] for b in points)]
    assert plan["frontierComplete"]
    assert [each["newlyCovered"] for each in plan["frontier"]] == [covered for covered, _ in sorted(unbeaten)]


def test_the_two_plans_are_compared_on_the_same_seeded_draws():
    def comparison(*settings):
        return plan_stations(study("stations", ROOT / "examples/stations", None, *settings))["comparison"]

    assert comparison() == comparison("model=crisp") != comparison("seed=1")


@pytest.mark.parametrize("seed", range(4))
def test_of_equal_candidates_the_first_listed_open_whatever_the_rounding(tmp_path, seed):
    draw = random.Random(seed)
    places = [f"{site},{2 * site},0" for site in range(40)]
    files = {
        "zones.csv": "\n".join(
            ["id,x,y,population", *(f"{place},{1000 + draw.uniform(-1e-12, 1e-12)}" for place in places)]
        ),
        "candidates.csv": "\n".join(["id,x,y", *places]),
        "study.toml": "max_stations = 3\nfallback_distance_m = 2000\ndwell_seconds = 30\nthrough_riders = 10",
    }
    assert plan_stations(study("stations", tmp_path, files))["stations"] == ["0", "1", "2"]


def test_candidates_can_be_spaced_along_links(tmp_path):
    files = VILLAGES | {"candidates.csv": None, "links.csv": "from,to\nWest,East"}
    plan = plan_stations(study("stations", tmp_path, files, "candidate_spacing_m=1900"))
    assert [site["x"] for site in plan["candidates"]] == [10, 8, 6, 4, 2]
    assert [site["x"] for site in plan["candidates"] if site["opened"]] == [4]


def test_no_station_opens_where_it_delays_more_than_it_saves(tmp_path):
    plan = plan_stations(study("stations", tmp_path, VILLAGES, "through_riders=1e6"))
    assert (plan["status"], plan["stations"], plan["expectedSaving"]) == ("optimal", [], 0)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"existing.csv": None}, "set fallback_distance_m"),
        ({"candidates.csv": None}, "needs candidates.csv"),
        ({"existing.csv": "id,lat,lon\nWest,50,10"}, "must all have lat and lon, or all x and y"),
        ({"study.toml": "max_stations = 1"}, "Candidate 'four' has no dwell_seconds"),
    ],
)
def test_a_study_that_lacks_something_says_what(tmp_path, change, words):
    with pytest.raises(StudyError, match=words):
        plan_stations(study("stations", tmp_path, VILLAGES | change))


@pytest.mark.parametrize(
    ("corruption", "words"),
    [
        ({"stations": ["four", "eight"]}, "number of stations"),
        ({"stations": ["four", "four"]}, "listed twice"),
        ({"stations": ["West"]}, "no candidate"),
        ({"stations": ["eight"]}, "expectedSaving"),
        ({"worstSaving": 1}, "worstSaving"),
        ({"newlyCovered": 1400}, "newlyCovered"),
        ({"objective": 0}, "objective"),
    ],
)
def test_the_checker_rejects_a_corrupted_plan(tmp_path, corruption, words):
    read = study("stations", tmp_path, VILLAGES)
    plan = plan_stations(read)
    check_stations(read, plan)
    with pytest.raises(CheckError, match=words):
        check_stations(read, plan | corruption)
