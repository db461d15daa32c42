"""Fares v1 as tickets."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import product

from graph.model.columns import NONE
from routing.api.query import MAX_TRANSFERS, MAX_TRAVEL_TIME
from routing.timetable.arrays import UNPRICED
from routing.timetable.fares.tables import FareTables, Price, Row, Terms, Tickets

Prices = dict[int, tuple[int, int]]  # destination zone or NONE -> (amount, fare)


def v1_tickets(tables: FareTables, currency: str | None, categories: Collection[str]) -> Tickets:
    """The fares of one currency, grouped by their terms, without those that are never worth buying."""
    agency_routes = defaultdict(set)
    for route, agency_id in enumerate(tables.route_agencies):
        agency_routes[agency_id].add(route)
    tickets: dict[Terms, Prices] = defaultdict(dict)
    for fare in tables.fares:
        price = _price_for(fare, categories)
        if fare["currency"] != currency or price is None:
            continue
        allowed = frozenset(route for agency_id in fare["agency_ids"] for route in agency_routes[agency_id])
        for terms, destination in _offers(fare, allowed):
            known = tickets[terms].get(destination, (UNPRICED, NONE))
            tickets[terms][destination] = min(known, (price, fare["fare"]))
    return {
        terms: [Price(zone, *price) for zone, price in prices.items()]
        for terms, prices in _worth_buying(tickets).items()
    }


def _price_for(fare: Row, categories: Collection[str]) -> int | None:
    """What a rider of these categories pays, or None if the fare is not for them."""
    prices = [price for category, price in fare["riders"].items() if category in categories]
    if prices:
        return int(min(fare["price"] if price is None else price for price in prices))
    return None if fare["is_concession"] else int(fare["price"])


def _offers(fare: Row, allowed: frozenset[int]) -> Iterator[tuple[Terms, int]]:
    """For each origin and destination that the rules tell apart, the routes on which the fare holds.

    Each ride may match a different rule, so a pair has the routes of every rule that is no more specific.
    """
    rows = fare["rules"] or [[NONE] * 4]
    named: dict[tuple[int, int], set[int]] = defaultdict(set)
    for route, origin, destination, _ in rows:
        named[origin, destination].add(route)
    origins = [origin for origin, destination in named if destination == NONE]
    destinations = [destination for origin, destination in named if origin == NONE]
    zones = tuple(sorted({row[3] for row in rows} - {NONE}))
    changes = MAX_TRANSFERS if fare["transfers"] is None else min(fare["transfers"], MAX_TRANSFERS)
    duration = MAX_TRAVEL_TIME
    if changes and fare["duration"] is not None:
        duration = min(fare["duration"], MAX_TRAVEL_TIME)

    for origin, destination in sorted({*named, *product(origins, destinations)}):
        routes: set[int] = set()
        for pair in product((origin, NONE), (destination, NONE)):
            routes.update(named.get(pair, ()))
        covered = allowed if NONE in routes else allowed & routes
        if covered:
            yield Terms(covered, origin, zones, changes, duration), destination


def _worth_buying(tickets: dict[Terms, Prices]) -> dict[Terms, Prices]:
    """Leave out each ticket for which another on the same routes is no dearer and lasts as well."""
    rivals = defaultdict(list)
    for terms in tickets:
        rivals[terms[:3]].append(terms)

    def amount(terms: Terms, zone: int) -> int:
        anywhere = tickets[terms].get(NONE, (UNPRICED, NONE))
        return tickets[terms].get(zone, anywhere)[0]

    def beats(one: Terms, other: Terms) -> bool:
        return (
            one != other
            and one.changes >= other.changes
            and (one.duration >= other.duration or not other.changes)
            and all(amount(one, zone) <= amount(other, zone) for zone in tickets[other])
        )

    return {
        terms: prices
        for terms, prices in tickets.items()
        if not any(beats(rival, terms) for rival in rivals[terms[:3]])
    }
