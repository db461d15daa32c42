"""What riders read on vehicles, and whatever else about trips that the search never needs."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph import Network
from graph.model.columns import numbers, rows_of
from graph.model.runs import pattern_offsets
from graph.support.jit import Flags, Ints, Longs
from routing.compiled.bundle import Bundle


class DetailArrays(NamedTuple):
    """Calls here are the stored ones, which keep apart what the lines merge."""

    trip_calls: Longs  # a trip's first call
    trip_route: Ints
    trip_direction: NDArray[np.int16]
    trip_wheelchair: NDArray[np.int16]
    trip_bikes: NDArray[np.int16]
    call_sequence: Longs
    call_stop: Ints
    call_pickup: NDArray[np.int16]
    call_drop_off: NDArray[np.int16]
    call_estimated: Flags


def compile_details(network: Network, bundle: Bundle) -> None:
    trips = network["trips"]
    calls = network["calls"]
    routes = network["routes"]
    patterns = rows_of(trips["pattern_id"], network["patterns"]["id"])
    arrays = DetailArrays(
        trip_calls=pattern_offsets(calls)[patterns],
        trip_route=rows_of(network["patterns"]["route_id"], routes["id"])[patterns],
        trip_direction=numbers(trips["direction"]),
        trip_wheelchair=numbers(trips["wheelchair"]),
        trip_bikes=numbers(trips["bikes"]),
        call_sequence=numbers(calls["sequence"]),
        call_stop=rows_of(calls["stop_id"], network["stops"]["id"]),
        call_pickup=numbers(calls["pickup"]),
        call_drop_off=numbers(calls["drop_off"]),
        call_estimated=numbers(calls["estimated"], False),
    )
    bundle.put("details", arrays)
    agencies = network["agencies"].to_pylist()
    bundle.facts["agency_languages"] = {agency["id"]: agency["language"] for agency in agencies}
    bundle.facts["agency_urls"] = {agency["id"]: agency["url"] for agency in agencies}
    for name in ("trips.id", "trips.headsign", "trips.short_name", "calls.headsign"):
        table, column = name.split(".")
        bundle.put_texts(name, network[table][column])


class TripDetails:
    def __init__(self, bundle: Bundle) -> None:
        self.arrays = bundle.get("details", DetailArrays)
        self.routes: list[dict[str, Any]] = bundle.facts["routes"]  # as a leg shows them
        self.agency_languages: dict[str, str | None] = bundle.facts["agency_languages"]
        self.agency_urls: dict[str, str | None] = bundle.facts["agency_urls"]
        self.trip_ids = bundle.texts("trips.id")
        self.trip_headsigns = bundle.texts("trips.headsign")
        self.trip_short_names = bundle.texts("trips.short_name")
        self.call_headsigns = bundle.texts("calls.headsign")
