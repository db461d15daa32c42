import json
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from graph import open_store
from loaders import LoadError, load_network
from planning import StudyError, plan_hubs
from planning.hubs.bound import upper_bound
from planning.hubs.check import check_hubs
from planning.hubs.exact import count_designs
from planning.hubs.operation import operate
from planning.hubs.problem import Design, Problem
from planning.solving.checking import CheckError
from planning.solving.solver import Solver
from service.outputs import describe
from tests.support.hubs import BruteForce, random_study
from tests.support.processes import reference
from tests.support.size import seeds
from tests.support.studies import FORK, study, write_study


def plan(folder, *overrides, files=FORK, **options):
    return plan_hubs(study("hubs", folder, files, *overrides), **options)


@pytest.mark.parametrize("method", ["exact", "milp", "search"])
def test_a_design_worked_by_hand(tmp_path, method):
    """100 go from A to B on the hub line. Of the 80 from C, the spoke has room for 50, who change at A."""
    result = plan(tmp_path, f"method={method}")
    assert (result["hubLines"], result["spokeLines"]) == ([["A", "B"]], [["A", "C"]])
    assert result["profitBreakdown"] == pytest.approx(
        {
            "revenue": 10 * (100 * 12 + 50 * 13),
            "hubOperation": 150 * 12,
            "spokeOperation": 2 * 50 * 5,
            "hubTrack": 12 * 30,
            "spokeTrack": 5 * 10,
            "hubStations": 200,
            "spokeStations": 50,
        }
    )
    assert result["serviceHours"] == pytest.approx(150 * 12 / 60 + 50 * (5 / 25 + 0.1))
    assert result["shareServed"] == pytest.approx(150 / 181)
    assert [stop["role"] for stop in result["stops"]] == ["hub", "hub", "spoke", None]
    assert result["status"] == ("feasible" if method == "search" else "optimal")


@pytest.mark.parametrize("seed", seeds(12))
def test_the_programme_and_the_exact_method_agree(seed):
    stops = 5 if seed < 6 else 4
    exact, programme = (
        plan_hubs(random_study(seed, stops, 1, method=method)) for method in ("exact", "milp")
    )
    assert exact["status"] == programme["status"] == "optimal"
    assert exact["objective"] == pytest.approx(programme["objective"], rel=1e-6)
    assert upper_bound(Problem.of(random_study(seed, stops, 1))) >= exact["objective"]


@pytest.mark.parametrize("seed", seeds(12))
def test_with_two_hub_lines_every_method_agrees_with_brute_force(seed):
    brute = BruteForce(random_study(seed, 4, 2))
    best = brute.best()
    for method in ("exact", "milp", "search"):
        assert plan_hubs(random_study(seed, 4, 2, method=method))["objective"] == pytest.approx(
            best, rel=1e-6
        )
    lone_hubs = 4
    assert count_designs(Problem.of(brute.study), 1e9) == len(list(brute.designs())) + lone_hubs


@pytest.mark.parametrize("seed", range(4))
def test_a_larger_design_is_costed_as_by_its_paths(seed):
    drawn = random_study(seed, 8, 3, track="anywhere", max_line_km=100)
    hub_lines = ["ABC", "BCD", "DAE"]
    spokes = ["CFG", "CH"]
    design = Design.of(
        *([[ord(stop) - 65 for stop in line] for line in lines] for lines in (hub_lines, spokes))
    )
    operation = operate(Problem.of(drawn), design, Solver(drawn.settings))
    assert operation.objective == pytest.approx(BruteForce(drawn).objective(hub_lines, spokes))


