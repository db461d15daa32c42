"""Demand from what a planner has: counts at stops, zones of people and jobs, or the timetable alone."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from graph import Network
from graph.model.columns import NONE, numbers, rows_of, totals
from graph.model.outdoors import Points, outdoors_of
from graph.model.places import group_places
from graph.model.platform_walks import walks_from_points
from graph.model.service import Service
from graph.model.stops import stop_arrays
from graph.model.zones import jobs_of, residents_of
from graph.support.jit import Floats, Ints
from graph.support.progress import Progress, silent
from planning.inputs.ground import Ground
from planning.inputs.settings import StudyError
from planning.riders.demand import BASES, Between, Demand, Source, stored_demand
from planning.riders.gravity import MAX_ENDS, distribute, thinned

TRIPS_A_VEHICLE_HOUR = 30  # where nothing says how many ride. It scales the loads, and no time.
_MOST_MISPLACED = 0.005


def demand_for(network: Network, service: Service, given: pa.Table | None = None) -> Demand:
    """The best that there is: the table given, the network's own, or else an estimate."""
    if given is not None:
        return Demand.of_table(given, service.period)
    if stored := stored_demand(network, service.period):
        return stored
    return estimate_for(network, service)


def estimate_for(network: Network, service: Service, trips: float | None = None) -> Demand:
    """From the network's zones, or else from its timetable."""
    if len(network["zones"]):
        return from_zones(network, service, network["zones"], trips)
    return from_service(network, service, trips)


def from_counts(
    network: Network,
    counts: pa.Table,
    trips: float | None = None,
    mean_km: float | None = None,
    progress: Progress = silent,
) -> Demand:
    """`counts` has `stop_id`, `boardings` and `alightings`. Alightings are scaled to the boardings' total."""
    stops = rows_of(counts["stop_id"], network["stops"]["id"])
    boardings = numbers(counts["boardings"])
    alightings = numbers(counts["alightings"])
    ends, members = _by_place(network, stops, boardings + alightings)
    rows = network["stops"].take(ends).to_pylist()
    leaving = totals(members, boardings)
    arriving = totals(members, alightings)
    return _by_gravity("stops", "counts", rows, leaving, arriving, mean_km, progress).scaled_to(trips)


def from_zones(
    network: Network,
    service: Service,
    zones: pa.Table,
    trips: float | None = None,
    mean_km: float | None = None,
    progress: Progress = silent,
) -> Demand:
    """Half the trips go from homes to jobs, and half come back. Without jobs, people visit people."""
    residents = residents_of(zones)
    jobs = jobs_of(zones)
    attractions = jobs if jobs.any() else residents
    if not residents.any():
        raise StudyError("Nobody lives in the zones, so they make no trips.")
    ends = np.flatnonzero(residents + attractions)
    rows = zones.select(["id", "lat", "lon", "x", "y"]).take(ends).to_pylist()
    demand = _by_gravity(
        "zones", "zones", rows, residents[ends], attractions[ends], mean_km, progress, both_ways=True
    )
    if not jobs.any():
        demand = replace(demand, note=demand.note.replace("population and jobs", "population"))
    return _scaled(demand, service, trips)


def from_service(
    network: Network,
    service: Service,
    trips: float | None = None,
    mean_km: float | None = None,
    progress: Progress = silent,
) -> Demand:
    """Each place makes and draws trips in proportion to the vehicles that call there."""
    calls = calls_by_stop(network, service)
    served = np.flatnonzero(calls).astype(np.int32)
    ends, members = _by_place(network, served, calls[served])
    weights = totals(members, calls[served])
    rows = network["stops"].take(ends).to_pylist()
    return _scaled(_by_gravity("stops", "service", rows, weights, weights, mean_km, progress), service, trips)


