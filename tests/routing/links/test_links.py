"""The three methods on networks with no clock."""

import csv
import json
import tempfile
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np
import pytest

from graph import Disruption, LiveState, Settings
from loaders import load_network
from routing import Colony, Query, QueryError, Router
from routing.ants.quality import quality
from tests.support.exhaustive import front
from tests.support.feeds import as_csv
from tests.support.processes import reference
from tests.support.size import seeds

METHODS = ["exact", "ants", "epsilon"]


def network(links, change_time=180):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "links.csv").write_text(links)
        return Router.of(load_network([folder], Settings(change_time=change_time))[0])


def known(name):
    folder = reference(f"cases/links/{name}")
    return Router.of(load_network([folder], Settings(change_time=180))[0]), folder


def points(plan, criteria=("time", "cost", "changes")):
    totals = [
        {
            "time": each["duration"],
            "cost": each["fare"]["amount"],
            "changes": each["transfers"],
            **each.get("totals", {}),
        }
        for each in plan["itineraries"]
    ]
    return sorted(tuple(total[name] for name in criteria) for total in totals)


def every_path(links, stop, target, path=()):
    if stop == target:
        yield path
        return
    for link in links:
        if link["from"] == stop and all(link["to"] != earlier["from"] for earlier in path):
            yield from every_path(links, link["to"], target, (*path, link))


def totals_of(path):
    changes = sum(
        (one["mode"], one["line"]) != (other["mode"], other["line"]) for one, other in pairwise(path)
    )
    totals = {name: round(sum(link[name] for link in path), 6) for name in ("time", "cost", "co2", "noise")}
    return totals | {"time": totals["time"] * 60 + 180 * changes, "changes": changes}


@pytest.mark.parametrize("seed", seeds(120))
def test_every_method_against_all_paths(seed):
    random = Random(seed)
    links = [
        {
            "from": origin,
            "to": target,
            "mode": random.choice(["bus", "bus", "taxi"]),
            "line": random.choice("12"),
        }
        | {
            "time": random.randint(0, 9),
            "cost": random.randint(0, 9) / 10,
            "co2": random.randint(0, 5),
            "noise": random.randint(0, 3),
        }
        for origin, target in [
            ("A", "B"),
            ("F", "G"),
            *(sorted(random.sample("ABCDEFG", 2), reverse=random.random() < 0.25) for _ in range(24)),
        ]
    ]
    criteria = random.sample(["time", "cost", "changes", "co2", "noise"], random.randint(1, 4))
    limits = {
        "time": random.choice([None, 900]),
        "cost": random.choice([None, 0.9]),
        "changes": random.choice([None, None, 1]),
    }
    paths = [totals_of(path) for path in every_path(links, "A", "G")]
    allowed = [
        tuple(path[name] for name in criteria)
        for path in paths
        if all(most is None or path[name] <= most for name, most in limits.items())
    ]

    router = network(as_csv(links))
    options = {
        "criteria": criteria,
        "max_travel_time": limits["time"],
        "max_fare": limits["cost"],
        "max_transfers": limits["changes"],
    }
    for method in METHODS:
        plan = router.plan(
            Query("A", "G", method=method, colony=Colony(iterations=100), timeout=600, **options)
        )
        assert points(plan, criteria) == front(allowed), method
        for legs in (each["legs"] for each in plan["itineraries"]):
            assert ["A", *(leg["to"]["stopId"] for leg in legs)] == [
                *(leg["from"]["stopId"] for leg in legs),
                "G",
            ]


def test_a_change_of_line_takes_time_and_the_first_boarding_does_not():
    router = network(
        "from,to,mode,line,time,cost\nA,B,metro,1,2,0.1\nB,C,metro,1,2,0.2\nC,D,metro,2,1.5,1\nD,E,bus,2,1,0"
    )
    (only,) = router.plan(Query("A", "E"))["itineraries"]
    assert (only["duration"], only["transfers"], only["modeChanges"], only["fare"]["amount"]) == (
        750,
        2,
        1,
        1.3,
    )
    assert [(leg["mode"], leg["routeShortName"], leg["duration"]) for leg in only["legs"]] == [
        ("METRO", "1", 240),
        ("METRO", "2", 90),
        ("BUS", "2", 60),
    ]
    assert [stop["stopId"] for stop in only["legs"][0]["intermediateStops"]] == ["B"]
    assert router.plan(Query("E", "A"))["reasonCode"] == "no-connection"


