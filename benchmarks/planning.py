"""Line plans and station sitings, beside HiGHS on the same exported programme."""

import json
import shutil
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import alone, peak_megabytes, print_table, timed

_FLEET = "type,capacity,trains,utilisation,cost_per_hour,fixed_cost\n"
# The public instances have no fleet or costs, so these are ours: period and link limit, then the fleet.
_INSTANCES = {
    "mandl1": ("period_hours = 4\nmax_trains = 60", "small,60,40,0.85,50,100\nlarge,120,25,0.85,80,150"),
    "mumford1": (
        "period_hours = 18\nmax_trains = 400",
        "small,200,400,0.85,50,100\nlarge,600,300,0.85,110,200",
    ),
}


def run(data: Path, scratch: Path) -> None:
    seven = data / "cases/lines/seven-stations"
    mandl = _line_study(data / "data/mandl-mumford", "mandl1", scratch / "mandl1")
    mumford = _line_study(data / "data/mandl-mumford", "mumford1", scratch / "mumford1")
    small = _siting(scratch / "small", 253, 63, 7, 12)
    large = _siting(scratch / "large", 10_000, 1_000, 25, 150)
    cases = [
        ("Seven stations", "lines", seven, "time_limit=60"),
        ("Mandl, all direct and then cheapest", "lines", mandl, "time_limit=58 gap=0.01 priority=direct"),
        ("Mandl, weighted", "lines", mandl, "time_limit=58 gap=0.01"),
        ("Mumford1, weighted", "lines", mumford, "time_limit=280 gap=0.01"),
        ("253 zones, 63 sites", "stations", small, "time_limit=58"),
        ("10,000 zones, 1,000 sites", "stations", large, "time_limit=58 gap=0.01"),
    ]
    print_table("Planning", (_row(*case, scratch / "model.mps") for case in cases))
    print_table("Seven stations within a budget", _budgets(seven))


def _row(name: str, kind: str, folder: Path, settings: str, mps: Path) -> dict[str, object]:
    has_peer = "priority" not in settings  # one file holds one objective
    with ThreadPoolExecutor(1) as other_core:
        if has_peer:
            limits = alone(_export, kind, folder, settings.split(), mps)
            peer = other_core.submit(alone, _highs, mps, *limits)
        seconds, plan, megabytes = alone(solve, kind, folder, settings.split())
    if kind != "lines":
        stage = {"value": plan["objective"], "gap": plan["gap"]}
    elif has_peer:
        stage = plan["stages"][0]
    else:
        stage = plan["stages"][-1]
    return {
        "Study": name,
        "Seconds": f"{seconds:.1f}",
        "Objective": f"{stage['value']:,.6g}",
        "Gap": f"{stage['gap']:.2%}",
        "Peak memory (MB)": f"{megabytes:.0f}",
        "HiGHS: seconds, objective, gap": peer.result() if has_peer else "",
    }


def solve(
    kind: str, folder: Path, settings: Sequence[str], mps: Path | None = None
) -> tuple[float, Any, float]:
    from service import read_study
    from service.studies.solve import solve_study

    def read_and_solve() -> Any:
        study, _ = read_study(kind, folder, settings)
        return solve_study(study, mps=mps)

    seconds, plan = timed(read_and_solve)
    return seconds, plan, peak_megabytes()


def _export(kind: str, folder: Path, settings: Sequence[str], mps: Path) -> tuple[float, float]:
    """Writes the programme, and gives the study's time limit and gap."""
    from service import read_study

    solve(kind, folder, [*settings, "time_limit=10", "gap=1"], mps)
    limits = read_study(kind, folder, settings)[0].settings
    return limits.time_limit, limits.gap


def _highs(mps: Path, time_limit: float, gap: float) -> str:
    from ortools.linear_solver.python import model_builder
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    model = model_builder.Model()
    model.import_from_mps_file(str(mps))
    proto = model.export_to_proto()
    variables = proto.variable
    rows = proto.constraint
    entries = [
        (coefficient, number, column)
        for number, row in enumerate(rows)
        for column, coefficient in zip(row.var_index, row.coefficient, strict=True)
    ]
    coefficients, *places = zip(*entries, strict=True)
    # SciPy takes no constant, and the gap depends on it: a last variable, fixed at 1, carries it.
    matrix = csr_array((coefficients, tuple(places)), (len(rows), len(variables) + 1))
    seconds, found = timed(
        lambda: milp(
            [*(each.objective_coefficient for each in variables), proto.objective_offset],
            integrality=[*(each.is_integer for each in variables), 0],
            bounds=Bounds(
                [*(each.lower_bound for each in variables), 1], [*(each.upper_bound for each in variables), 1]
            ),
            constraints=LinearConstraint(
                matrix, [row.lower_bound for row in rows], [row.upper_bound for row in rows]
            ),
            options={"time_limit": time_limit, "mip_rel_gap": gap},
        )
    )
    if found.x is None:
        return f"{seconds:.1f}, no plan"
    return f"{seconds:.1f}, {abs(round(found.fun, 6)):,.6g}, {found.mip_gap:.2%}"


def _budgets(folder: Path) -> Iterator[dict[str, object]]:
    references = json.loads((folder / "expected.json").read_text())["mostDirectWithinBudget"]
    for budget, expected in references.items():
        seconds, plan, _ = solve("lines", folder, [f"budget={budget}", "time_limit=40"])
        yield {
            "Budget": budget,
            "Direct passengers": f"{plan['directPassengers']:,.0f}",
            "Reference": f"{expected:,}",
            "Proved": "yes" if plan["gap"] == 0 else "no",
            "Seconds": f"{seconds:.1f}",
        }


def _line_study(source: Path, name: str, folder: Path) -> Path:
    folder.mkdir()
    for table in ("nodes", "links", "demand"):
        shutil.copyfile(source / f"{name}_{table}.txt", folder / f"{table}.txt")
    settings, fleet = _INSTANCES[name]
    (folder / "study.toml").write_text(settings)
    (folder / "fleet.csv").write_text(_FLEET + fleet)
    return folder


def _siting(folder: Path, zones: int, sites: int, kilometres: float, stations: int) -> Path:
    """Places scattered over a square, with one existing station for every eight candidates."""
    folder.mkdir()
    random = np.random.default_rng(1)

    def write(table: str, count: int, heading: str = "", *figures: np.ndarray) -> None:
        rows = np.column_stack((np.arange(count), random.random((count, 2)) * kilometres, *figures))
        np.savetxt(folder / f"{table}.csv", rows, "%.6g", ",", header=f"id,x,y{heading}", comments="")

    people = np.outer(random.lognormal(8, 0.6, zones), (0.8, 0.95, 1.05, 1.3)).round()
    write("zones", zones, "".join(f",population_{corner}" for corner in range(1, 5)), people)
    write("candidates", sites)
    write("existing", sites // 8)
    (folder / "study.toml").write_text(
        f"max_stations = {stations}\ndwell_seconds = [25, 30, 35]\nthrough_riders = [20000, 30000, 50000]\n"
    )
    return folder
