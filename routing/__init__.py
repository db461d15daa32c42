"""Every journey worth choosing over time, fare and changes."""

from routing.api.answer import Itinerary, Leg, Plan
from routing.api.board import BoardQuery
from routing.api.box import Box
from routing.api.query import Colony, Query, QueryError, UnknownPlaceError
from routing.cache import open_router
from routing.router import Router

__all__ = [
    "BoardQuery",
    "Box",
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
