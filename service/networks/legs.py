"""Telling an itinerary's legs apart."""

from collections.abc import Mapping
from typing import Any


def is_on_streets(leg: Mapping[str, Any]) -> bool:
    """A feed's own routes may be taxis too, and those are rides."""
    return bool(leg["mode"] == "WALK" or (leg["mode"] in ("BIKE", "CAR", "TAXI") and "routeId" not in leg))
