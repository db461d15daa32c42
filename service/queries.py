"""One query from the flat options of a request or a command."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from routing import Colony, Query
from routing.query import parse_time

_QUERY = {field.name for field in fields(Query)}
_COLONY = {field.name for field in fields(Colony)}


def query_from(options: Mapping[str, Any]) -> Query:
    """Options that are None take their defaults, and those that are not a query's are passed over."""
    given = {name: value for name, value in options.items() if value is not None and name in _QUERY}
    if colony := {name: options[name] for name in _COLONY if options.get(name) is not None}:
        given["colony"] = Colony(**colony)
    if "time" in given:
        given["time"] = parse_time(given["time"]) if given["time"] else None
    return Query(**given)
