"""Route sets on Mandl's and Mumford's networks: a trip's riding time, plus five minutes a change."""

import time
import tomllib
from pathlib import Path

import numpy as np
import psutil

from benchmarks.measure import print_table
from planning.redesign.route_sets.check import check_route_set
from planning.redesign.route_sets.problem import RouteProblem
from planning.redesign.route_sets.search import search_route_set
from service.runtime.executors import open_executor

_SEEDS = 3


def run(data: Path, scratch: Path) -> None:
    cases = sorted((data / "cases/route-sets").iterdir())
    search_route_set(_problem(data, cases[0]), effort=0.01)  # compiles
    print_table("Route sets", (_row(data, case) for case in cases))


def _row(data: Path, case: Path) -> dict[str, object]:
    problem = _problem(data, case)
    time_limit = _settings(case)["time_limit"]
    minutes, seconds, processor_seconds = zip(
        *(_search(problem, seed, time_limit) for seed in range(_SEEDS)), strict=True
    )
    return {
        "Network": case.name,
        "Lines, and stops on each": f"{problem.lines}, {problem.min_stops} to {problem.max_stops}",
        "Mean minutes by seed": ", ".join(minutes),
        "Seconds": ", ".join(seconds),
        "Processor seconds": ", ".join(processor_seconds),
    }


def _search(problem: RouteProblem, seed: int, time_limit: float) -> tuple[str, str, str]:
    """The times include starting the workers."""
    started = time.perf_counter()
    used_before = _processor_seconds()
    with open_executor() as executor:
        found = search_route_set(problem, seed=seed, time_limit=time_limit, executor=executor)
        seconds = time.perf_counter() - started
        used = _processor_seconds() - used_before
    check_route_set(problem, found)
    note = " (cut short)" if found.was_cut_short else ""
    return f"{found.mean_seconds / 60:.4f}{note}", f"{seconds:.0f}", f"{used:.0f}"


def _processor_seconds() -> float:
    """Of this process and its living workers."""
    here = psutil.Process()
    times = [process.cpu_times() for process in (here, *here.children())]
    return sum(each.user + each.system for each in times)


def _settings(case: Path) -> dict:
    return tomllib.loads((case / "study.toml").read_text())


def _problem(data: Path, case: Path) -> RouteProblem:
    settings = _settings(case)
    links = np.loadtxt(data / f"data/mandl-mumford/{case.name}_links.txt", delimiter=",", skiprows=1)
    demand = np.loadtxt(data / f"data/mandl-mumford/{case.name}_demand.txt", delimiter=",", skiprows=1)
    stops = int(links[:, :2].max())
    return RouteProblem(
        link_seconds=60 * _matrix(links, stops, np.inf),
        demand=_matrix(demand, stops, 0.0),
        transfer_seconds=60 * settings["transfer_minutes"],
        lines=settings["lines"],
        min_stops=settings["min_stops"],
        max_stops=settings["max_stops"],
    )


def _matrix(rows: np.ndarray, stops: int, elsewhere: float) -> np.ndarray:
    """From rows of origin, destination and value, whose stops count from 1."""
    matrix = np.full((stops, stops), elsewhere)
    origins, targets = rows[:, :2].T.astype(int) - 1
    matrix[origins, targets] = rows[:, 2]
    return matrix