def test_there_is_no_default_cap_on_changes():
    router = network(
        "from,to,line,time\n" + "\n".join(f"{stop},{stop + 1},{stop % 2},1" for stop in range(60))
    )
    assert router.plan(Query("0", "60"))["itineraries"][0]["transfers"] == 59


def test_an_unknown_criterion_lists_the_known_ones():
    with pytest.raises(QueryError, match="time, fare, changes, co2; not 'noise'"):
        network("from,to,time,co2\nA,B,1,1").plan(Query("A", "B", criteria="time,noise"))


@pytest.mark.parametrize(
    ("name", "method"), [("random-15", "epsilon"), ("random-15", "exact"), ("random-300", "exact")]
)
def test_fronts_are_the_known_ones(name, method):
    router, folder = known(name)
    for case in json.loads((folder / "expected.json").read_text())["cases"]:
        plan = router.plan(Query(*case["query"].values(), method=method, timeout=600))
        assert (points(plan), plan["exact"]) == (sorted(map(tuple, case["front"])), True)


def test_netmakers_published_front_sizes():
    router, folder = known("netmaker-10k")
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        plan = router.plan(Query(row["from"], row["to"], criteria="time,cost,co2", timeout=600))
        assert len(plan["itineraries"]) == int(row["front_size"])


def test_ants_repeat_by_seed_and_are_never_called_exact():
    router, _ = known("random-100")
    plans = [
        router.plan(Query("1", "77", method="ants", colony=Colony(seed=seed, iterations=2)))
        for seed in (5, 5, 6)
    ]
    assert plans[0] == plans[1] != plans[2]
    assert (plans[0]["complete"], plans[0]["exact"]) == (True, False)


def test_ants_are_lost_without_visibility():
    router, _ = known("random-300")
    exact = set(points(router.plan(Query("1", "200"))))
    seeing, blind = (
        router.plan(Query("1", "200", method="ants", colony=Colony(beta=beta, iterations=100)))
        for beta in (1, 0)
    )
    assert len(exact & set(points(seeing))) > 2 * len(exact & set(points(blind)))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_obeys_a_deadline_and_a_cap(method):
    router = network(
        "from,to,time,cost\n" + "\n".join(f"A,B,{minutes},{10 - minutes}" for minutes in range(10))
    )
    late = router.plan(Query("A", "B", method=method, timeout=0))
    assert (late["complete"], late["exact"], late["reasonCode"]) == (False, False, "cut-short")
    assert router.plan(Query("A", "B", method=method, max_labels=3))["complete"] is False


def test_a_search_that_is_cut_short_keeps_what_it_found():
    router, _ = known("random-300")
    whole = points(router.plan(Query("1", "200")))
    parts = [points(router.plan(Query("1", "200", max_labels=labels))) for labels in (300, 600, 1200)]
    assert any(0 < len(part) < len(whole) and part == whole[: len(part)] for part in parts)


def test_epsilon_refuses_a_large_network():
    with pytest.raises(QueryError, match="too large for the epsilon method"):
        known("random-300")[0].plan(Query("1", "2", method="epsilon"))


@pytest.mark.parametrize(
    ("origin", "destination"),
    [("Tajrish", "meydan e azadi"), ("تجریش", "میدان آزادی"), ("تجريش", "ميدان\u200cازادي")],
)
def test_tehran_by_latin_or_persian_name(origin, destination):
    router = Router.of(load_network([reference("data/tehran-metro")])[0])
    legs = router.plan(Query(origin, destination))["itineraries"][0]["legs"]
    assert (legs[0]["from"]["stopId"], legs[-1]["to"]["stopId"]) == ("Tajrish", "Meydan-e Azadi")


