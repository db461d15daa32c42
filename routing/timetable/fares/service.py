"""The tariffs of one network: the ordinary rider's, compiled ahead, and any other's when first asked for."""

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
    tables, bundle["fares.stop_zones"] = compile_fare_tables(network)
    bundle["fares.tables"] = np.frombuffer(json.dumps(tables).encode(), np.uint8)
    services = rows_of(network["timeframes"]["service_id"], network["services"]["id"]).tolist()
    bundle.facts["fares"] = facts = {
        "currencies": currencies_of(tables),
        "names": tables.names,
        "categories": network["rider_categories"].to_pylist(),
        "media": network["fare_media"].to_pylist(),
        "timeframes": [
            (1 << tables.timeframe_groups.index(row["group_id"]), service, row["start_time"], row["end_time"])
            for row, service in zip(network["timeframes"].to_pylist(), services, strict=True)
            if row["group_id"] in tables.timeframe_groups
        ],
    }
    for currency in currencies_of(tables) or (None,):
        tariff = compile_tariff(tables, lines, bundle["fares.stop_zones"], currency, _rider(facts, None, ()))
        bundle.put(f"tariff.{currency}", tariff)
    bundle.put("tariff.free", free_tariff(lines, network["routes"].num_rows))


class FareService:
    def __init__(self, bundle: Bundle, lines: Lines) -> None:
        self._bundle = bundle
        self._lines = lines
        self.facts = bundle.facts["fares"]
        self.free = bundle.get("tariff.free", Tariff)
        self._ordinary: Tariffs = {
            name: bundle.get(f"tariff.{name}", Tariff) for name in self.facts["currencies"] or [None]
        }
        self._for_rider = lru_cache(32)(self._compile)

    def tariffs(self, category: str | None = None, media: Sequence[str] = ()) -> Tariffs:
        return self._for_rider(_rider(self.facts, category, media)) if category or media else self._ordinary

    def _compile(self, rider: Rider) -> Tariffs:
        zones = self._bundle["fares.stop_zones"]
        return {
            name: compile_tariff(self._tables, self._lines, zones, name, rider) for name in self._ordinary
        }

    @cached_property
    def _tables(self) -> FareTables:
        return FareTables(*json.loads(self._bundle["fares.tables"].tobytes()))


def _rider(facts: dict[str, Any], category: str | None, media: Sequence[str]) -> Rider:
    """Someone of another category may still buy what the default one can."""
    for kind, chosen, rows in (
        ("rider category", [category] if category else [], facts["categories"]),
        ("fare medium", media, facts["media"]),
    ):
        known = [row["id"] for row in rows]
        if unknown := [name for name in chosen if name not in known]:
            raise QueryError(
                f"There is no {kind} {unknown[0]!r}. The network has {', '.join(known) or 'none'}."
            )
    categories, usual_media = (
        {row["id"] for row in facts[name] if row["is_default"]} for name in ("categories", "media")
    )
    return Rider(frozenset(categories | ({category} if category else set())), frozenset(media or usual_media))
