import itertools
import json
import random

import pytest
from scipy.optimize import linprog

from planning import plan_lines
from planning.lines.check import check_lines
from planning.solving.checking import CheckError
from tests.support.processes import ROOT, reference
from tests.support.size import seeds
from tests.support.studies import CORRIDOR, study

SEVEN = "cases/lines/seven-stations"


def test_the_seven_station_example():
    expected = json.loads(reference(f"{SEVEN}/expected.json").read_text())
    plan = plan_lines(study("lines", reference(SEVEN)))
    assert plan["status"] == "optimal"
    assert [plan[key] for key in ("deviation", "directPassengers", "cost")] == pytest.approx(
        [expected[key] for key in ("deviation", "directPassengers", "cost")]
    )
    cheapest = plan_lines(study("lines", reference(SEVEN), None, "cost_goal=0", "direct_weight=0"))
    assert cheapest["cost"] == pytest.approx(expected["leastFeasibleCost"])


class Tiny:
    """A random study on the path 0-1-2-3, and every plan it has, found with none of the product's code."""

    HOURS = 2

    def __init__(self, seed):
        draw = random.Random(seed)
        pairs = list(itertools.combinations(range(4), 2))
        self.limits = [draw.choice((3, 4, 4)) for _ in range(3)]
        self.demand = {pair: draw.randrange(0, 80, 5) for pair in pairs}
        self.types = {"small": (60, draw.randint(1, 6)), "large": (110, draw.randint(1, 6))}
        lines = draw.sample([(pair, kind) for pair in pairs for kind in self.types], 5)
        self.pool = [(*line, draw.choice((0.5, 1)), draw.randint(0, 9), draw.randint(1, 9)) for line in lines]
        self.plans = [
            (self.cost(runs), self.direct(runs))
            for runs in itertools.product(range(5), repeat=5)
            if self.allows(runs)
        ]

    def files(self):
        tables = {
            "links.csv": [
                "from,to,max_trains",
                *(f"{i},{i + 1},{most}" for i, most in enumerate(self.limits)),
            ],
            "demand.csv": ["from,to,demand", *(f"{a},{b},{count}" for (a, b), count in self.demand.items())],
            "fleet.csv": ["type,capacity,trains", *(f"{k},{c},{n}" for k, (c, n) in self.types.items())],
            "pool.csv": [
                "from,to,type,hours,fixed_cost,cost_per_run",
                *(",".join(map(str, (*pair, *rest))) for pair, *rest in self.pool),
            ],
            "study.toml": [f"period_hours = {self.HOURS}", "frontier_points = 100"],
        }
        return {name: "\n".join(rows) for name, rows in tables.items()}

    def cost(self, runs):
        return sum(
            fixed + each * count for (*_, fixed, each), count in zip(self.pool, runs, strict=True) if count
        )

    def allows(self, runs):
        lines = list(zip(self.pool, runs, strict=True))
        for link, limit in enumerate(self.limits):
            crossing = [(self.types[kind][0], count) for ((a, b), kind, *_), count in lines if a <= link < b]
            load = sum(count for (a, b), count in self.demand.items() if a <= link < b)
            if sum(count for _, count in crossing) > limit or sum(c * n for c, n in crossing) < load:
                return False
        return all(
            sum(2 * line[2] * count / self.HOURS for line, count in lines if line[1] == kind) <= trains
            for kind, (_, trains) in self.types.items()
        )

    def direct(self, runs):
        rides = [
            (line, pair)
            for line, ((first, last), *_) in enumerate(self.pool)
            for pair in self.demand
            if first <= pair[0] and pair[1] <= last
        ]
        rows = [([ride[1] == pair for ride in rides], count) for pair, count in self.demand.items()]
        rows += [
            (
                [on == line and a <= link < b for on, (a, b) in rides],
                self.types[self.pool[line][1]][0] * count,
            )
            for line, count in enumerate(runs)
            for link in range(3)
        ]
        return round(-linprog([-1] * len(rides), *zip(*rows, strict=True)).fun, 4)