@pytest.mark.parametrize("case", ["ap5-s1", "ap7-s3", "ap10-s3"])
def test_the_reference_cases(case):
    folder = reference(f"cases/hubs/{case}")
    expected = json.loads((folder / "expected.json").read_text())
    found = plan_hubs(study("hubs", folder), value_of_information=case == "ap7-s3")
    for field in expected.keys() & found.keys():
        if "Lines" in field:
            assert found[field] == expected[field]
        else:
            assert found[field] == pytest.approx(expected[field], rel=1e-6, abs=1e-3)
    methods = ["search"]
    if case == "ap5-s1":  # the programme is too slow for the others
        methods.append("milp")
    for method in methods:
        other = plan_hubs(study("hubs", folder, None, f"method={method}"))
        assert other["objective"] == pytest.approx(expected["objective"])


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_the_frontier_is_the_same_by_the_programme(seed):
    exact, programme = (
        plan_hubs(random_study(seed, 4, 1, method=method, frontier_points=4), frontier=True)
        for method in ("exact", "milp")
    )
    points = [
        [(point["serviceHours"], point["profit"]) for point in each["frontier"]]
        for each in (exact, programme)
    ]
    assert np.array(points[0]) == pytest.approx(np.array(points[1]), rel=1e-6)
    assert points[0][0] == (0, 0)
    assert len(points[0]) >= 3
    assert (np.diff(points[0], axis=0) > 0).all()
    assert not exact["frontierComplete"]


def test_foresight_and_the_mean_are_valued(tmp_path):
    """One line can be built. The mean demand would fill the one to B, which in truth is mostly empty."""
    files = FORK | {
        "demand.csv": "scenario,from,to,demand,probability\nboom,A,B,600,25%\nboom,A,C,100,\nbust,A,C,100,75%"
    }
    result = plan(tmp_path, "spoke.lines=0", "hub.capacity=100", files=files, value_of_information=True)
    to_b = 100 * 12 * 9 - 560
    to_c = 100 * 5 * 9 - 350
    b_cost = 560
    assert result["objective"] == pytest.approx(to_c)
    assert result["waitAndSee"] == pytest.approx(0.25 * to_b + 0.75 * to_c)
    assert result["meanDemandObjective"] == pytest.approx(0.25 * to_b - 0.75 * b_cost)
    assert result["vssPercent"] == pytest.approx(100 * (1 - (0.25 * to_b - 0.75 * b_cost) / to_c))


def test_a_sweep_plans_afresh_for_each_value(tmp_path):
    swept = plan(tmp_path, "sweep.revenue_per_km=[1, 10]", "sweep.hub_discount=[0.9]")
    assert [(row["setting"], row["value"]) for row in swept["sweep"]] == [
        ("hub_discount", 0.9),
        ("revenue_per_km", 1),
        ("revenue_per_km", 10),
    ]
    assert swept["sweep"][0]["profit"] == pytest.approx(plan(tmp_path, "hub_discount=0.9")["profit"])
    assert [row["profit"] for row in swept["sweep"][1:]] == [0, swept["profit"]]


def test_sampled_scenarios_repeat_with_their_seed_and_keep_the_mean_and_spread(tmp_path):
    def sampled(*more):
        return Problem.of(study("hubs", tmp_path, FORK, "scenarios=1000", *more)).demand[:, 0, 1]

    assert (sampled() == sampled()).all()
    assert (sampled() != sampled("seed=1")).all()
    assert (sampled().mean(), sampled().std()) == pytest.approx((100, 30), rel=0.1)


def test_a_search_repeats_and_one_cut_short_claims_no_more_than_it_knows():
    first, second = (plan_hubs(random_study(1, 12, 2, method="search", effort=0.05)) for _ in range(2))
    assert first == second
    hurried = plan_hubs(random_study(2, 14, 1, method="exact", time_limit=0.3))
    assert (hurried["status"], hurried["bound"] > hurried["objective"] > 0) == ("feasible", True)
    assert plan_hubs(random_study(2, 30, 2, time_limit=0.3))["method"] == "search"


