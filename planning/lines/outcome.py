"""What a set of runs comes to: who rides direct, what it costs, and how full the links and the fleet are."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from planning.inputs.vehicles import plural
from planning.lines.kerbs import Way
from planning.lines.model import Riders, deviation_rates
from planning.lines.pool import Alignment, Candidate, priced, train_types
from planning.lines.study import LineStudy
from planning.lines.tracks import Tracks
from planning.solving.model import Model
from planning.solving.solver import Solver

Runs = Mapping[Candidate, float]


def outcome(solver: Solver, study: LineStudy, tracks: Tracks, runs: Runs) -> dict[str, Any]:
    """The result's fields for these runs, with as many passengers direct as their seats allow."""
    services = _services(solver, study, tracks, runs)
    passengers = sum(tracks.demand.values())
    direct = round(sum(each["directPassengers"] for each in services), 6)
    cost = round(sum(each["cost"] for each in services), 6)
    cost_rate, direct_rate = deviation_rates(study.settings, passengers)
    over_goal = round(max(0, cost - study.settings.cost_goal), 6)

    trains = defaultdict[Any, float](float)
    seats = defaultdict[Any, float](float)
    used = defaultdict[str, float](float)
    for (candidate, count), service in zip(runs.items(), services, strict=True):
        used[candidate.type.name] += service["trains"]
        for link in tracks.links_on(candidate.paths):
            trains[link] += count
            seats[link] += count * candidate.type.capacity
    return {
        "deviation": round(cost_rate * over_goal + direct_rate * (passengers - direct), 9),
        "directPassengers": direct,
        "passengers": passengers,
        **_trips(tracks, runs, services),
        "cost": cost,
        "costOverGoal": over_goal,
        "services": services,
        "links": [
            {
                "from": link[0],
                "to": link[1],
                "hours": tracks.hours[link],
                "demand": load,
                "seats": seats[link],
                "runs": trains[link],
                "maxTrains": None if math.isinf(tracks.max_trains[link]) else tracks.max_trains[link],
            }
            for link, load in tracks.load.items()
            if trains[link] or link not in tracks.express_hops
        ],
        "fleet": [
            {"type": name, "trains": kind.trains, "used": round(used[name], 6)}
            for name, kind in train_types(study).items()
        ],
    }


def _trips(tracks: Tracks, runs: Runs, services: list[dict[str, Any]]) -> dict[str, float]:
    """Every rider, in both directions. The model counts only the busier direction of a two-way pair."""
    seated = defaultdict[tuple[str, str], float](float)
    for service in services:
        for group in service["direct"]:
            seated[group["from"], group["to"]] += group["passengers"]
    called_at = {pair for each in runs for pair, _, _ in tracks.pairs_on(each.paths)}

    def trips_of(pair: tuple[str, str], most: float = math.inf) -> float:
        return sum(min(most, tracks.trips.get(ends, 0)) for ends in tracks.directions(pair))

    trips = sum(tracks.trips.values())
    return {
        "trips": trips,
        "directTrips": round(sum(trips_of(pair, seats) for pair, seats in seated.items()), 6),
        "oneSeatShare": round(sum(map(trips_of, sorted(called_at))) / trips, 9),
        "unlinkedTrips": round(trips - sum(map(trips_of, tracks.demand)), 6) + 0.0,
    }


def _ways(candidate: Candidate) -> dict[str, Any]:
    ways = [
        {"places": list(way.places), "stops": list(way.kerbs), "seconds": list(way.seconds)}
        for way in candidate.alignment.ways
    ]
    return {"ways": ways} if ways else {}