@pytest.mark.parametrize("seed", seeds(20))
def test_every_kind_of_goal_agrees_with_brute_force(tmp_path, seed):
    tiny = Tiny(seed)
    if not tiny.plans:
        plan = plan_lines(study("lines", tmp_path, tiny.files()))
        assert plan["status"] == "infeasible"
        assert plan["conflicts"]
        return
    everyone = sum(tiny.demand.values())
    goal = min(tiny.plans)[0] + 3
    orders = {
        "direct_weight=0.25": lambda cost, direct: (max(0, cost - goal) + (everyone - direct) / 4, cost),
        "deviations=relative": lambda cost, direct: (
            round(max(0, cost - goal) / goal + (everyone - direct) / everyone, 9),
            cost,
        ),
        "priority=cost": lambda cost, direct: (max(0, cost - goal), -direct, cost),
        "priority=direct": lambda cost, direct: (-direct, cost),
        f"priority=direct budget={goal}": lambda cost, direct: (cost > goal, -direct, cost),
    }
    for setting, order in orders.items():
        plan = plan_lines(study("lines", tmp_path, tiny.files(), f"cost_goal={goal}", *setting.split()))
        assert plan["status"] == "optimal"
        best = min(itertools.starmap(order, tiny.plans))
        assert order(plan["cost"], plan["directPassengers"]) == pytest.approx(best), setting

    unbeaten = {
        (cost, direct)
        for cost, direct in tiny.plans
        if not any(c <= cost and d >= direct and (c, d) != (cost, direct) for c, d in tiny.plans)
    }
    swept = plan_lines(study("lines", tmp_path), frontier=True)
    assert swept["frontierComplete"]
    assert {(each["cost"], round(each["directPassengers"], 4)) for each in swept["frontier"]} == unbeaten


@pytest.mark.parametrize(
    ("change", "setting", "words"),
    [
        ({"fleet.csv": CORRIDOR["fleet.csv"].replace(",10,10", ",1,10")}, "", "The fleet is too small"),
        (
            {},
            "max_trains=3",
            "Link B-C is too narrow for its demand: 3 trains of 100 seats carry 300 of its 400",
        ),
        ({}, "budget=5", "The budget of 5 is too small. The least cost of seating everyone is 46.00"),
        ({"pool.csv": "from,to,type\nA,C,unit"}, "", "No candidate line runs on link C-D"),
        (
            {
                "links.csv": "from,to,time,max_trains\nA,B,15,2\nB,C,15,\nC,D,15,",
                "pool.csv": "from,to,type\nA,D,unit",
            },
            "",
            "Link A-B is too narrow for the lines that must cross it to serve others. 2 more",
        ),
    ],
)
def test_a_study_with_no_plan_says_why(tmp_path, change, setting, words):
    plan = plan_lines(study("lines", tmp_path, CORRIDOR | change, *setting.split()))
    assert plan["status"] == "infeasible"
    assert [words in conflict for conflict in plan["conflicts"]] == [True], plan["conflicts"]


def test_a_search_cut_short_is_not_called_optimal_or_complete():
    settings = ("time_limit=1", "priority=direct", "budget=110")
    plan = plan_lines(study("lines", ROOT / "examples/lines", None, *settings), frontier=True)
    assert (plan["status"] == "optimal") == all(stage["bound"] == stage["value"] for stage in plan["stages"])
    assert plan["passengers"] - plan["directPassengers"] >= 21_150 - 19_900 >= plan["bound"]
    assert not plan["frontierComplete"]


def test_a_generated_pool_ends_at_terminals_and_leaves_no_link_out(tmp_path):
    files = CORRIDOR | {"stops.csv": "id,terminal\nA,1\nB,0\nC,1\nD,0"}
    assert [each["stops"] for each in plan_lines(study("lines", tmp_path, files))["services"]] == [
        ["A", "B", "C"],
        ["C", "D"],
    ]


@pytest.mark.parametrize(
    ("corrupt", "words"),
    [
        (lambda plan, line: plan.update(cost=plan["cost"] - 1), "cost"),
        (lambda plan, line: plan.update(directPassengers=441), "directPassengers"),
        (lambda plan, line: plan.update(deviation=0), "deviation"),
        (lambda plan, line: line.update(runs=1), "passengers on"),
        (lambda plan, line: line.update(runs=2.5), "2.5 runs"),
        (lambda plan, line: line.update(runs=9), "Trains on"),
        (lambda plan, line: line.update(runs=5), "Trains of type unit"),
        (lambda plan, line: line.update(stops=["A", "D"]), "not on its path"),
        (lambda plan, line: line.update(type="other"), "no candidate"),
        (
            lambda plan, line: line["direct"].append({"from": "C", "to": "D", "passengers": 1}),
            "Direct passengers",
        ),
        (lambda plan, line: plan["services"].remove(line), "Demand against seats"),
    ],
)
def test_the_checker_rejects_a_corrupted_plan(tmp_path, corrupt, words):
    files = CORRIDOR | {"fleet.csv": CORRIDOR["fleet.csv"].replace(",10,10", ",3,10")}
    read = study("lines", tmp_path, files, "max_trains=8")
    plan = plan_lines(read)
    check_lines(read, plan)
    corrupt(plan, max(plan["services"], key=lambda each: len(each["stops"])))
    with pytest.raises(CheckError, match=words):
        check_lines(read, plan)
