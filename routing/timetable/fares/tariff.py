"""Tickets as the arrays that the kernels read."""

from itertools import chain

import numpy as np

from graph.model.columns import NONE, ints, offsets_of
from graph.support.frozen import all_frozen
from graph.support.jit import Flags, Ints, Longs, Records
from routing.api.query import MAX_TRANSFERS
from routing.timetable.arrays import FARE_TRANSFER, NEVER, PRICE, TICKET, UNPRICED, Lines, Tariff
from routing.timetable.fares.joins import Joins, compile_joins
from routing.timetable.fares.tables import FareTables, Price, Terms, Tickets
from routing.timetable.fares.v1 import v1_tickets
from routing.timetable.fares.v2 import Chains, Rider, v2_tickets

_NO_CHAINS = Chains({}, np.zeros((0, 0, 2, 2), np.int32), np.zeros(0, FARE_TRANSFER))
# As fare_transfer_type.
_ADDS_BOTH_LEGS = 1
_REPLACES_FIRST_LEG = 2


def compile_tariff(
    tables: FareTables, lines: Lines, stop_zones: Ints, currency: str | None, rider: Rider
) -> Tariff:
    """With no currency, the tariff that prices nothing."""
    node_zone = stop_zones[lines.node_stop]
    call_routes = lines.pattern_route[lines.call_pattern].tolist()
    call_zones = node_zone[lines.call_node].tolist()
    served = set(zip(call_routes, call_zones, strict=True))
    leg_tickets, chains = v2_tickets(tables, currency, rider, served)
    tickets = v1_tickets(tables, currency, rider.categories) | leg_tickets
    joins = compile_joins(tables.joins, tables.route_networks)
    return _tariff(tickets, chains, joins, lines, node_zone, len(tables.zone_areas))


def free_tariff(lines: Lines, route_count: int) -> Tariff:
    """Every ride for nothing, which makes the search with fares one without."""
    tickets = {Terms(frozenset(range(route_count)), NONE, (), 0, 0): [Price(NONE, 0, NONE)]}
    no_joins = compile_joins([], [None] * route_count)
    return _tariff(tickets, _NO_CHAINS, no_joins, lines, np.zeros_like(lines.node_stop), 1)


def _tariff(
    tickets: Tickets, chains: Chains, joins: Joins, lines: Lines, node_zone: Ints, zone_count: int
) -> Tariff:
    route_count = len(joins.route_network)
    distinct = dict.fromkeys(terms.routes for terms in tickets)
    route_sets = {routes: index for index, routes in enumerate(distinct)}
    covers = np.zeros((len(route_sets), route_count), bool)
    for routes, index in route_sets.items():
        covers[index, list(routes)] = True
    records = np.array(
        [_ticket(terms, prices, route_sets[terms.routes], chains) for terms, prices in tickets.items()],
        TICKET,
    )

    zoned = [_zone_prices(prices) for prices in tickets.values()]
    rows = [(each.amount, each.from_frame, each.to_frame, each.zone, each.fare) for each in chain(*zoned)]
    prices = np.array(rows, PRICE)

    call_routes = lines.pattern_route[lines.call_pattern].astype(np.int64)
    call_keys = call_routes * zone_count + node_zone[lines.call_node]
    sale_points, call_sale_point = np.unique(call_keys, return_inverse=True)
    offers = [_on_sale(records, covers, *divmod(key, zone_count)) for key in sale_points.tolist()]

    tariff = Tariff(
        node_zone=node_zone,
        call_sale_point=ints(call_sale_point),
        sale_point_offers=ints(offsets_of(ints(map(len, offers)))),
        offer_ticket=ints(np.concatenate([[], *offers])),
        tickets=records,
        covers=covers,
        ticket_prices=ints(offsets_of(ints(map(len, zoned)))),
        prices=prices,
        price_zone=prices["zone"],
        ticket_zones=ints(offsets_of(ints(len(terms.zones) for terms in tickets))),
        required_zone=ints(zone for terms in tickets for zone in terms.zones),
        neighbours=_neighbours(lines, node_zone, zone_count),
        least_for_rides=_least_for_rides(records, joins),
        transfer_table=chains.table,
        transfers=chains.rules,
        route_network=joins.route_network,
        joins=joins.keys,
        traits=_traits(tickets, chains, joins, prices),
        frame_start=ints([-NEVER]),
        frame_bits=np.zeros(1, np.int64),
    )
    return all_frozen(tariff)


