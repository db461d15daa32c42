"""Journeys as the searches leave them, and which of them are worth choosing."""

import math
from collections.abc import Collection
from typing import NamedTuple

from graph.support.jit import Records
from graph.support.money import decimals
from routing.api.query import Query
from routing.timetable.arrays import UNPRICED


class Journey(NamedTuple):
    arrival: int
    fare: int  # UNPRICED where no tariff covers it
    changes: int  # those that count: of vehicle, or of mode
    departure: int
    currency: str | None
    rides: Records  # empty for a walk


def fare_limit(query: Query, currency: str | None) -> int:
    if query.max_fare is None:
        return UNPRICED
    return min(math.floor(query.max_fare * 10 ** decimals(currency) + 1e-6), UNPRICED - 1)


def pareto_front(journeys: list[Journey], criteria: Collection[str]) -> list[Journey]:
    """By arrival. The criteria are any of arrival, departure, fare and changes.

    Prices in two currencies do not compare, though free and unpriced compare with all.
    """
    if len(journeys) < 2:
        return journeys
    arrives, leaves, priced, counted = (
        name in criteria for name in ("arrival", "departure", "fare", "changes")
    )

    def beats(one: Journey, other: Journey) -> bool:
        comparable = one.currency == other.currency or one.fare == 0 or other.fare == UNPRICED
        return (
            (not arrives or one.arrival <= other.arrival)
            and (not leaves or one.departure >= other.departure)
            and (not counted or one.changes <= other.changes)
            and (not priced or (comparable and one.fare <= other.fare) or _same_runs(one, other))
        )

    def rank(each: Journey) -> tuple[int, ...]:
        counting = (
            each.arrival * arrives,
            -each.departure * leaves,
            each.fare * priced,
            each.changes * counted,
        )
        return (*counting, each.arrival, each.fare, each.changes, len(each.rides))

    front: list[Journey] = []
    for journey in sorted(journeys, key=rank):
        if not any(beats(kept, journey) for kept in reversed(front)):
            front.append(journey)
    return sorted(front, key=lambda each: each[:3])


def _same_runs(one: Journey, other: Journey) -> bool:
    """One journey that is sold in two currencies."""
    return one.currency != other.currency and one.rides["run"].tolist() == other.rides["run"].tolist()
