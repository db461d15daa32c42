"""MOTIS asks for a trip by its id alone, so that carries the service day and the run's start."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any

from routing import UnknownPlaceError

_TRIP_ID = re.compile(r"(\d{8})_(\d{1,11})_(.+)", re.ASCII | re.DOTALL)


def dated_id(ride: Mapping[str, Any]) -> str:
    """Of a leg or a stop time. Clients take what follows the second `_` for the feed's own id."""
    start = int(datetime.fromisoformat(ride["tripStartTime"]).timestamp())
    return f"{ride['serviceDate'].replace('-', '')}_{start}_{ride['tripId']}"


def read_dated_id(text: str) -> tuple[str, date, datetime]:
    """The feed's id, the service day and the start."""
    if found := _TRIP_ID.fullmatch(text):
        try:
            return found[3], date.fromisoformat(found[1]), datetime.fromtimestamp(int(found[2]), UTC)
        except ValueError:
            pass
    raise UnknownPlaceError(f"No trip has the id {text[:200]!r}. Take one from a plan or a board.")
