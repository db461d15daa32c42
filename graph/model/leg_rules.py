"""Which leg rules of Fares v2 fit a leg."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

from graph.model.network import Network

Row = dict[str, Any]

_MATCHED_ON = ("network_id", "from_area_id", "to_area_id")


class LegMatcher:
    """A feed's leg rules. A blank matches anything; with no priorities, only what its column never names."""

    def __init__(self, rules: list[Row]) -> None:
        self._by_priority = rules[0]["priority"] is not None
        self._named = [{rule[column] for rule in rules} for column in _MATCHED_ON]
        self._rules = defaultdict(list)
        for rule in rules:
            self._rules[tuple(rule[column] for column in _MATCHED_ON)].append(rule)

    def matching(self, *leg: list[str]) -> Iterator[tuple[int, Row]]:
        """With each rule its rank: its priority, or else whether it matches exactly."""
        choices: list[list[str | None]] = []
        for values, named in zip(leg, self._named, strict=True):
            blank_fits = self._by_priority or not values or not named.issuperset(values)
            choices.append([*values, None] if blank_fits else [*values])
        for key in product(*choices):
            exact = all(value or not values for value, values in zip(key, leg, strict=True))
            for rule in self._rules.get(key, ()):
                if self._by_priority:
                    yield rule["priority"], rule
                else:
                    yield (1 if exact else 0), rule


def rules_by_feed(rules: list[Row]) -> dict[str, list[Row]]:
    """A feed goes by its first agency."""
    feeds = defaultdict(list)
    for rule in rules:
        feeds[rule["agency_ids"][0]].append(rule)
    return feeds


def stop_areas(network: Network, leg_rules: list[Row]) -> dict[int, tuple[str, ...]]:
    """A platform is in its station's areas, unless it has some of its own."""
    if not any(rule["from_area_id"] or rule["to_area_id"] for rule in leg_rules):
        return {}
    areas = defaultdict(set)
    for row in network["stop_areas"].to_pylist():
        areas[row["stop_id"]].add(row["area_id"])
    by_stop = {}
    for stop, row in enumerate(network["stops"].select(["id", "parent_id"]).to_pylist()):
        found = areas.get(row["id"]) or areas.get(row["parent_id"])
        if found:
            by_stop[stop] = tuple(sorted(found))
    return by_stop
