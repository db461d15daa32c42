"""A route's own riders, out of the demand of a whole network: those whom the assignment puts on it."""

from concurrent.futures import Executor
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graph.model.columns import rows_of
from graph.model.period import Period
from graph.model.places import group_places
from graph.model.service import Service, service_in
from graph.support.jit import Floats
from graph.support.progress import Progress
from planning.drafts.directions import matches
from planning.headways.study import TwoWayLine
from planning.inputs.settings import StudyError
from planning.riders.assignment import assign
from planning.riders.baseline import Baseline
from planning.riders.demand import Demand, share_within
from planning.riders.given import has_hours, table_of, untimed_warnings
from planning.riders.walking import walking_for


class OwnRiders(NamedTuple):
    demand: Floats  # by period, origin and destination on the line
    elsewhere: float  # who ride the route, but only on branches that are not part of the line
    warnings: list[str]


def own_riders(
    baseline: Baseline, line: TwoWayLine, limits: list[int], progress: Progress, executor: Executor | None
) -> OwnRiders:
    """Each period's trips are assigned to that period's service, as it runs today."""
    network = baseline.network
    route = network["routes"]["id"].to_pylist().index(line.route_id)
    place_of = group_places(network["stops"]).of_stop
    stop_ids = network["stops"]["id"]
    line_places = place_of[rows_of(pa.array([stop["id"] for stop in line.stops]), stop_ids)].tolist()
    periods = [Period(baseline.period.day, start, end) for start, end in pairwise(limits)]
    services = [service_in(network, period) for period in periods]

    demand = np.zeros((len(periods), len(line.stops), len(line.stops)))
    boardings = 0.0
    warnings = untimed_warnings(baseline)
    for number, (service, trips) in enumerate(zip(services, _by_period(baseline, services), strict=True)):
        progress("Finding the route's own riders", number / len(periods))
        own = [index for index, pattern in enumerate(service.patterns) if pattern.route == route]
        if not own or trips is None:
            lacking = "The demand has no trips" if own else "The route does not run today"
            warnings.append(f"{lacking} from {service.period.hours}, so the line has no riders then.")
            continue
        walking = walking_for(network, trips)
        assignment = assign(service.patterns, service.period.seconds, trips, walking, executor=executor)
        for index in own:
            legs = assignment.legs(index)
            boardings += legs.sum()
            demand[number] += _on_line(legs, place_of[service.patterns[index].stops].tolist(), line_places)
    if not demand.any():
        raise StudyError(
            f"The assignment puts nobody on route {line.route_id!r} from {baseline.period}. "
            "Give its riders in arrivals.csv."
        )
    return OwnRiders(demand, max(0.0, float(boardings - demand.sum())), warnings)


def _by_period(baseline: Baseline, services: list[Service]) -> list[Demand | None]:
    """By a table's own hours; at one rate if it has none; and an estimate in step with the service."""
    whole = baseline.demand
    table = table_of(baseline)
    if table is not None and has_hours(table):
        scale = whole.total / Demand.of_table(table, baseline.period).total
        return [_within(table, service.period, scale) for service in services]
    weights = [service.vehicle_hours() if table is None else service.period.seconds for service in services]
    return [whole.scaled_to(whole.total * weight / sum(weights)) for weight in weights]


def _within(table: pa.Table, period: Period, scale: float) -> Demand | None:
    if not share_within(table, period).any():
        return None
    demand = Demand.of_table(table, period)
    return replace(demand, trips=demand.trips * scale)


def _on_line(legs: Floats, places: list[int], line_places: list[int]) -> Floats:
    """A pattern's riders, between the first and the last stops of the line that their ride takes in."""
    size = len(line_places)
    out = matches(places, line_places)
    back = [(own, size - 1 - position) for own, position in matches(places, line_places[::-1])]
    demand = np.zeros((size, size))
    if not out:
        return demand
    calls, positions = np.array(max(out, back, key=len)).T
    boards, alights = np.nonzero(legs)
    first = np.searchsorted(calls, boards)
    last = np.searchsorted(calls, alights, "right") - 1
    rides = first < last
    np.add.at(demand, (positions[first[rides]], positions[last[rides]]), legs[boards, alights][rides])
    return demand
