"""Fares v2 as tickets, one for each leg, and a table of the transfer rules that chain them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE
from graph.support.jit import Ints, Records
from routing.api.query import MAX_TRANSFERS, MAX_TRAVEL_TIME
from routing.timetable.arrays import FARE_TRANSFER, NEVER, UNPRICED
from routing.timetable.fares.tables import FareTables, Price, Row, Terms, Tickets

_MATCHED_ON = ("network_id", "from_area_id", "to_area_id")

Group = tuple[
    str, str | None
]  # a feed's first agency, and a leg group: "" for any that no transfer rule names


class Rider(NamedTuple):
    categories: frozenset[str]
    media: frozenset[str]


class Chains(NamedTuple):
    groups: dict[Group, int]
    table: Ints  # (groups, groups, streaks, 2)
    rules: Records


def v2_tickets(
    tables: FareTables, currency: str | None, rider: Rider, served: Collection[tuple[int, int]]
) -> tuple[Tickets, Chains]:
    """`served` is the (route, zone) pairs at which anyone boards."""
    prices = _prices(tables, currency, rider)
    chains = _chains(tables, prices)
    bits = {group: 1 << bit for bit, group in enumerate(tables.timeframe_groups)}
    from_departure = chains.rules["limit_type"] < 2  # so the ticket is dead once the longest limit has passed
    duration = min(
        int(chains.rules["limit"].max(initial=0)) if from_departure.all() else NEVER, 4 * MAX_TRAVEL_TIME
    )

    tickets: Tickets = defaultdict(list)
    for feed, rules in _by_feed(tables.leg_rules).items():
        matcher = _Matcher(rules)
        networks = defaultdict(set)
        for route, agency in enumerate(tables.route_agencies):
            if agency in rules[0]["agency_ids"]:
                networks[tables.route_networks[route]].add(route)
        for network, routes in networks.items():
            origins = sorted({zone for route, zone in served if route in routes})
            covered = frozenset(routes)
            for origin, (zone, areas) in product(origins, enumerate(tables.zone_areas)):
                matched = matcher.matching([network] if network else [], tables.zone_areas[origin], areas)
                sold = [
                    (
                        rank,
                        chains.groups[_group(chains.groups, feed, rule)],
                        prices.get(rule["product_id"]),
                        rule,
                    )
                    for rank, rule in matched
                ]
                for group in {group for _, group, price, _ in sold if price}:
                    changes = (
                        MAX_TRANSFERS
                        if (chains.table[group, ..., 0] < chains.table[group, ..., 1]).any()
                        else 0
                    )
                    # The others' rules stay, unpriced, since one of higher priority shuts this group's out.
                    ranked = sorted(
                        (
                            -rank,
                            *(price if price and other == group else (UNPRICED, NONE)),
                            *(bits.get(rule[f"{end}_timeframe_id"], 0) for end in ("from", "to")),
                        )
                        for rank, other, price, rule in sold
                    )
                    tickets[Terms(covered, origin, (), changes, duration, group)] += [
                        Price(zone, *entry[1:]) for entry in ranked
                    ]
    return tickets, chains


class _Matcher:
    """A feed's leg rules. A blank matches anything; with no priorities, only what its column never names."""

    def __init__(self, rules: list[Row]) -> None:
        self._by_priority = rules[0]["priority"] is not None
        self._named = [{rule[column] for rule in rules} for column in _MATCHED_ON]
        self._rules = defaultdict(list)
        for rule in rules:
            self._rules[tuple(rule[column] for column in _MATCHED_ON)].append(rule)

    def matching(self, *leg: list[str]) -> Iterator[tuple[int, Row]]:
        """With each rule its rank: its priority, or else whether it matches exactly."""
        choices = [
            [*values, None] if self._by_priority or not values or not named.issuperset(values) else values
            for values, named in zip(leg, self._named, strict=True)
        ]
        for key in product(*choices):
            exact = all(value or not values for value, values in zip(key, leg, strict=True))
            yield from (
                (rule["priority"] if self._by_priority else int(exact), rule)
                for rule in self._rules.get(key, ())
            )


def _prices(tables: FareTables, currency: str | None, rider: Rider) -> dict[str, tuple[int, int]]:
    """The least amount, and its fare, of each product that this rider can buy."""
    prices: dict[str, tuple[int, int]] = {}
    for row in tables.products:
        eligible = row["rider_category_id"] in (None, *rider.categories) and row["media_id"] in (
            None,
            *rider.media,
        )
        if eligible and row["currency"] == currency:
            prices[row["product_id"]] = min(
                prices.get(row["product_id"], (UNPRICED, NONE)), (row["amount"], row["fare"])
            )
    return prices


def _chains(tables: FareTables, prices: dict[str, tuple[int, int]]) -> Chains:
    named = {rule[f"{end}_group_id"] for rule in tables.transfer_rules for end in ("from", "to")}
    keys = (
        (rule["agency_ids"][0], rule["group_id"] if rule["group_id"] in named or not rule["group_id"] else "")
        for rule in tables.leg_rules
    )
    groups = {key: index for index, key in enumerate(dict.fromkeys(keys))}
    streaks = (
        min(max((rule["transfer_count"] or 0 for rule in tables.transfer_rules), default=0), MAX_TRANSFERS)
        + 2
    )
    table = np.zeros((len(groups), len(groups), streaks, 2), np.int32)
    records = list[tuple[int, ...]]()
    for feed, rules in _by_feed(tables.transfer_rules).items():
        by_pair = defaultdict(list)
        for rule in rules:
            by_pair[rule["from_group_id"], rule["to_group_id"]].append(rule)
        froms, tos = ({pair[end] for pair in by_pair} for end in (0, 1))
        own = [group for owner, group in groups if owner == feed and group is not None]
        for first, second in product(own, own):
            matched = by_pair.get((first if first in froms else None, second if second in tos else None), [])
            for streak in range(1, streaks) if matched else ():
                start = len(records)
                records += [
                    (
                        *price,
                        rule["type"],
                        NEVER if rule["duration"] is None else rule["duration"],
                        rule["duration_type"] or 0,
                    )
                    for rule in _for_streak(matched, streak)
                    if (price := prices.get(rule["product_id"]) if rule["product_id"] else (0, NONE))
                ]
                table[groups[feed, first], groups[feed, second], streak] = start, len(records)
    return Chains(groups, table, np.array(records, FARE_TRANSFER))


def _for_streak(rules: list[Row], streak: int) -> list[Row]:
    """Those with the least transfer_count that reaches so far."""
    counts = [NEVER if rule["transfer_count"] is None else rule["transfer_count"] for rule in rules]
    least = min((count for count in counts if count >= streak), default=None)
    return [rule for rule, count in zip(rules, counts, strict=True) if count == least]


def _group(groups: Collection[Group], feed: str, rule: Row) -> Group:
    return (feed, rule["group_id"]) if (feed, rule["group_id"]) in groups else (feed, "")


def _by_feed(rules: list[Row]) -> dict[str, list[Row]]:
    feeds = defaultdict(list)
    for rule in rules:
        feeds[rule["agency_ids"][0]].append(rule)
    return feeds
