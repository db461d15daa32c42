"""Hub designs on the Australia Post data: the exact method beside the programme, and the search at size."""

import json
import shutil
import tomllib
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import alone, print_table
from benchmarks.planning import solve

_TIME_LIMITS = {25: 55, 50: 110, 200: 570}
_SEEDS = 3


def run(data: Path, scratch: Path) -> None:
    cases = data / "cases/hubs"
    alone(solve, "hubs", cases / "ap5-s1", [])  # compiles
    smallest_first = sorted(cases.iterdir(), key=lambda case: (len(case.name), case.name))
    print_table("Hubs, proved", map(_proved, smallest_first))
    print_table("Hubs, at city size", _at_size(data, scratch))


def _proved(case: Path) -> dict[str, object]:
    optimum = json.loads((case / "expected.json").read_text())["objective"]

    def outcome(*settings: str) -> str:
        seconds, plan, _ = alone(solve, "hubs", case, settings)
        return f"{seconds:.1f}, {plan['objective'] / optimum:.6f}, {plan['status']}"

    searches = [solve("hubs", case, ["method=search", f"seed={seed}"]) for seed in range(10)]
    hits = sum(plan["objective"] > optimum * (1 - 1e-9) for _, plan, _ in searches)
    return {
        "Case": case.name,
        "Exact: seconds, share of the optimum, status": outcome("method=exact"),
        "Programme": "" if case.name.startswith("ap10") else outcome("method=milp", "time_limit=900"),
        "Search: optima in 10 seeds, longest seconds": f"{hits}, {max(each[0] for each in searches):.1f}",
    }


def _at_size(data: Path, scratch: Path) -> Iterator[dict[str, object]]:
    for stops, limit in _TIME_LIMITS.items():
        folder = _study(data, stops, scratch / f"ap{stops}")
        runs = [
            alone(solve, "hubs", folder, [f"time_limit={limit}", f"seed={seed}"]) for seed in range(_SEEDS)
        ]
        values = sorted(plan["objective"] for _, plan, _ in runs)
        yield {
            "Stops": stops,
            "Longest seconds": f"{max(each[0] for each in runs):.0f}",
            "Objective by seed (billions)": ", ".join(f"{value / 1e9:.2f}" for value in values),
            "Spread": f"{1 - values[0] / values[-1]:.1%}",
            "Bound": f"{runs[0][1]['bound'] / 1e9:.1f}",
            "Peak memory (MB)": f"{max(each[2] for each in runs):.0f}",
        }


def _study(data: Path, stops: int, folder: Path) -> Path:
    """The paper's rates, with longer lines and more of them. The scenarios are the same for every seed."""
    from planning.hubs.problem import Problem
    from service import read_study

    folder.mkdir()
    shutil.copyfile(data / f"data/ap/ap{stops}.txt", folder / "ap.txt")
    shutil.copyfile(data / "cases/hubs/ap10-s5/study.toml", folder / "study.toml")

    def problem(*settings: str) -> Problem:
        study, _ = read_study("hubs", folder, ["total_demand=3e8", *settings])
        return Problem.of(study)

    mean = problem()
    sampled = problem("scenarios=5")
    rows = (
        f"{scenario},{origin + 1},{target + 1},{sampled.demand[scenario, origin, target]:.0f}\n"
        for scenario, origin, target in zip(*sampled.demand.nonzero(), strict=True)
    )
    (folder / "demand.csv").write_text("scenario,from,to,demand\n" + "".join(rows))
    settings = tomllib.loads((folder / "study.toml").read_text())
    capacity = 1.5 * mean.demand.max()
    settings |= {"min_line_km": 0, "max_line_km": mean.km.max()}
    tiers = {
        "hub": settings.pop("hub") | {"lines": 3, "max_stations": 5, "capacity": capacity / 0.6},
        "spoke": settings.pop("spoke") | {"lines": 8, "max_stations": 8, "capacity": capacity},
    }
    for tier, values in tiers.items():
        settings |= {f"{tier}.{key}": value for key, value in values.items()}
    (folder / "study.toml").write_text("".join(f"{key} = {value}\n" for key, value in settings.items()))
    return folder