def _services(solver: Solver, study: LineStudy, tracks: Tracks, runs: Runs) -> list[dict[str, Any]]:
    pool = list(runs)
    counts = np.array(list(runs.values()), float)
    model = Model()
    capacity = np.array([each.type.capacity for each in pool])
    riders = Riders(model, tracks, pool)
    fixed_runs = model.variables("runs", len(pool), counts, lower=counts)
    riders.fit_in_seats(capacity, fixed_runs)
    direct = solver.minimise_linear(model, riders.total * -1).values[riders.direct]

    carried = defaultdict(list)
    for ride, passengers in zip(riders.served, direct.tolist(), strict=True):
        if passengers > 1e-9:
            carried[ride.path].append((ride.pair, passengers))
    seats = capacity * counts
    shares = seats / np.bincount(riders.path_of, seats)[riders.path_of]  # of the seats on its path
    return [
        {
            "line": each.line,
            "type": each.type.name,
            "stops": list(each.paths[0]),
            **_ways(each),
            "runs": runs[each],
            "headwayMinutes": round(60 * study.settings.period_hours / runs[each], 1),
            "hours": each.hours,
            "capacity": each.type.capacity,
            "trains": each.trains_for(runs[each], study.settings.period_hours),
            "cost": round(each.cost_per_run * runs[each] + each.fixed_cost, 9),
            "directPassengers": round(share * sum(passengers for _, passengers in carried[path]), 9),
            "direct": [
                {"from": pair[0], "to": pair[1], "passengers": round(share * passengers, 9)}
                for pair, passengers in carried[path]
            ],
        }
        for each, path, share in zip(pool, riders.path_of.tolist(), shares.tolist(), strict=True)
    ]


def todays_outcome(solver: Solver, study: LineStudy, tracks: Tracks) -> dict[str, Any] | None:
    """Today's lines within the study, by the same rules, all with the largest type of train."""
    kinds = [kind for kind in train_types(study).values() if kind.cost_per_hour is not None]
    if not kinds:
        return None
    kind = max(kinds, key=lambda kind: kind.capacity)
    runs = defaultdict[Candidate, float](float)
    for line in study.today:
        if study.by_direction:  # each way counts by itself, since today's need not pair up
            alone = Alignment.of([Way.of(line)])
            runs[priced(study, tracks, line.name, alone, kind, must_return=False)] += 2 * line.runs
            continue
        for stops in tracks.stretches(line):
            runs[priced(study, tracks, line.name, Alignment((stops,)), kind)] += line.runs
    if not runs:
        return None

    # A line pays its fixed cost once, on the variant that runs most.
    main_variants = {each.line: each for each in sorted(runs, key=lambda each: runs[each])}
    charged = {}
    for variant, count in sorted(runs.items()):
        if variant == main_variants[variant.line]:
            charged[variant] = count
        else:
            charged[variant._replace(fixed_cost=0)] = count
    return outcome(solver, study, tracks, charged)


def binding_limits(study: LineStudy, tracks: Tracks, result: Mapping[str, Any]) -> list[str]:
    """The limits that leave no room for one more run of the plan's lines."""
    limits = []
    vehicles = plural(study.vehicle)
    settings = study.settings
    services = result["services"]
    for kind in result["fleet"]:
        least = min(
            (each["trains"] / each["runs"] for each in services if each["type"] == kind["type"]), default=0
        )
        if kind["trains"] - kind["used"] < least:
            limits.append(
                f"The fleet of type {kind['type']} is fully used: {kind['used']:.1f} "
                f"of {kind['trains']:g} {vehicles}."
            )
    for link in result["links"]:
        if link["maxTrains"] is not None and link["runs"] + 1 > link["maxTrains"]:
            name = tracks.link_name((link["from"], link["to"]))
            limits.append(f"Link {name} is at its limit of {link['maxTrains']:g} {vehicles}.")

    runs = defaultdict[str, float](float)
    for each in services:
        runs[each["line"]] += each["runs"]
    rarest = sum(count == settings.least_runs for count in runs.values())
    if settings.longest_headway and rarest:
        limits.append(
            f"Lines at the longest headway of {settings.longest_headway:g} minutes: {rarest} of {len(runs)}."
        )

    cheapest_run = min(each["cost"] / each["runs"] for each in services)
    if settings.budget is not None and settings.budget - result["cost"] < cheapest_run:
        limits.append(f"The budget of {settings.budget:,g} is spent.")
    some_must_change = result["directPassengers"] < result["passengers"]
    if settings.cost_goal and some_must_change and settings.cost_goal - result["cost"] < cheapest_run:
        state = "exceeded" if result["costOverGoal"] else "reached"
        limits.append(f"The cost goal of {settings.cost_goal:,g} is {state}.")
    return limits