def at_stops(network: Network, service: Service, zones: pa.Table, demand: Demand) -> tuple[Demand, float]:
    """Demand between zones as demand between places, and the trips that no stop is near enough to take.

    A zone's riders use the stop with the least walk plus half the time between its vehicles.
    """
    chosen = zones.take(rows_of(pa.array(demand.ids), zones["id"]))
    centres = Points(numbers(chosen["lat"], np.nan), numbers(chosen["lon"], np.nan))
    walks = walks_from_points(outdoors_of(network, stop_arrays(network)), centres)
    calls = calls_by_stop(network, service)
    served = np.flatnonzero(calls).astype(np.int32)
    ends, members = _by_place(network, served, calls[served])
    end_of_stop = np.full(len(calls), NONE, np.int32)
    end_of_stop[served] = members

    with np.errstate(divide="ignore"):
        effort = walks.walk_time + service.period.seconds / 2 / calls[walks.walk_stop]
    end_of_zone = np.full(len(chosen), NONE, np.int32)
    for zone in np.flatnonzero(np.diff(walks.stop_walks)):
        own = slice(walks.stop_walks[zone], walks.stop_walks[zone + 1])
        end_of_zone[zone] = end_of_stop[walks.walk_stop[own][effort[own].argmin()]]

    origins = end_of_zone[demand.origins]
    targets = end_of_zone[demand.targets]
    near = (origins != NONE) & (targets != NONE)
    ids = network["stops"]["id"].take(ends).to_pylist()
    about = {"source": demand.source, "note": demand.note}
    moved = Demand.of_pairs("stops", ids, origins[near], targets[near], demand.trips[near], **about)
    if not len(moved.trips):
        raise StudyError("No two zones with trips between them are within a walk of different stops.")
    return moved, float(demand.trips[~near].sum())


def calls_by_stop(network: Network, service: Service) -> Floats:
    """How many vehicles take on or set down riders there in the period."""
    calls = np.zeros(len(network["stops"]))
    for pattern in service.patterns:
        np.add.at(calls, pattern.stops[pattern.boards | pattern.alights], pattern.runs)
    return calls


def _by_place(network: Network, stops: Ints, weights: Floats) -> tuple[Ints, Ints]:
    """The station or stop that stands for each place, which is its weightiest; and each stop's place."""
    table = network["stops"]
    parents = rows_of(table["parent_id"], table["id"])[stops]
    wholes = np.where(parents == NONE, stops, parents)
    _, members = np.unique(group_places(table).of_stop[stops], return_inverse=True)
    order = np.lexsort((wholes, -totals(wholes, weights)[wholes], members))
    _, firsts = np.unique(members[order], return_index=True)
    return wholes[order[firsts]], members.astype(np.int32)


def _by_gravity(
    between: Between,
    source: Source,
    ends: list[dict[str, object]],
    leaving: Floats,
    arriving: Floats,
    mean_km: float | None,
    progress: Progress,
    both_ways: bool = False,
) -> Demand:
    if len(ends) > MAX_ENDS:
        raise StudyError(
            f"Demand is estimated between at most {MAX_ENDS:,} places or zones, and here are {len(ends):,}. "
            "Give fewer and larger zones."
        )
    ground = Ground(ends, f"To estimate demand, the {between}")
    points = ground.points(ends)
    km = np.empty((len(points), len(points)))
    for row, point in zip(km, points, strict=True):
        row[:] = ground.metres(point, points) / 1000
    trips, found_km = distribute(km, leaving, arriving, mean_km, progress)
    misplaced = np.abs(trips.sum(axis=0) / trips.sum() - arriving / arriving.sum()).sum() / 2
    if both_ways:
        trips = (trips + trips.T) / 2
    how = "as given" if mean_km else "which is a guess"
    note = (
        f"Demand is estimated from {BASES[source]}, by a gravity model with a mean trip of "
        f"{found_km:.1f} km as the crow flies, {how}."
    )
    if misplaced > _MOST_MISPLACED:
        note += (
            f" No trip ends where it began, so the totals cannot all be met: {misplaced:.0%} of the trips "
            "end elsewhere than they should."
        )
    ids = [str(end["id"]) for end in ends]
    return Demand.of_pairs(between, ids, *thinned(trips), source=source, note=note)


def _scaled(demand: Demand, service: Service, trips: float | None) -> Demand:
    if trips is not None:
        return demand.scaled_to(trips)
    note = f"{demand.note} Its total is a guess, at {TRIPS_A_VEHICLE_HOUR} trips a vehicle-hour."
    return replace(demand, note=note).scaled_to(TRIPS_A_VEHICLE_HOUR * service.vehicle_hours())