@pytest.mark.parametrize(("method", "columns", "hub_lines"), [("exact", 2, 1), ("search", 4, 2)])
def test_rounding_does_not_choose_among_mirror_images(tmp_path, method, columns, hub_lines):
    """On a grid with even demand, every design ties with its reflections."""
    cells = list(product(range(columns), range(3)))
    settings = (
        f"method={method}",
        f"hub.lines={hub_lines}",
        "hub.max_stations=3",
        "spoke.lines=2",
        "effort=0.1",
    )

    def design(seed):
        random = np.random.default_rng(seed)

        def noisy(value):
            return value * (1 + random.uniform(-1e-15, 1e-15))

        stops = [f"{row},{noisy(3 * x)},{noisy(3 * y)}" for row, (x, y) in enumerate(cells)]
        demand = [f"{origin},{target},{noisy(5)}" for origin, target in permutations(range(len(cells)), 2)]
        files = FORK | {
            "stops.csv": "\n".join(["id,x,y", *stops]),
            "demand.csv": "\n".join(["from,to,demand", *demand]),
        }
        result = plan(tmp_path, *settings, files=files)
        return result["hubLines"], result["spokeLines"]

    first, *others = map(design, range(5))
    assert all(first)
    assert others == [first] * 4


@pytest.mark.parametrize("method", ["exact", "search"])
def test_ctrl_c_returns_the_best_design_so_far(method):
    heard = []

    def progress(doing, share):
        heard.append(doing)
        if len(heard) == 30:
            raise KeyboardInterrupt

    result = plan_hubs(random_study(2, 14, 1, method=method), progress=progress, frontier=True)
    assert (result["status"], result["objective"] > 0, "frontier" in result) == ("feasible", True, False)


def test_track_follows_the_links_and_costs_nothing_where_it_exists(tmp_path):
    links = FORK | {"links.csv": "from,to,mode\nA,B,rail\nB,C,bus"}
    assert plan(tmp_path, "max_line_km=13", files=links)["spokeLines"] == [["B", "C"]]
    assert plan(tmp_path, "existing_track=['Rail']", files=links)["profitBreakdown"]["hubTrack"] == 0
    assert (
        plan(tmp_path, files=links | {"existing.csv": "from,to\nC,A"})["profitBreakdown"]["spokeTrack"] == 0
    )


def test_a_stored_network_gives_the_same_design_as_its_files(tmp_path, address):
    files = FORK | {"links.csv": "from,to,time\nA,B,5\nA,C,5\nC,D,5"}
    folder = write_study(tmp_path / "own", files)
    with open_store(address) as store:
        network = load_network([folder], demand=folder / "demand.csv")[0]
        store.publish("fork", network)
    stored = study(
        "hubs", tmp_path / "stored", {"study.toml": FORK["study.toml"]}, "network=fork", store=address
    )
    assert plan_hubs(stored) == plan(folder, files=files)


def test_the_ap_format(tmp_path):
    files = {"study.toml": FORK["study.toml"], "ap10.txt": reference("data/ap/ap10.txt").read_text()}
    ours = Problem.of(study("hubs", tmp_path, files))
    assert ours.km == pytest.approx(Problem.of(study("hubs", reference("cases/hubs/ap10-s1"))).km)
    assert ours.demand[0, 0, :3] == pytest.approx([0, 36.99225, 54.50374])


