"""One query from the flat options of a request or a command."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from graph.support.digits import latin_number
from routing import Colony, Query, QueryError
from routing.api.query import listed

_QUERY = {field.name for field in fields(Query)}
_COLONY = {field.name for field in fields(Colony)}
RIDER_OPTIONS = (
    "max_fare",
    "max_transfers",
    "max_walk_time",
    "walk_speed",
    "transit_modes",
    "banned_routes",
    "wheelchair",
    "rider_category",
    "fare_media",
    "timeout",
)


def query_from(options: Mapping[str, Any]) -> Query:
    """Options that are None take their defaults, and those that are not a query's are passed over."""
    given = {name: value for name, value in options.items() if value is not None and name in _QUERY}
    if colony := {name: options[name] for name in _COLONY if options.get(name) is not None}:
        given["colony"] = Colony(**colony)
    if "weights" in given:
        given["weights"] = _weights(given["weights"])
    return Query(**given)


def rider_query(options: Mapping[str, Any]) -> Query:
    """With no places and no time, from the options that say who rides and within what limits."""
    if unknown := sorted(options.keys() - set(RIDER_OPTIONS)):
        raise QueryError(f"There is no option {unknown[0]!r}. A rider's are {', '.join(RIDER_OPTIONS)}.")
    given = {name: value for name, value in options.items() if value is not None}
    return Query("", **{"timeout": 60, **given})


def _weights(text: str) -> dict[str, float]:
    try:
        pairs = [pair.split(":") for pair in listed(text)]
        return {name.strip(): float(latin_number(weight)) for name, weight in pairs}
    except ValueError:
        raise QueryError(f"{text!r} is not weights like time:1,fare:3.") from None
