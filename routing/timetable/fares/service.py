"""The tariffs of one network: the ordinary rider's, compiled ahead, and any other's when first asked for."""

import copy
import json
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from graph import Network
from graph.model.columns import rows_of
from routing.api.query import QueryError
from routing.compiled.bundle import Bundle
from routing.timetable.arrays import Lines, Tariff
from routing.timetable.fares.tables import FareTables, compile_fare_tables, currencies_of
from routing.timetable.fares.tariff import compile_tariff, free_tariff
from routing.timetable.fares.v2 import Rider

Tariffs = dict[str | None, Tariff]
"""By currency. A network with no fares has one, of no currency, which prices nothing."""


def compile_fares(network: Network, lines: Lines, bundle: Bundle) -> None:
    """Put the fare tables in the bundle, with the ordinary rider's tariff in each currency."""
    tables, stop_zones = compile_fare_tables(network)
    currencies = currencies_of(tables)
    facts = {
        "currencies": currencies,
        "names": tables.names,
        "categories": network["rider_categories"].to_pylist(),
        "media": network["fare_media"].to_pylist(),
        "timeframes": _timeframes(network, tables.timeframe_groups),
    }
    bundle.facts["fares"] = facts
    bundle["fares.stop_zones"] = stop_zones
    bundle["fares.tables"] = np.frombuffer(json.dumps(tables).encode(), np.uint8)

    rider = _rider(facts, None, ())
    for currency in currencies or (None,):
        bundle.put(f"tariff.{currency}", compile_tariff(tables, lines, stop_zones, currency, rider))
    bundle.put("tariff.free", free_tariff(lines, network["routes"].num_rows))


def _timeframes(network: Network, groups: list[str]) -> list[tuple[int, int, int, int]]:
    """Of each that a leg rule uses: its group's bit, its service, its start and its end."""
    services = rows_of(network["timeframes"]["service_id"], network["services"]["id"]).tolist()
    return [
        (1 << groups.index(row["group_id"]), service, row["start_time"], row["end_time"])
        for row, service in zip(network["timeframes"].to_pylist(), services, strict=True)
        if row["group_id"] in groups
    ]


class FareService:
    def __init__(self, bundle: Bundle, lines: Lines) -> None:
        self._bundle = bundle
        self._lines = lines
        self.facts = bundle.facts["fares"]
        self.free = bundle.get("tariff.free", Tariff)
        self._ordinary: Tariffs | None = {
            name: bundle.get(f"tariff.{name}", Tariff) for name in self.facts["currencies"] or [None]
        }
        self._for_rider = lru_cache(32)(self._compile)

    def tariffs(self, category: str | None = None, media: Sequence[str] = ()) -> Tariffs:
        """Those of a rider of this category, who pays by these media."""
        if self._ordinary and not category and not media:
            return self._ordinary
        return self._for_rider(_rider(self.facts, category, media))

    def on_lines(self, lines: Lines) -> "FareService":
        """The same fares on lines that live state has added to. Each tariff is compiled when needed."""
        fares = copy.copy(self)
        fares._lines = lines
        fares._tables = self._tables
        fares._ordinary = None
        fares._for_rider = lru_cache(32)(fares._compile)
        fares.free = free_tariff(lines, len(self._tables.route_agencies))
        return fares

    def _compile(self, rider: Rider) -> Tariffs:
        zones = self._bundle["fares.stop_zones"]
        return {
            name: compile_tariff(self._tables, self._lines, zones, name, rider)
            for name in self.facts["currencies"] or [None]
        }

    @cached_property
    def _tables(self) -> FareTables:
        return FareTables(*json.loads(self._bundle["fares.tables"].tobytes()))


def _rider(facts: dict[str, Any], category: str | None, media: Sequence[str]) -> Rider:
    """Someone of another category may still buy what the default one can."""
    categories = {row["id"] for row in facts["categories"] if row["is_default"]}
    if category:
        _check_known("rider category", category, facts["categories"])
        categories.add(category)
    for medium in media:
        _check_known("fare medium", medium, facts["media"])
    usual_media = {row["id"] for row in facts["media"] if row["is_default"]}
    return Rider(frozenset(categories), frozenset(media or usual_media))


def _check_known(kind: str, name: str, rows: list[dict[str, Any]]) -> None:
    known = [row["id"] for row in rows]
    if name not in known:
        raise QueryError(f"There is no {kind} {name!r}. The network has {', '.join(known) or 'none'}.")