def _zone_prices(prices: list[Price]) -> list[Price]:
    return sorted((price for price in prices if price.zone != NONE), key=lambda price: price.zone)


def _on_sale(tickets: Records, covers: Flags, route: int, zone: int) -> Longs:
    sold_here = (tickets["origin"] == NONE) | (tickets["origin"] == zone)
    return np.flatnonzero(covers[tickets["routes"], route] & sold_here)


def _neighbours(lines: Lines, node_zone: Ints, zone_count: int) -> Ints:
    origins = np.repeat(node_zone.astype(np.int64), np.diff(lines.node_changes))
    changing = origins * zone_count + node_zone[lines.change_node]
    staying = np.arange(zone_count) * (zone_count + 1)
    pairs = np.union1d(changing, staying)
    return ints(np.column_stack(np.divmod(pairs, zone_count)))


def _ticket(terms: Terms, prices: list[Price], routes: int, chains: Chains) -> tuple[int, ...]:
    anywhere = next((price for price in prices if price.zone == NONE), Price(NONE, UNPRICED, NONE))
    cheapest = min(price.amount for price in prices)
    if terms.group != NONE and terms.changes:
        spans = chains.table[terms.group, :, 1]
        rules = np.concatenate([chains.rules[start:end] for start, end in spans])
        replacements = rules["amount"][rules["type"] == _REPLACES_FIRST_LEG]
        cheapest = max(0, int(replacements.min(initial=cheapest)))
    return (
        anywhere.amount,
        cheapest,
        anywhere.fare,
        routes,
        terms.origin,
        terms.changes,
        terms.duration,
        terms.group,
        terms.mixed,
    )


def _traits(tickets: Tickets, chains: Chains, joins: Joins, prices: Records) -> Longs:
    limited = chains.rules[chains.rules["limit"] < NEVER]
    return np.array(
        [
            np.diff(chains.table).max(initial=0),
            limited["limit"].min(initial=NEVER),
            (limited["limit_type"] >= 2).any(),
            prices["from_frame"].any() or prices["to_frame"].any(),
            prices["to_frame"].any(),
            joins.networks,
            len(limited) == 0 or joins.networks > 0 or _later_legs_count(tickets, chains),
        ],
        np.int64,
    )


def _later_legs_count(tickets: Tickets, chains: Chains) -> bool:
    """Not if all rules have one pair of groups, nor if no transfer past the first beats a new ticket."""
    if len(set(chains.rules["pair"])) < 2:
        return False
    has_counts = chains.table.shape[2] > 2
    if has_counts or (chains.rules["type"] == _ADDS_BOTH_LEGS).any():
        return True
    for terms, prices in tickets.items():
        if terms.group == NONE:
            continue
        dearest = max((price.amount for price in prices if price.amount < UNPRICED), default=0)
        spans = chains.table[:, terms.group, 1]
        if any((chains.rules["amount"][start:end] < dearest).any() for start, end in spans):
            return True
    return False


def _least_for_rides(tickets: Records, joins: Joins) -> Longs:
    changes = MAX_TRANSFERS if joins.networks else tickets["changes"]
    least = np.zeros(MAX_TRANSFERS + 2, np.int64)
    for rides in range(1, len(least)):
        rest = least[np.maximum(0, rides - 1 - changes)]
        least[rides] = (tickets["cheapest"] + rest).min(initial=UNPRICED)
    return least
