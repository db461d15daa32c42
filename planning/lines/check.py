"""A line plan against its study."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from planning.lines.pool import Candidate, candidates
from planning.lines.study import LineStudy
from planning.lines.tracks import Pair, Paths, Tracks
from planning.solving.checking import require, require_at_most, require_equal


def check_lines(
    study: LineStudy,
    result: Mapping[str, Any],
    tracks: Tracks | None = None,
    lines: Sequence[Candidate] | None = None,
) -> None:
    """Raise CheckError unless the plan keeps every limit and its figures are what its services come to."""
    tracks = tracks or Tracks(study)
    settings = study.settings
    pool = {(each.line, each.type.name): each for each in lines or candidates(study, tracks)}
    run_today = {ends for line in study.today for ends in pairwise(line.kerbs)}
    runs_of = defaultdict[str, float](float)
    runs_on = defaultdict[Pair, float](float)
    seats_on = defaultdict[Pair, float](float)
    direct = defaultdict[Pair, float](float)
    trains = defaultdict[Any, float](float)
    cost = 0.0
    for service in result["services"]:
        name = f"Line {service['line']}"
        runs = service["runs"]
        require((service["line"], service["type"]) in pool, f"{name} is no candidate, or is listed twice")
        line = pool.pop((service["line"], service["type"]))
        ways = service.get("ways", [])
        paths = (tuple(service["stops"]), *(tuple(way["places"]) for way in ways[1:]))
        require(paths == line.paths, f"{name} is not on its path")
        for way in ways:
            require(set(pairwise(way["stops"])) <= run_today, f"{name} runs where nothing runs that way")
        require(runs == int(runs) > 0, f"{name} has {runs} runs")
        cost += line.cost_per_run * runs + line.fixed_cost
        trains[line.type] += 2 * line.hours * runs / (settings.period_hours * line.type.utilisation)
        runs_of[name] += runs
        links = tracks.links_on(paths)
        aboard = [0.0] * len(links)
        for group in service["direct"]:
            require(group["passengers"] >= 0, f"{name} carries fewer than no passengers")
            pair = tracks.pair(group["from"], group["to"])
            direct[pair] += group["passengers"]
            ridden = _shortest_ride(paths, tracks.directions(pair))
            require(bool(ridden), f"{name} does not run all the way from {group['from']} to {group['to']}")
            for position in ridden:
                aboard[position] += group["passengers"]
        for link, passengers in zip(links, aboard, strict=True):
            require_at_most(passengers, line.type.capacity * runs, f"{name}'s passengers on {link}")
            runs_on[link] += runs
            seats_on[link] += line.type.capacity * runs

    for name, runs in runs_of.items():
        headway = 60 * settings.period_hours / runs
        require_at_most(headway, settings.longest_headway or headway, f"{name}'s headway")
    for pair, passengers in direct.items():
        require_at_most(passengers, tracks.demand.get(pair, 0), f"Direct passengers of {pair}")
    for link, load in tracks.load.items():
        require_at_most(runs_on[link], tracks.max_trains[link], f"Trains on {link}")
        require_at_most(load, seats_on[link], f"Demand against seats on {link}")
    for kind, used in trains.items():
        require_at_most(used, kind.trains, f"Trains of type {kind.name}")
    if settings.budget is not None:
        require_at_most(cost, settings.budget, "The cost against the budget")

    passengers = sum(tracks.demand.values())
    carried = sum(direct.values())
    over_goal = max(0, cost - settings.cost_goal)
    not_direct = passengers - carried
    if settings.deviations == "relative":
        over_goal /= settings.cost_goal
        not_direct /= passengers
    deviation = settings.cost_weight * over_goal + settings.direct_weight * not_direct
    for field, value in (("cost", cost), ("directPassengers", carried), ("deviation", deviation)):
        require_equal(result[field], value, field)


def _shortest_ride(paths: Paths, directions: list[Pair]) -> range:
    """The positions of its links among the line's. It is empty if the line does not make the trip."""
    rides = []
    before = 0
    for path in paths:
        for origin, target in directions:
            starts = [index for index, stop in enumerate(path, before) if stop == origin]
            ends = [index for index, stop in enumerate(path, before) if stop == target]
            rides += [range(start, end) for start in starts for end in ends if start < end]
        before += len(path) - 1
    return min(rides, key=lambda ride: (len(ride), ride.start), default=range(0))
