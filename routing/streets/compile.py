"""A network's streets, to and from its bundle of arrays."""

from collections.abc import Hashable
from typing import NamedTuple, TypedDict

import numpy as np
import pyarrow.compute as pc

from graph import Network
from graph.model.columns import ints, numbers, rows_of
from graph.model.map_credit import map_credit
from graph.model.outdoors import OnStreets, Outdoors
from graph.model.stops import StopArrays
from graph.model.streets.arrays import Ends, Graph, Grid, Profile
from graph.model.streets.profiles import TRAVELLERS, Traveller
from graph.model.streets.stops import compile_map, compile_travel, link_stops
from graph.model.streets.travel import StreetMap, Travel
from graph.support.jit import Flags, Floats, Ints, Longs
from routing.api.answer import Geometry, Step
from routing.compiled.bundle import Bundle


class Course(TypedDict):
    """What a leg shows of its way."""

    distance: int
    legGeometry: Geometry
    steps: list[Step]


class Signs(NamedTuple):
    """By street: what a rider sees of it."""

    name: Ints
    kind: Ints
    is_roundabout: Flags


class CarParks(NamedTuple):
    """Those that are offered to riders."""

    lats: Floats
    lons: Floats
    prices: Longs


class Taxi(NamedTuple):
    """Money is in minor units."""

    base: int
    per_km: float
    per_minute: float
    minimum: int
    wait: int

    def prices(self, metres: Ints, seconds: Ints) -> Longs:
        metered = self.base + metres * (self.per_km / 1000) + seconds * (self.per_minute / 60)
        return np.asarray(np.maximum(np.floor(metered + 0.5), self.minimum), np.int64)


def compile_streets(network: Network, bundle: Bundle) -> None:
    street_map = compile_map(network)
    if street_map is None:
        return
    bundle.put("streets.graph", street_map.graph)
    bundle.put("streets.grid", street_map.grid)
    offered = network["car_parks"].filter(pc.is_valid(network["car_parks"]["price"]))
    car_parks = CarParks(numbers(offered["lat"]), numbers(offered["lon"]), numbers(offered["price"]))
    bundle.put("car_parks", car_parks)
    bundle.put_texts("car_parks.name", offered["name"])
    for traveller in TRAVELLERS:
        travel = compile_travel(network, street_map, traveller)
        bundle.put(f"streets.{traveller}", travel.profile)
        bundle.put(f"streets.{traveller}.stops", link_stops(network, travel, traveller))
        if traveller == "car":
            bundle.put("car_parks.linked", travel.link(car_parks.lats, car_parks.lons))

    streets = network["streets"]
    names = pc.unique(streets["name"].fill_null(""))
    kinds = pc.unique(streets["kind"])
    is_roundabout = numbers(streets["is_roundabout"], False)
    signs = Signs(
        rows_of(streets["name"].fill_null(""), names), ints(rows_of(streets["kind"], kinds)), is_roundabout
    )
    bundle.put("streets.signs", signs)
    bundle.put_texts("streets.names", names)
    bundle.facts["streets"] = {
        "credit": map_credit(network),
        "kinds": kinds.to_pylist(),
        "prices": next(iter(network["street_prices"].to_pylist()), {}),
        "walk_radius": network.settings.walk_radius,
    }


class Streets:
    def __init__(self, bundle: Bundle) -> None:
        facts = bundle.facts["streets"]
        self.map = StreetMap(bundle.get("streets.graph", Graph), bundle.get("streets.grid", Grid))
        self.travel: dict[Traveller, Travel] = {}
        self.stops: dict[Traveller, Ends] = {}
        for traveller in TRAVELLERS:
            self.travel[traveller] = Travel(self.map, bundle.get(f"streets.{traveller}", Profile))
            self.stops[traveller] = bundle.get(f"streets.{traveller}.stops", Ends)
        self.signs = bundle.get("streets.signs", Signs)
        self.names = bundle.texts("streets.names")
        self.kinds: list[str] = facts["kinds"]
        self.credit: str | None = facts["credit"]
        self.car_parks = bundle.get("car_parks", CarParks)
        self.car_park_names = bundle.texts("car_parks.name")
        self.linked_car_parks = bundle.get("car_parks.linked", Ends)
        self.changes: dict[Hashable, Course | None] = {}
        """The courses between stops that were last asked for."""
        prices = facts["prices"]
        self.currency: str | None = prices.get("currency")
        self.taxi = None
        if prices.get("taxi_base") is not None:
            self.taxi = Taxi._make(prices[f"taxi_{field}"] for field in Taxi._fields)
        self._walk_radius: int = facts["walk_radius"]

    @property
    def modes(self) -> list[str]:
        """Those that a query can ask for."""
        modes = ["WALK", "BIKE", "CAR"]
        if len(self.car_parks.prices):
            modes.append("CAR_PARKING")
        if self.taxi:
            modes.append("TAXI")
        return modes

    def outdoors(self, stops: StopArrays, wheelchair: bool) -> OnStreets:
        walker: Traveller = "wheelchair" if wheelchair else "walk"
        return OnStreets(stops, self.travel[walker], self.stops[walker], self._walk_radius)


def streets_in(bundle: Bundle) -> Streets | None:
    return Streets(bundle) if "streets" in bundle.facts else None


def outdoors_on(streets: Streets | None, stops: StopArrays, wheelchair: bool) -> Outdoors:
    return streets.outdoors(stops, wheelchair) if streets else Outdoors(stops)
