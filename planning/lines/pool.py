"""The candidates: each line that might run, with each type of train."""

from itertools import combinations
from typing import Any, NamedTuple

from planning.inputs.settings import StudyError
from planning.lines.study import LineStudy
from planning.lines.tracks import Path, Tracks, links_of


class TrainType(NamedTuple):
    name: str
    capacity: float
    trains: float
    utilisation: float
    cost_per_hour: float | None
    fixed_cost: float | None


class Candidate(NamedTuple):
    line: str
    stops: Path
    type: TrainType
    hours: float  # one way
    cost_per_run: float
    fixed_cost: float

    def trains_for(self, runs: float, period_hours: float) -> float:
        return 2 * self.hours * runs / (period_hours * self.type.utilisation)


def train_types(study: LineStudy) -> dict[str, TrainType]:
    fields = ("type", *TrainType._fields[1:])
    return {row["type"]: TrainType(*(row.get(name) for name in fields)) for row in study.fleet.to_pylist()}


def candidates(study: LineStudy, tracks: Tracks) -> list[Candidate]:
    """The study's pool, or else a generated one."""
    types = train_types(study)
    if study.pool is None:
        return [
            priced(study, tracks, f"{path[0]} - {path[-1]}", path, kind)
            for path in _generated(study, tracks)
            for kind in types.values()
        ]
    return [
        priced(study, tracks, row["line"], tracks.path(row["from"], row["to"]), types[row["type"]], row)
        for row in study.pool.to_pylist()
    ]


def priced(
    study: LineStudy,
    tracks: Tracks,
    line: str,
    stops: Path,
    kind: TrainType,
    given: dict[str, Any] | None = None,
) -> Candidate:
    """What the pool does not give comes from the links' times and the type's rates."""
    given = given or {}
    hours = given.get("hours")
    if hours is None:
        times = [tracks.hours[link] for link in links_of(stops)]
        if None in times:
            raise StudyError(f"Line {line} has no hours. Give them in pool.csv, or give every link a time.")
        hours = sum(filter(None, times)) + study.settings.turnaround_minutes / 60

    per_run = given.get("cost_per_run")
    if per_run is None:
        if kind.cost_per_hour is None:
            raise StudyError(
                f"Line {line} has no cost. Give cost_per_run in pool.csv, or cost_per_hour "
                f"for type {kind.name} in fleet.csv."
            )
        per_run = 2 * hours * kind.cost_per_hour

    fixed = given.get("fixed_cost")
    if fixed is None:
        fixed = kind.fixed_cost or 0
    return Candidate(line, stops, kind, hours, per_run, fixed)


def _terminals(study: LineStudy, tracks: Tracks) -> set[str]:
    """The stops marked so, else the ends of today's lines, else all that are not marked otherwise."""
    if marked := {name for name, stop in tracks.stops.items() if stop["terminal"]}:
        return marked
    if todays := {line.stops[end] for line in study.today for end in (0, -1)} & tracks.stops.keys():
        return todays
    return {name for name, stop in tracks.stops.items() if stop["terminal"] is None}


def _generated(study: LineStudy, tracks: Tracks) -> list[Path]:
    """Shortest paths between terminals."""

    def direct_demand_per_stop(path: Path) -> float:
        return sum(tracks.demand[pair] for pair, _, _ in tracks.pairs_on(path)) / len(path)

    terminals = sorted(_terminals(study, tracks))
    paths = [tracks.path(*ends) for ends in combinations(terminals, 2) if tracks.connects(*ends)]
    if len(paths) > study.settings.max_lines:
        paths.sort(key=direct_demand_per_stop, reverse=True)
        del paths[study.settings.max_lines :]

    # A shuttle on each link that they leave out, so that the pool itself never makes a study infeasible.
    covered = {link for path in paths for link in links_of(path)}
    return sorted(paths) + [link for link, load in tracks.load.items() if load and link not in covered]
