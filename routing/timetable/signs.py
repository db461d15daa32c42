"""What riders read on vehicles and tickets, which the search never needs."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph import Network
from graph.columns import numbers, rows_of
from graph.runs import pattern_offsets
from routing.bundle import Bundle
from routing.jit import Flags, Ints, Longs
from routing.routes import describe_routes


class SignArrays(NamedTuple):
    """Calls here are the stored ones, which keep apart what the lines merge."""

    trip_calls: Longs  # a trip's first call
    trip_route: Ints
    call_stop: Ints
    call_pickup: NDArray[np.int16]
    call_drop_off: NDArray[np.int16]
    call_estimated: Flags
    fare_price: Longs


def compile_signs(network: Network, bundle: Bundle) -> None:
    trips, calls, routes = network["trips"], network["calls"], network["routes"]
    patterns = rows_of(trips["pattern_id"], network["patterns"]["id"])
    arrays = SignArrays(
        trip_calls=pattern_offsets(calls)[patterns],
        trip_route=rows_of(network["patterns"]["route_id"], routes["id"])[patterns],
        call_stop=rows_of(calls["stop_id"], network["stops"]["id"]),
        call_pickup=numbers(calls["pickup"]),
        call_drop_off=numbers(calls["drop_off"]),
        call_estimated=numbers(calls["estimated"], False),
        fare_price=numbers(network["fares"]["price"]),
    )
    bundle.put("signs", arrays)
    for name in ("trips.id", "trips.headsign", "trips.short_name", "calls.headsign", "fares.id"):
        table, column = name.split(".")
        bundle.put_texts(name, network[table][column])
    bundle.facts["routes"] = describe_routes(network)


class Signs:
    def __init__(self, bundle: Bundle) -> None:
        self.arrays = bundle.get("signs", SignArrays)
        self.routes: list[dict[str, Any]] = bundle.facts["routes"]  # as a leg shows them
        self.trip_ids = bundle.texts("trips.id")
        self.trip_headsigns = bundle.texts("trips.headsign")
        self.trip_short_names = bundle.texts("trips.short_name")
        self.call_headsigns = bundle.texts("calls.headsign")
        self.fare_ids = bundle.texts("fares.id")
