"""Journeys as the searches leave them, and which of them are worth choosing."""

import math
from collections.abc import Collection
from typing import NamedTuple

from graph.support.jit import Record, Records
from graph.support.money import decimals
from routing.api.query import Query
from routing.timetable.arrays import UNPRICED


class Journey(NamedTuple):
    arrival: int
    fare: int  # UNPRICED where no tariff covers it
    changes: int  # those that count: of vehicle, or of mode
    departure: int
    currency: str | None
    rides: Records  # empty for one that takes the streets all the way
    stretches: tuple[Record, ...] = ()  # the first and the last, unless the query only walks; or the only one
    street_price: int = 0  # for taxis and parking. It is part of the fare, and known even where that is not.


def fare_limit(query: Query, currency: str | None) -> int:
    """The query's limit in the currency's minor units; UNPRICED if it has none."""
    if query.max_fare is None:
        return UNPRICED
    return min(math.floor(query.max_fare * 10 ** decimals(currency) + 1e-6), UNPRICED - 1)


def pareto_front(journeys: list[Journey], criteria: Collection[str]) -> list[Journey]:
    """By arrival. The criteria are any of arrival, departure, fare and changes.

    Prices in two currencies do not compare, though free and unpriced compare with all. A journey
    with no price may well be cheaper than a taxi, so only one that pays no more on the streets beats it.
    """
    if len(journeys) < 2:
        return journeys
    by_arrival = "arrival" in criteria
    by_departure = "departure" in criteria
    by_fare = "fare" in criteria
    by_changes = "changes" in criteria

    def beats(one: Journey, other: Journey) -> bool:
        return (
            (not by_arrival or one.arrival <= other.arrival)
            and (not by_departure or one.departure >= other.departure)
            and (not by_changes or one.changes <= other.changes)
            and (not by_fare or is_no_dearer(one, other) or _same_runs(one, other))
        )

    def rank(each: Journey) -> tuple[int, ...]:
        """The criteria first. What follows them breaks ties."""
        return (
            each.arrival if by_arrival else 0,
            -each.departure if by_departure else 0,
            each.fare if by_fare else 0,
            each.street_price if by_fare and each.fare == UNPRICED else 0,
            each.changes if by_changes else 0,
            each.arrival,
            each.fare,
            each.changes,
            len(each.rides),
        )

    front: list[Journey] = []
    for journey in sorted(journeys, key=rank):
        if not any(beats(kept, journey) for kept in reversed(front)):
            front.append(journey)
    return sorted(front, key=journey_order)


def is_no_dearer(one: Journey, other: Journey) -> bool:
    if other.fare == UNPRICED:
        return one.street_price <= other.street_price
    return (one.currency == other.currency or one.fare == 0) and one.fare <= other.fare


def journey_order(journey: Journey) -> tuple[int, int, int]:
    """A key for sorting: the soonest, then the cheapest, then the one with fewest changes."""
    return journey.arrival, journey.fare, journey.changes


def _same_runs(one: Journey, other: Journey) -> bool:
    """One journey that is sold in two currencies."""
    return (
        one.currency != other.currency
        and one.street_price == other.street_price
        and one.rides["run"].tolist() == other.rides["run"].tolist()
    )
