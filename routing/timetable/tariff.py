"""Fares v1, compiled to the tickets that a label can carry."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph import Network
from graph.columns import NONE, offsets_of, rows_of
from routing.bundle import ints
from routing.query import MAX_TRANSFERS, MAX_TRAVEL_TIME
from routing.timetable.kernels.arrays import NO_ZONE, TICKET, UNPRICED, Lines, Tariff

_UNNAMED_ZONE = NO_ZONE + 1  # any zone that no rule names; those it names follow


class Terms(NamedTuple):
    """All that a ticket fixes on boarding."""

    routes: frozenset[int]
    origin: int
    zones: tuple[int, ...]
    changes: int
    duration: int


Prices = dict[int, tuple[int, int]]  # destination zone or NONE -> (price, fare)


def currencies_of(network: Network) -> list[str]:
    """The commonest first."""
    return [currency for currency, _ in Counter(network["fares"]["currency"].to_pylist()).most_common()]


def compile_tariff(network: Network, lines: Lines, currency: str | None) -> Tariff:
    """With no currency, the tariff that prices nothing."""
    rules = network["fare_rules"]
    columns = [rules[name] for name in ("origin_id", "destination_id", "contains_id")]
    named = pc.unique(
        pa.chunked_array([chunk for column in columns for chunk in column.chunks], pa.string())
    ).drop_null()

    def zones(ids: pa.Array, blank: int) -> np.ndarray:
        return np.where(ids.is_valid(), rows_of(ids, named) + _UNNAMED_ZONE + 1, blank)

    rows_by_fare = defaultdict(list)
    routes = rows_of(rules["route_id"], network["routes"]["id"]).tolist()
    for fare_id, *row in zip(
        rules["fare_id"].to_pylist(),
        routes,
        *(zones(column, NONE).tolist() for column in columns),
        strict=True,
    ):
        rows_by_fare[fare_id].append(row)
    agency_routes = defaultdict(set)
    for route, agency_id in enumerate(network["routes"]["agency_id"].to_pylist()):
        agency_routes[agency_id].add(route)

    tickets: dict[Terms, Prices] = defaultdict(dict)
    for index, fare in enumerate(network["fares"].to_pylist()):
        if fare["currency"] == currency:
            allowed = frozenset(
                route for agency_id in fare["agency_ids"] for route in agency_routes[agency_id]
            )
            for terms, destination in _offers(fare, rows_by_fare[fare["id"]] or [[NONE] * 4], allowed):
                prices = tickets[terms]
                prices[destination] = min(prices.get(destination, (UNPRICED, NONE)), (fare["price"], index))
    node_zone = ints(zones(network["stops"]["zone_id"], NO_ZONE))[lines.node_stop]
    return _tariff(
        _worth_buying(tickets), lines, node_zone, len(named) + _UNNAMED_ZONE + 1, network["routes"].num_rows
    )


def _offers(
    fare: dict[str, Any], rows: list[list[int]], allowed: frozenset[int]
) -> Iterator[tuple[Terms, int]]:
    """For each origin and destination that the rows tell apart, the routes on which the fare holds.

    Each ride may match a different row, so a pair has the routes of every row that is no more specific.
    """
    named: dict[tuple[int, int], set[int]] = defaultdict(set)
    for route, origin, destination, _ in rows:
        named[origin, destination].add(route)
    origins = [origin for origin, destination in named if destination == NONE]
    destinations = [destination for origin, destination in named if origin == NONE]
    zones = tuple(sorted({row[3] for row in rows} - {NONE}))
    changes = MAX_TRANSFERS if fare["transfers"] is None else min(fare["transfers"], MAX_TRANSFERS)
    duration = (
        MAX_TRAVEL_TIME if fare["duration"] is None or not changes else min(fare["duration"], MAX_TRAVEL_TIME)
    )
    for origin, destination in sorted({*named, *product(origins, destinations)}):
        routes = {
            route for pair in product((origin, NONE), (destination, NONE)) for route in named.get(pair, ())
        }
        if covered := allowed if NONE in routes else allowed & routes:
            yield Terms(covered, origin, zones, changes, duration), destination


def _worth_buying(tickets: dict[Terms, Prices]) -> dict[Terms, Prices]:
    """Leave out each ticket for which another on the same routes is no dearer and lasts as well."""
    rivals = defaultdict(list)
    for terms in tickets:
        rivals[terms[:3]].append(terms)

    def beats(one: Terms, other: Terms) -> bool:
        prices = tickets[one]
        return (
            one != other
            and one.changes >= other.changes
            and (one.duration >= other.duration or not other.changes)
            and all(
                prices.get(zone, prices.get(NONE, (UNPRICED,)))[0] <= price
                for zone, (price, _) in tickets[other].items()
            )
        )

    return {
        terms: prices
        for terms, prices in tickets.items()
        if not any(beats(rival, terms) for rival in rivals[terms[:3]])
    }


def _tariff(
    tickets: dict[Terms, Prices], lines: Lines, node_zone: np.ndarray, zone_count: int, route_count: int
) -> Tariff:
    route_sets = {
        routes: index for index, routes in enumerate(dict.fromkeys(terms.routes for terms in tickets))
    }
    covers = np.zeros((len(route_sets), route_count), bool)
    for routes, index in route_sets.items():
        covers[index, list(routes)] = True
    records = np.array(
        [
            (
                *prices.get(NONE, (UNPRICED, NONE)),
                min(prices.values())[0],
                route_sets[terms.routes],
                terms.origin,
                terms.changes,
                terms.duration,
            )
            for terms, prices in tickets.items()
        ],
        TICKET,
    )
    zoned = [
        sorted((zone, *price) for zone, price in prices.items() if zone != NONE)
        for prices in tickets.values()
    ]
    zone_prices = np.array([price for prices in zoned for price in prices], np.int64).reshape(-1, 3)

    counters, call_counter = np.unique(
        lines.pattern_route[lines.call_pattern].astype(np.int64) * zone_count + node_zone[lines.call_node],
        return_inverse=True,
    )
    offers = [
        np.flatnonzero(
            covers[records["routes"], route] & ((records["origin"] == NONE) | (records["origin"] == zone))
        )
        for route, zone in zip(*np.divmod(counters, zone_count), strict=True)
    ]
    changing = (
        np.repeat(node_zone.astype(np.int64), np.diff(lines.node_changes)) * zone_count
        + node_zone[lines.change_node]
    )
    neighbours = np.union1d(changing, np.arange(zone_count) * (zone_count + 1))
    return Tariff(
        node_zone=node_zone,
        call_counter=ints(call_counter),
        counter_offers=ints(offsets_of(ints(map(len, offers)))),
        offer_ticket=ints(np.concatenate([[], *offers])),
        tickets=records,
        covers=covers,
        ticket_prices=ints(offsets_of(ints(map(len, zoned)))),
        price_zone=ints(zone_prices[:, 0]),
        price_amount=zone_prices[:, 1],
        price_fare=ints(zone_prices[:, 2]),
        ticket_zones=ints(offsets_of(ints(len(terms.zones) for terms in tickets))),
        required_zone=ints(zone for terms in tickets for zone in terms.zones),
        neighbours=ints(np.column_stack(np.divmod(neighbours, zone_count))),
        least_for_rides=_least_for_rides(records),
    )


def _least_for_rides(tickets: np.ndarray) -> np.ndarray:
    least = np.zeros(MAX_TRANSFERS + 2, np.int64)
    for rides in range(1, len(least)):
        rest = least[np.maximum(0, rides - 1 - tickets["changes"])]
        least[rides] = (tickets["cheapest"] + rest).min(initial=UNPRICED)
    return least
