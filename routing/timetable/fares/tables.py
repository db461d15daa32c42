"""A network's fare tables as plain rows, from which the tariff of any kind of rider can be made."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph import MasirError, Network
from graph.model.columns import NONE, ints, rows_of
from graph.model.leg_rules import stop_areas
from graph.support.jit import Ints
from routing.timetable.arrays import NO_ZONE
from routing.timetable.fares.joins import Join, list_joins

MAX_TIMEFRAME_GROUPS = 62  # a label keeps those in force as the bits of one integer
# Any zone that no v1 rule names. Those that one names follow, and then sets of v2 areas.
_UNNAMED_ZONE = NO_ZONE + 1

Row = dict[str, Any]


class FareTables(NamedTuple):
    """Plain enough to be kept as JSON. A `fare` is an index into `names`."""

    names: list[tuple[str, str | None]]  # id and name
    route_agencies: list[str]
    route_networks: list[str | None]
    zone_areas: list[list[str]]
    # In v1. Each has its `rules`: route, origin, destination and contained zone, or NONE;
    # and its `riders`: prices by rider category.
    fares: list[Row]
    products: list[Row]
    leg_rules: list[Row]
    transfer_rules: list[Row]
    timeframe_groups: list[str]
    joins: list[Join]


class Terms(NamedTuple):
    """All that a ticket fixes on boarding."""

    routes: frozenset[int]
    origin: int
    zones: tuple[int, ...]
    changes: int
    duration: int
    group: int = NONE
    mixed: bool = False  # for joined rides in several networks, which match as a leg in none


class Price(NamedTuple):
    zone: int  # NONE for anywhere
    amount: int
    fare: int
    from_frame: int = 0
    to_frame: int = 0


Tickets = dict[Terms, list[Price]]


def compile_fare_tables(network: Network) -> tuple[FareTables, Ints]:
    """The tables, and each stop's zone."""
    rules = network["fare_rules"]
    routes = network["routes"]
    columns = [rules[name].combine_chunks() for name in ("origin_id", "destination_id", "contains_id")]
    named = pc.unique(pa.concat_arrays(columns)).drop_null()

    def zones(ids: pa.Array, blank: int) -> Ints:
        return ints(np.where(ids.is_valid(), rows_of(ids, named) + _UNNAMED_ZONE + 1, blank))

    rules_by_fare = defaultdict(list)
    numbered = (rows_of(rules["route_id"], routes["id"]), *(zones(column, NONE) for column in columns))
    for fare_id, row in zip(rules["fare_id"].to_pylist(), np.column_stack(numbered).tolist(), strict=True):
        rules_by_fare[fare_id].append(row)

    riders_by_fare: dict[str, dict[str, int | None]] = defaultdict(dict)
    for rider in network["fare_riders"].to_pylist():
        riders_by_fare[rider["fare_id"]][rider["rider_category_id"]] = rider["price"]

    leg_rules = network["fare_leg_rules"].to_pylist()
    products = network["fare_products"].to_pylist()
    on_v2 = {agency for rule in leg_rules for agency in rule["agency_ids"]}
    fares = [fare for fare in network["fares"].to_pylist() if on_v2.isdisjoint(fare["agency_ids"])]
    groups = sorted({rule[f"{end}_timeframe_id"] for rule in leg_rules for end in ("from", "to")} - {None})
    if len(groups) > MAX_TIMEFRAME_GROUPS:
        raise MasirError(f"fare_leg_rules.txt has over the limit of {MAX_TIMEFRAME_GROUPS} timeframe groups.")

    stop_zones = zones(network["stops"]["zone_id"], NO_ZONE)
    area_zones = dict[tuple[str, ...], int]()
    first_area_zone = len(named) + _UNNAMED_ZONE + 1
    for stop, areas in stop_areas(network, leg_rules).items():
        stop_zones[stop] = area_zones.setdefault(areas, first_area_zone + len(area_zones))

    names: list[tuple[str, str | None]] = [(fare["id"], None) for fare in fares]
    names += [(product["product_id"], product["name"]) for product in products]
    for index, row in enumerate(fares + products):
        row["fare"] = index
    for fare in fares:
        fare["rules"] = rules_by_fare[fare["id"]]
        fare["riders"] = riders_by_fare[fare["id"]]
    tables = FareTables(
        names=names,
        route_agencies=routes["agency_id"].to_pylist(),
        route_networks=routes["network_id"].to_pylist(),
        zone_areas=[[] for _ in range(first_area_zone)] + [list(areas) for areas in area_zones],
        fares=fares,
        products=products if leg_rules else [],
        leg_rules=leg_rules,
        transfer_rules=network["fare_transfer_rules"].to_pylist(),
        timeframe_groups=groups,
        joins=list_joins(network) if leg_rules else [],
    )
    return tables, stop_zones


def currencies_of(tables: FareTables) -> list[str]:
    """The commonest first."""
    counts = Counter(row["currency"] for row in tables.fares + tables.products)
    return [currency for currency, _ in counts.most_common()]
