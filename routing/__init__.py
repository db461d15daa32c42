"""Every journey worth choosing over time, fare and changes."""

from routing.api.answer import Itinerary, Leg, Plan
from routing.api.query import Colony, Query, QueryError, UnknownPlaceError
from routing.cache import open_router
from routing.router import Router

__all__ = [
    "Colony",
    "Itinerary",
    "Leg",
    "Plan",
    "Query",
    "QueryError",
    "Router",
    "UnknownPlaceError",
    "open_router",
]
