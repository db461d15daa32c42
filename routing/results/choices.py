"""Putting a plan together: its tags and order, or the reason that it is empty."""

from collections.abc import Callable
from datetime import datetime

from routing.api.answer import Itinerary, Plan, ReasonCode
from routing.api.query import Query


def _plan(itineraries: list[Itinerary], complete: bool, code: ReasonCode | None, reason: str | None) -> Plan:
    return {
        "itineraries": itineraries,
        "complete": complete,
        "exact": complete,
        "reason": reason,
        "reasonCode": code,
        "version": None,
    }


def no_journey(code: ReasonCode, reason: str) -> Plan:
    return _plan([], True, code, reason)


def same_place() -> Plan:
    return no_journey("same-place", "The origin and the destination are the same place.")


def cut_short() -> Plan:
    return _plan([], False, "cut-short", "The search was cut short before it found a journey.")


def choices(itineraries: list[Itinerary], complete: bool, query: Query) -> Plan:
    """The answer for a front that is sorted by arrival. Of several that tie, the quicker gets a tag."""
    measures = _measures(query)
    by_time = itineraries
    if len(itineraries) > 1:
        by_time = sorted(itineraries, key=lambda each: (measures["time"](each), each["duration"]))
    by_time[0]["tags"].append("fastest")
    _tag_cheapest(by_time)
    min(by_time, key=measures["changes"])["tags"].append("fewest-changes")
    if query.weights:
        _score(itineraries, query, measures)
        itineraries = sorted(by_time, key=lambda each: each["score"])
        itineraries[0]["tags"].append("preferred")
    return _plan(itineraries, complete, None, None)


def _tag_cheapest(itineraries: list[Itinerary]) -> None:
    """Prices in two currencies do not compare, so then only a free journey is the cheapest.

    Beside a journey with no price, none is known to be.
    """
    priced = [(each["fare"], each) for each in itineraries if each["fare"]]
    if len(priced) < len(itineraries):
        return
    currencies = {fare["currency"] for fare, _ in priced if fare["amount"]}
    least, cheapest = min(priced, key=lambda pair: pair[0]["amount"])
    if len(currencies) <= 1 or least["amount"] == 0:
        cheapest["tags"].append("cheapest")


Measure = Callable[[Itinerary], float]


def _measures(query: Query) -> dict[str, Measure]:
    def time(itinerary: Itinerary) -> float:
        if "endTime" not in itinerary or query.search_window is not None or query.page_cursor:
            return itinerary["duration"]
        if query.arrive_by:
            return -datetime.fromisoformat(itinerary["startTime"]).timestamp()
        return datetime.fromisoformat(itinerary["endTime"]).timestamp()

    return {
        "time": time,
        "fare": lambda each: each["fare"]["amount"] if each["fare"] else float("inf"),
        "changes": lambda each: each["modeChanges"] if query.changes == "modes" else each["transfers"],
    }


def _score(itineraries: list[Itinerary], query: Query, measures: dict[str, Measure]) -> None:
    """Each criterion runs from 0 at the front's best to 1 at its worst, and no price at all is 2."""
    for itinerary in itineraries:
        itinerary["score"] = 0.0
    total_weight = sum(query.weights.values()) or 1
    for name, weight in query.weights.items():
        if name in measures:
            values = [measures[name](each) for each in itineraries]
        else:
            values = [each["totals"][name] for each in itineraries]
        known = [value for value in values if value < float("inf")]
        least = min(known, default=0)
        span = (max(known, default=0) - least) or 1
        for itinerary, value in zip(itineraries, values, strict=True):
            itinerary["score"] += weight * min((value - least) / span, 2) / total_weight
