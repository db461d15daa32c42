"""Fares v2 as tickets, one for each leg, and a table of the transfer rules that chain them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE
from graph.model.leg_rules import LegMatcher, rules_by_feed
from graph.support.jit import Ints, Records
from routing.api.query import MAX_TRANSFERS, MAX_TRAVEL_TIME
from routing.timetable.arrays import FARE_TRANSFER, NEVER, UNPRICED
from routing.timetable.fares.tables import FareTables, Price, Row, Terms, Tickets

# A feed's first agency, and a leg group: "" for any that no transfer rule names.
Group = tuple[str, str | None]
Products = dict[str, tuple[int, int]]  # by id: the amount, and its fare


class Rider(NamedTuple):
    categories: frozenset[str]
    media: frozenset[str]


class Chains(NamedTuple):
    groups: dict[Group, int]
    table: Ints  # (groups, groups, streaks, 2)
    rules: Records


class _Match(NamedTuple):
    """A leg rule that fits a leg."""

    rank: int
    group: int
    price: tuple[int, int] | None  # None if this rider cannot buy its product
    from_frame: int
    to_frame: int


def v2_tickets(
    tables: FareTables, currency: str | None, rider: Rider, served: Collection[tuple[int, int]]
) -> tuple[Tickets, Chains]:
    """`served` is the (route, zone) pairs at which anyone boards."""
    prices = _prices(tables, currency, rider)
    chains = _chains(tables, prices)
    bits = {group: 1 << bit for bit, group in enumerate(tables.timeframe_groups)}
    duration = _longest_use(chains)
    has_transfers = [(spans[..., 0] < spans[..., 1]).any() for spans in chains.table]  # by group

    def match(feed: str, rank: int, rule: Row) -> _Match:
        return _Match(
            rank=rank,
            group=chains.groups[_group(chains.groups, feed, rule)],
            price=prices.get(rule["product_id"]),
            from_frame=bits.get(rule["from_timeframe_id"], 0),
            to_frame=bits.get(rule["to_timeframe_id"], 0),
        )

    tickets: Tickets = defaultdict(list)
    for feed, rules in rules_by_feed(tables.leg_rules).items():
        matcher = LegMatcher(rules)
        for networks, routes, mixed in _kinds_of_leg(tables, rules[0]["agency_ids"]):
            origins = sorted({zone for route, zone in served if route in routes})
            for origin, zone in product(origins, range(len(tables.zone_areas))):
                fitting = matcher.matching(networks, tables.zone_areas[origin], tables.zone_areas[zone])
                matches = [match(feed, rank, rule) for rank, rule in fitting]
                for group in sorted({each.group for each in matches if each.price}):
                    changes = MAX_TRANSFERS if has_transfers[group] else 0
                    terms = Terms(routes, origin, (), changes, duration, group, mixed)
                    tickets[terms] += _ranked_prices(matches, group, zone)
    return tickets, chains


def _longest_use(chains: Chains) -> int:
    """Where every limit counts from the departure, a ticket is dead once the longest has passed."""
    longest = NEVER
    if (chains.rules["limit_type"] < 2).all():
        longest = int(chains.rules["limit"].max(initial=0))
    return min(longest, 4 * MAX_TRAVEL_TIME)


def _kinds_of_leg(
    tables: FareTables, agencies: list[str]
) -> Iterator[tuple[list[str], frozenset[int], bool]]:
    """Of each: the network that it matches if any, the routes that it starts on, and whether it is mixed."""
    leads_to_another = {first for first, _, second, _ in tables.joins if first != second}
    networks = defaultdict(set)
    for route, agency in enumerate(tables.route_agencies):
        if agency in agencies:
            networks[tables.route_networks[route]].add(route)
    for network, routes in networks.items():
        yield [network] if network else [], frozenset(routes), False
        if network in leads_to_another:
            yield [], frozenset(routes), True


def _ranked_prices(matches: list[_Match], group: int, zone: int) -> list[Price]:
    """Other groups' rules stay, unpriced, since one of higher priority shuts this group's out."""
    ranked = []
    for match in matches:
        amount, fare = match.price if match.price and match.group == group else (UNPRICED, NONE)
        ranked.append((-match.rank, Price(zone, amount, fare, match.from_frame, match.to_frame)))
    return [price for _, price in sorted(ranked)]


def _prices(tables: FareTables, currency: str | None, rider: Rider) -> Products:
    """The least amount, and its fare, of each product that this rider can buy."""
    prices: Products = {}
    for row in tables.products:
        in_category = row["rider_category_id"] in (None, *rider.categories)
        has_medium = row["media_id"] in (None, *rider.media)
        if in_category and has_medium and row["currency"] == currency:
            known = prices.get(row["product_id"], (UNPRICED, NONE))
            prices[row["product_id"]] = min(known, (row["amount"], row["fare"]))
    return prices


def _chains(tables: FareTables, prices: Products) -> Chains:
    groups = _leg_groups(tables)
    most_transfers = max((rule["transfer_count"] or 0 for rule in tables.transfer_rules), default=0)
    streaks = min(most_transfers, MAX_TRANSFERS) + 2
    table = np.zeros((len(groups), len(groups), streaks, 2), np.int32)
    records = list[tuple[int, ...]]()
    pairs: dict[tuple[str | None, ...], int] = {}
    for feed, rules in rules_by_feed(tables.transfer_rules).items():
        by_pair = defaultdict(list)
        for rule in rules:
            by_pair[rule["from_group_id"], rule["to_group_id"]].append(rule)
        named_from = {rule["from_group_id"] for rule in rules}
        named_to = {rule["to_group_id"] for rule in rules}
        own = [group for owner, group in groups if owner == feed and group is not None]
        for first, second in product(own, own):
            # A blank stands for any group that its column never names.
            from_group = first if first in named_from else None
            to_group = second if second in named_to else None
            if (from_group, to_group) not in by_pair:
                continue
            pair = pairs.setdefault((feed, from_group, to_group), len(pairs))
            for streak in range(1, streaks):
                start = len(records)
                records += _transfer_records(_for_streak(by_pair[from_group, to_group], streak), prices, pair)
                table[groups[feed, first], groups[feed, second], streak] = start, len(records)
    return Chains(groups, table, np.array(records, FARE_TRANSFER))


def _leg_groups(tables: FareTables) -> dict[Group, int]:
    named = {rule[f"{end}_group_id"] for rule in tables.transfer_rules for end in ("from", "to")}
    groups: dict[Group, int] = {}
    for rule in tables.leg_rules:
        group = rule["group_id"]
        if group and group not in named:
            group = ""
        groups.setdefault((rule["agency_ids"][0], group), len(groups))
    return groups


def _transfer_records(rules: list[Row], prices: Products, pair: int) -> Iterator[tuple[int, ...]]:
    """As FARE_TRANSFER, for the rules that are free or whose product this rider can buy."""
    for rule in rules:
        price = prices.get(rule["product_id"]) if rule["product_id"] else (0, NONE)
        if price:
            limit = NEVER if rule["duration"] is None else rule["duration"]
            yield *price, rule["type"], limit, rule["duration_type"] or 0, pair


def _for_streak(rules: list[Row], streak: int) -> list[Row]:
    """Those with the least transfer_count that reaches so far."""
    counts = [NEVER if rule["transfer_count"] is None else rule["transfer_count"] for rule in rules]
    least = min((count for count in counts if count >= streak), default=None)
    return [rule for rule, count in zip(rules, counts, strict=True) if count == least]


def _group(groups: Collection[Group], feed: str, rule: Row) -> Group:
    own = (feed, rule["group_id"])
    return own if own in groups else (feed, "")
