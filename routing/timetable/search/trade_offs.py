"""The searches that weigh more than time and rides: McRAPTOR, and the ant colony."""

from collections.abc import Sequence

import numpy as np

from routing.ants.colony import ARCHIVE_SIZE, new_colony
from routing.timetable.arrays import NEVER, SHORTEST_LIMIT, UNPRICED, Request, Tariff
from routing.timetable.search.front import Journey, fare_limit
from routing.timetable.search.kernels.ants import new_ant_search, run_colony
from routing.timetable.search.kernels.mcraptor import KNOWN
from routing.timetable.search.kernels.rides import RIDE
from routing.timetable.search.quickest import latest
from routing.timetable.search.runner import Rivals, Search, found_in
from routing.timetable.search.ways import Ways, on_foot

ANT_ITERATIONS = 100


def regardless_of_fare(search: Search, request: Request, rivals: Sequence[Journey] = ()) -> list[Journey]:
    """What RAPTOR cannot do: a via stop, changes of mode, or stretches with prices of their own."""
    known = [(each.departure, each.arrival, each.street_price, each.changes + 1) for each in rivals]
    return _mcraptor(
        search, request._replace(max_fare=UNPRICED), search.free, None, Rivals(np.array(known, KNOWN))
    )


def priced(
    search: Search, request: Request, currency: str | None, quickest: Sequence[Journey] = ()
) -> list[Journey]:
    """The journeys in one currency that beat the `quickest`, which are any front regardless of fare."""
    tariff = search.tariffs[currency]
    if quickest and _are_cheapest(search, request, currency, quickest):
        return []
    request = request._replace(max_fare=min(request.max_fare, fare_limit(search.query, currency)))
    # A bound counts no stage for a last taxi, so it would be held to the soonest arrival without one.
    are_quickest = bool(quickest) and not search.ways

    def rivals(journeys: Sequence[Journey], shortest: int) -> Rivals:
        known = []
        for each in journeys:
            fare = each.fare if each.currency == currency else UNPRICED
            known.append((each.departure, each.arrival, fare, each.changes + 1))
        return Rivals(np.array(known, KNOWN), are_quickest, shortest)

    # While no ticket can run out nobody gains by waiting, and what that quick search finds prunes the rest.
    lasts = int(min(tariff.tickets["duration"].min(initial=NEVER), tariff.traits[SHORTEST_LIMIT]))
    quickest_time = min((each.arrival - each.departure for each in quickest), default=NEVER)
    if not quickest_time < lasts < min(request.max_duration, request.horizon - request.start):
        return _mcraptor(search, request, tariff, currency, rivals(quickest, 0))
    brief = _mcraptor(search, request._replace(max_duration=lasts), tariff, currency, rivals(quickest, 0))
    return brief + _mcraptor(search, request, tariff, currency, rivals([*quickest, *brief], lasts + 1))


def latest_like(search: Search, request: Request, journey: Journey) -> Journey | None:
    """The one that leaves last by the journey's own modes on the streets, at no higher price there."""
    assert search.ways
    similar = search.ways.like(*journey.stretches)
    rides = request.max_rides - sum(stretch["rides"] for stretch in journey.stretches)
    found = latest(search, similar.timed(request)._replace(max_rides=int(rides))).journeys
    return _with_stretches(search, found[-1], similar) if found else None


def by_ants(search: Search, request: Request) -> list[Journey]:
    """The journeys that the colony finds, priced in the commonest currency."""
    query = search.query
    currency, tariff = next(iter(search.tariffs.items()))
    request = request._replace(max_fare=fare_limit(query, currency))
    archive = np.empty((min(ARCHIVE_SIZE, query.max_labels), request.max_rides), RIDE)
    colony = new_colony(query.colony, ANT_ITERATIONS, len(search.lines.call_node), 3, archive)
    bounds = search.time_bounds(request, search.free)
    ants = new_ant_search(search.lines, search.schedule, tariff, request, bounds, colony)
    finished = run_colony(ants, np.flatnonzero(request.access < NEVER))
    count, overflowed = colony.archived
    if overflowed or not finished:
        search.complete = False
    return [search.journey(request, archive[place, : colony.lengths[place]]) for place in range(count)]


def _are_cheapest(
    search: Search, request: Request, currency: str | None, journeys: Sequence[Journey]
) -> bool:
    """Whether none with as many rides could cost less, as with a flat fare."""
    if search.ways or request.by_mode or any(each.currency != currency for each in journeys):
        return False
    tariff = search.tariffs[currency]
    dearer = [each.fare for each in journeys if each.fare > tariff.least_for_rides[each.changes + 1]]
    if not dearer:
        return True
    by_zone = search.fare_bounds(request, tariff).settled[tariff.node_zone[request.access < NEVER]]
    return bool(max(dearer) <= by_zone.min(initial=UNPRICED))


def _mcraptor(
    search: Search, request: Request, tariff: Tariff, currency: str | None, rivals: Rivals
) -> list[Journey]:
    bounds = (search.time_bounds(request, tariff), search.fare_bounds(request, tariff))
    ways = search.ways and search.ways.payable_in(currency)
    has_prices = "fare" in search.query.criteria or search.query.max_fare is not None
    stretches = ways.for_search(has_prices) if ways else on_foot(request)
    space = search.run_mcraptor(request, tariff, bounds, stretches, rivals)

    journeys = []
    for label in found_in(space):
        backwards, first = search.trace(space, label)
        rides = backwards[::-1].copy()
        if ways:
            similar = ways.like(ways.firsts[first], ways.lasts[space.labels[label]["board"]])
            journey = search.journey(similar.timed(request), rides, currency)
            journeys.append(_with_stretches(search, journey, similar))
        else:
            journeys.append(search.journey(request, rides, currency))
    return journeys


def _with_stretches(search: Search, journey: Journey, ways: Ways) -> Journey:
    """One that was timed by the quickest of those ways, with what they cost and count for."""
    lines = search.lines
    schedule = search.schedule
    ends = []
    for ride, position in ((journey.rides[0], "board"), (journey.rides[-1], "alight")):
        pattern = schedule.lane_pattern[schedule.run_lane[ride["run"]]]
        ends.append(int(lines.call_node[lines.pattern_calls[pattern] + ride[position]]))
    first, last = ways.quickest_at(*ends)
    price = int(first["price"] + last["price"])
    has_price = journey.fare < UNPRICED and (not price or journey.currency == ways.currency)
    return journey._replace(
        fare=journey.fare + price if has_price else UNPRICED,
        changes=journey.changes + int(first["rides"] + last["rides"]),
        stretches=(first, last),
        street_price=price,
    )