def test_quality_as_the_paper_measures_it():
    best = np.array([[0.0, 10], [4, 4], [10, 0]])
    found = np.array([[0.0, 10], [7, 8]])
    nns, er, sm, hypervolume = quality(found, best)
    assert (nns, er, sm) == (1, 0.5, pytest.approx(np.std([0, 5], ddof=1)))
    assert hypervolume == pytest.approx((11 * 1 + 4 * 2) / (11 * 1 + 7 * 6 + 1 * 4))


DIAMOND = "from,to,mode,line,time,cost\nA,B,metro,1,1,2\nB,D,metro,1,1,2\nB,E,bus,7,1,1\n"
DIAMOND += "E,D,bus,7,9,0\nA,C,taxi,,3,9\nC,D,taxi,,3,9"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("closure", "fares"),
    [
        ({"type": "stop-closed", "stop_id": "B"}, [4]),
        ({"type": "stop-closed", "stop_id": "D"}, []),
        ({"type": "stop-closed", "stop_id": "B", "end": 1}, [4, 3]),
        ({"type": "link-closed", "from_stop_id": "B", "to_stop_id": "D"}, [18, 3]),
        ({"type": "route-suspended", "route_id": "1"}, [18]),
    ],
)
def test_disruptions(method, closure, fares):
    router = network(DIAMOND).with_live(LiveState.of([Disruption(id="1", **closure)]))
    assert [
        each["fare"]["amount"] for each in router.plan(Query("A", "D", method=method))["itineraries"]
    ] == fares


def test_a_riders_choices():
    router = network(DIAMOND)
    assert [cost for _, cost, _ in points(router.plan(Query("A", "D", via="C")))] == [18]
    assert [cost for _, cost, _ in points(router.plan(Query("A", "D", transit_modes="Taxi,bus")))] == [18]
    assert [cost for _, cost, _ in points(router.plan(Query("A", "D", banned_routes="7")))] == [4]
    thrifty = router.plan(Query("A", "D", weights={"cost": 3, "time": 1}))["itineraries"]
    assert [(each["fare"]["amount"], each["score"], "preferred" in each["tags"]) for each in thrifty] == [
        (3, 0.25, True),
        (4, 0.75, False),
    ]


def test_only_changes_of_mode_may_count():
    router = network("from,to,mode,line,time\nA,B,metro,1,1\nB,C,metro,2,1\nA,C,bus,3,20")
    assert [
        len(router.plan(Query("A", "C", changes=kind))["itineraries"]) for kind in ("vehicles", "modes")
    ] == [2, 1]


def test_one_to_all():
    def reached(**limits):
        found = network(DIAMOND).one_to_all(Query("A", **limits), with_fares=True)["all"]
        return {
            each["place"]["stopId"]: (each["duration"], each["transfers"], each["fare"]) for each in found
        }

    assert reached() == {
        "A": (0, 0, 0),
        "B": (60, 0, 2),
        "C": (180, 0, 9),
        "D": (120, 0, 3),
        "E": (300, 1, 3),
    }
    assert reached(max_fare=3)["D"] == (840, 1, 3)
    assert reached(max_travel_time=150) == {"A": (0, 0, 0), "B": (60, 0, 2), "D": (120, 0, 4)}


def test_a_leg_says_where_its_line_is_heading():
    hops = {"1": "AB BC CD CE", "ring": "PQ QR RP", "": "XY"}
    rows = [f"{hop[0]},{hop[1]},2,{line},yes" for line, pairs in hops.items() for hop in pairs.split()]
    router = network("\n".join(["from,to,time,line,two_way", *rows]))

    def headsign(origin, destination):
        return router.plan(Query(origin, destination))["itineraries"][0]["legs"][0].get("headsign")

    assert headsign("C", "B") == "A"
    assert headsign("A", "B") == "D / E"
    assert headsign("A", "D") == "D"
    assert headsign("P", "Q") is None
    assert headsign("X", "Y") is None