@pytest.mark.parametrize(
    ("files", "setting", "message"),
    [
        ({}, "hub.line=2", "Unknown key 'hub.line'. Did you mean 'hub.lines'"),
        ({}, "spoke.seed=2", r"seed belongs above the first \[table\]"),
        ({}, "hub.speed_kmh=0", "hub.speed_kmh = 0: Input should be greater than 0"),
        ({}, "min_line_km=99", "min_line_km is above max_line_km"),
        ({"links.csv": "from,to\nA,B"}, "existing_track=['tram']", "no mode or line of the links"),
        ({"stops.csv": "id\nA\nB\nC\nD"}, "", "must all have lat and lon"),
        ({"demand.csv": None}, "", "has no demand.csv"),
        ({"demand.csv": "from,to,demand\nA,B,0"}, "", "no demand between its stops"),
        (
            {"demand.csv": "scenario,from,to,demand\nx,A,B,1\n,A,C,1"},
            "",
            "row 3, column scenario: the cell is blank",
        ),
        (
            {"demand.csv": "scenario,from,to,demand\nx,A,B,1\ny,A,C,1"},
            "scenarios=3",
            "2 scenarios of its own",
        ),
        ({"demand.csv": "scenario,from,to,demand,p\nx,A,B,1,.5\ny,A,C,1,.7"}, "", "add up to 1.2"),
        (
            {
                "demand.csv": "scenario,from,to,demand\nx,A,B,1\ny,A,C,1",
                "scenarios.csv": "scenario,probability\nx,1",
            },
            "",
            "no row for the scenario 'y'",
        ),
        ({"scenarios.csv": "scenario,probability"}, "", "scenarios.csv has no row for"),
        ({"stops.csv": None, "ap2.txt": "2\n0 0\n1 1\n0 x\n1 0"}, "", "ap2.txt, line 4: 'x' is not a number"),
        ({"stops.csv": None, "ap2.txt": "2\n0 0\n1 1\n0 1"}, "", "not in the AP format"),
    ],
)
def test_mistakes_are_explained(tmp_path, files, setting, message):
    with pytest.raises((StudyError, LoadError), match=message):
        plan(tmp_path, setting or "seed=0", files=FORK | files)


def test_the_checker_catches_what_is_wrong(tmp_path):
    drawn = study("hubs", tmp_path, FORK)
    problem = Problem.of(drawn)
    result = plan_hubs(drawn)
    riders = operate(problem, Design.of([[0, 1]], [[0, 2]]), Solver(drawn.settings))
    check_hubs(problem, result, riders)
    from_c = np.array([origin == 2 for origin, _ in riders.pairs])
    for fault, changes, other in (
        ("profit is stated", {"profit": result["profit"] + 1}, riders),
        ("too many stations", {"hubLines": [["A", "B", "D"]]}, riders),
        ("not all connected", {"spokeLines": [["D", "C"]]}, riders),
        ("on another line", {"spokeLines": [["A", "B"]]}, riders),
        ("do not join up", {}, replace(riders, riding=riders.riding / 2)),
        ("beyond a pair's demand", {}, replace(riders, served=riders.served * 2)),
        ("edge's load", {}, replace(riders, served=riders.served + 30 * from_c, riding=riders.riding * 1.2)),
    ):
        with pytest.raises(CheckError, match=fault):
            check_hubs(problem, result | changes, other)
    with pytest.raises(CheckError, match="service time"):
        check_hubs(replace(problem, hours_limit=40), result, riders)


def test_a_discount_rate_shrinks_what_is_earned_later_but_not_what_is_built(tmp_path):
    plain = plan_hubs(study("hubs", tmp_path, FORK))
    settings = ("discount_rate=0.1", "years=2", "sweep.revenue_per_km=[10]")
    discounted = plan_hubs(study("hubs", tmp_path, FORK, *settings))
    share = (1 / 1.1 + 1 / 1.21) / 2
    yearly = ("revenue", "hubOperation", "spokeOperation")
    assert discounted["profitBreakdown"] == pytest.approx(
        {part: amount * (share if part in yearly else 1) for part, amount in plain["profitBreakdown"].items()}
    )
    assert discounted["sweep"][0]["profit"] == pytest.approx(discounted["profit"])


def test_a_loose_bound_stays_out_of_the_headline(tmp_path):
    plan = plan_hubs(study("hubs", tmp_path, FORK)) | {"status": "feasible"}
    told = [describe(plan | {"bound": times * plan["objective"]}).standing for times in (1.1, 2)]
    assert ["none is worth over" in each for each in told] == [True, False]
