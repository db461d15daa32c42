"""Tickets as the arrays that the kernels read."""

import numpy as np

from graph.model.columns import NONE, ints, offsets_of
from graph.support.jit import Ints, Longs, Records
from routing.api.query import MAX_TRANSFERS
from routing.compiled.bundle import all_frozen
from routing.timetable.arrays import FARE_TRANSFER, NEVER, PRICE, TICKET, UNPRICED, Lines, Tariff
from routing.timetable.fares.tables import FareTables, Price, Terms, Tickets
from routing.timetable.fares.v1 import v1_tickets
from routing.timetable.fares.v2 import Chains, Rider, v2_tickets

_NO_CHAINS = Chains({}, np.zeros((0, 0, 2, 2), np.int32), np.zeros(0, FARE_TRANSFER))
_REPLACES_FIRST_LEG = 2  # as fare_transfer_type


def compile_tariff(
    tables: FareTables, lines: Lines, stop_zones: Ints, currency: str | None, rider: Rider
) -> Tariff:
    """With no currency, the tariff that prices nothing."""
    node_zone = stop_zones[lines.node_stop]
    served = set(
        zip(
            lines.pattern_route[lines.call_pattern].tolist(), node_zone[lines.call_node].tolist(), strict=True
        )
    )
    tickets, chains = v2_tickets(tables, currency, rider, served)
    return _tariff(
        v1_tickets(tables, currency) | tickets,
        chains,
        lines,
        node_zone,
        len(tables.zone_areas),
        len(tables.route_agencies),
    )


def free_tariff(lines: Lines, route_count: int) -> Tariff:
    """Every ride for nothing, which makes the search with fares one without."""
    tickets = {Terms(frozenset(range(route_count)), NONE, (), 0, 0): [Price(NONE, 0, NONE)]}
    return _tariff(tickets, _NO_CHAINS, lines, np.zeros_like(lines.node_stop), 1, route_count)


def _tariff(
    tickets: Tickets, chains: Chains, lines: Lines, node_zone: Ints, zone_count: int, route_count: int
) -> Tariff:
    route_sets = {
        routes: index for index, routes in enumerate(dict.fromkeys(terms.routes for terms in tickets))
    }
    covers = np.zeros((len(route_sets), route_count), bool)
    for routes, index in route_sets.items():
        covers[index, list(routes)] = True
    records = np.array(
        [_ticket(terms, prices, route_sets[terms.routes], chains) for terms, prices in tickets.items()],
        TICKET,
    )
    zoned = [
        sorted((price for price in prices if price.zone != NONE), key=lambda price: price.zone)
        for prices in tickets.values()
    ]
    prices = np.array(
        [
            (each.amount, each.from_frame, each.to_frame, each.zone, each.fare)
            for listed in zoned
            for each in listed
        ],
        PRICE,
    )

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
    tariff = Tariff(
        node_zone=node_zone,
        call_counter=ints(call_counter),
        counter_offers=ints(offsets_of(ints(map(len, offers)))),
        offer_ticket=ints(np.concatenate([[], *offers])),
        tickets=records,
        covers=covers,
        ticket_prices=ints(offsets_of(ints(map(len, zoned)))),
        prices=prices,
        price_zone=prices["zone"],
        ticket_zones=ints(offsets_of(ints(len(terms.zones) for terms in tickets))),
        required_zone=ints(zone for terms in tickets for zone in terms.zones),
        neighbours=ints(np.column_stack(np.divmod(neighbours, zone_count))),
        least_for_rides=_least_for_rides(records),
        transfer_table=chains.table,
        transfers=chains.rules,
        traits=_traits(chains, prices),
        frame_start=ints([-NEVER]),
        frame_bits=np.zeros(1, np.int64),
    )
    return all_frozen(tariff)


def _ticket(terms: Terms, prices: list[Price], routes: int, chains: Chains) -> tuple[int, ...]:
    anywhere = next((price for price in prices if price.zone == NONE), Price(NONE, UNPRICED, NONE))
    cheapest = min(price.amount for price in prices)
    if terms.group != NONE and terms.changes:
        spans = chains.table[terms.group, :, 1]
        rules = np.concatenate([chains.rules[start:end] for start, end in spans])
        cheapest = max(0, int(rules["amount"][rules["type"] == _REPLACES_FIRST_LEG].min(initial=cheapest)))
    return (
        anywhere.amount,
        cheapest,
        anywhere.fare,
        routes,
        terms.origin,
        terms.changes,
        terms.duration,
        terms.group,
    )


def _traits(chains: Chains, prices: Records) -> Longs:
    limited = chains.rules[chains.rules["limit"] < NEVER]
    return np.array(
        [
            np.diff(chains.table).max(initial=0),
            limited["limit"].min(initial=NEVER),
            (limited["limit_type"] >= 2).any(),
            prices["from_frame"].any() or prices["to_frame"].any(),
            prices["to_frame"].any(),
        ],
        np.int64,
    )


def _least_for_rides(tickets: Records) -> Longs:
    least = np.zeros(MAX_TRANSFERS + 2, np.int64)
    for rides in range(1, len(least)):
        rest = least[np.maximum(0, rides - 1 - tickets["changes"])]
        least[rides] = (tickets["cheapest"] + rest).min(initial=UNPRICED)
    return least
