"""A line plan against its study."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from planning.lines.pool import candidates
from planning.lines.study import LineStudy
from planning.lines.tracks import Pair, Tracks, links_of, pair_of
from planning.solving.checking import require, require_at_most, require_equal


def check_lines(study: LineStudy, result: Mapping[str, Any], tracks: Tracks | None = None) -> None:
    """Raise CheckError unless the plan keeps every limit and its figures are what its services come to."""
    tracks = tracks or Tracks(study)
    settings = study.settings
    pool = {(each.line, each.type.name): each for each in candidates(study, tracks)}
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
        require(tuple(service["stops"]) == line.stops, f"{name} is not on its path")
        require(runs == int(runs) > 0, f"{name} has {runs} runs")
        cost += line.cost_per_run * runs + line.fixed_cost
        trains[line.type] += 2 * line.hours * runs / (settings.period_hours * line.type.utilisation)
        aboard = dict.fromkeys(links_of(line.stops), 0.0)
        for group in service["direct"]:
            require(group["passengers"] >= 0, f"{name} carries fewer than no passengers")
            direct[pair_of(group["from"], group["to"])] += group["passengers"]
            for link in links_of(tracks.path(group["from"], group["to"])):
                require(
                    link in aboard, f"{name} does not run all the way from {group['from']} to {group['to']}"
                )
                aboard[link] += group["passengers"]
        for link, passengers in aboard.items():
            require_at_most(passengers, line.type.capacity * runs, f"{name}'s passengers on {link}")
            runs_on[link] += runs
            seats_on[link] += line.type.capacity * runs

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
