"""A backward pass from the destination: the least fare that can still lie ahead."""

from typing import NamedTuple

import numpy as np

from graph.support.jit import Flags, Longs, Record, brief_kernel, step
from routing.timetable.arrays import (
    NEVER,
    NONE,
    UNPRICED,
    Request,
    Tariff,
)
from routing.timetable.search.kernels.tickets import VOID


class FareBounds(NamedTuple):
    """Money still to pay, if tickets never ran out and went everywhere."""

    settled: Longs  # by zone, for a rider with no ticket
    buying: Longs  # by zone, for one who boards there
    holding: Longs  # by ticket, its own price included
    has_stops: Flags  # by zone


def new_fare_bounds(tariff: Tariff) -> FareBounds:
    """They bound nothing until `bound_fares` has run."""
    zones = tariff.neighbours[-1, 0] + 1
    return FareBounds(
        settled=np.zeros(zones, np.int64),
        buying=np.zeros(zones, np.int64),
        holding=np.zeros(len(tariff.tickets), np.int64),
        has_stops=np.zeros(zones, bool),
    )


@brief_kernel
def bound_fares(tariff: Tariff, request: Request, bounds: FareBounds) -> None:
    """Bellman-Ford on the zones, where each ticket is an edge."""
    bounds.settled[:] = UNPRICED
    bounds.buying[:] = UNPRICED
    for node, seconds in enumerate(request.egress):
        bounds.has_stops[tariff.node_zone[node]] = True
        if seconds < NEVER:
            bounds.settled[tariff.node_zone[node]] = 0
    improved = True
    while improved:
        improved = False
        anywhere = _bound_tickets(tariff, bounds)
        for pair in tariff.neighbours:
            least = min(anywhere, bounds.buying[pair[1]])
            if least < bounds.settled[pair[0]]:
                bounds.settled[pair[0]] = least
                improved = True


@step
def _bound_tickets(tariff: Tariff, bounds: FareBounds) -> int:
    """Returns the least bound among the tickets that are sold in every zone."""
    anywhere = UNPRICED
    for ticket, terms in enumerate(tariff.tickets):
        least = terms.anywhere
        for price in tariff.prices[tariff.ticket_prices[ticket] : tariff.ticket_prices[ticket + 1]]:
            least = min(least, price.amount + bounds.settled[price.zone])
        if terms.group != NONE and terms.changes:  # transfers may take it anywhere
            least = terms.cheapest
        for zone in tariff.required_zone[tariff.ticket_zones[ticket] : tariff.ticket_zones[ticket + 1]]:
            if not bounds.has_stops[zone]:  # as in a feed that was cut down to part of its region
                least = UNPRICED
        bounds.holding[ticket] = least
        if terms.origin == NONE:
            anywhere = min(anywhere, least)
        else:
            bounds.buying[terms.origin] = min(bounds.buying[terms.origin], least)
    return anywhere


@step
def least_fare(tariff: Tariff, bounds: FareBounds, label: Record, node: int, boardings: int) -> int:
    """No journey that goes on from the label with exactly that many more boardings costs less."""
    if label.ticket == NONE:
        by_zone = bounds.settled[tariff.node_zone[node]]
        return int(label.paid + max(by_zone, tariff.least_for_rides[boardings]))
    if label.zones == VOID:
        return UNPRICED
    if label.streak != NONE:  # past a transfer, the next legs may all be free
        return int(label.paid)
    uncovered = tariff.least_for_rides[max(0, boardings - label.changes)]
    if label.network != NONE:  # joined rides use up no changes
        uncovered = 0
    by_rides = tariff.tickets[label.ticket].cheapest + uncovered
    return int(label.paid + max(bounds.holding[label.ticket], by_rides))
