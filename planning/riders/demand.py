"""Trips between stops or between zones, and what they rest on."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph import Network
from graph.model.columns import NONE, numbers, rows_of, totals
from graph.model.period import Period
from graph.support.clock import DAY
from graph.support.jit import Floats, Ints
from planning.inputs.settings import StudyError

Between = Literal["stops", "zones"]
Source = Literal["matrix", "counts", "zones", "service"]


@dataclass(frozen=True)
class Demand:
    """Each pair comes once, in order of destination and then of origin."""

    between: Between
    ids: list[str]  # of the stops or zones that have trips
    origins: Ints  # by pair: an index into `ids`
    targets: Ints
    trips: Floats
    source: Source = "matrix"
    note: str = ""  # how it was estimated, for whoever reads a result

    @classmethod
    def of_pairs(
        cls, between: Between, ids: list[str], origins: Ints, targets: Ints, trips: Floats, **about: Any
    ) -> Self:
        """Pairs that recur are added up, and those that go nowhere are left out."""
        kept = (trips > 0) & (origins != targets)
        used, ends = np.unique(np.stack((targets[kept], origins[kept])), return_inverse=True)
        pairs, rows = np.unique(ends[0] * len(used) + ends[1], return_inverse=True)
        to_end, from_end = np.divmod(pairs, max(1, len(used)))
        return cls(
            between,
            [ids[end] for end in used],
            from_end.astype(np.int32),
            to_end.astype(np.int32),
            totals(rows, trips[kept], len(pairs)),
            **about,
        )

    @classmethod
    def of_table(cls, table: pa.Table, period: Period | None = None) -> Self:
        """From a table like `demand` or `zone_demand`. A row with hours counts by its share of them."""
        between: Between = "zones" if "from_zone_id" in table.column_names else "stops"
        from_ids = table[f"from_{between[:-1]}_id"]
        to_ids = table[f"to_{between[:-1]}_id"]
        ids = pc.unique(pa.chunked_array(from_ids.chunks + to_ids.chunks, pa.string()))
        trips = numbers(table["passengers"]) * share_within(table, period)
        demand = cls.of_pairs(between, ids.to_pylist(), rows_of(from_ids, ids), rows_of(to_ids, ids), trips)
        if not len(demand.trips):
            raise StudyError(f"The demand has no trips{f' from {period.hours}' if period else ''}.")
        if "estimated_from" in table.column_names and (source := table["estimated_from"].drop_null()):
            basis = source[0].as_py()
            return replace(demand, source=basis, note=f"Demand is estimated from {BASES[basis]}.")
        return demand

    @property
    def total(self) -> float:
        return float(self.trips.sum())

    @property
    def is_estimated(self) -> bool:
        return self.source != "matrix"

    def scaled_to(self, total: float | None) -> Self:
        return self if total is None else replace(self, trips=self.trips * total / self.total)

    def rows_in(self, network: Network) -> Ints:
        """By end: its row among the network's stops or zones."""
        rows = rows_of(pa.array(self.ids, pa.string()), network[self.between]["id"])
        if (rows == NONE).any():
            lost = self.ids[int(rows.argmin())]
            raise StudyError(f"The demand names {lost!r}, which is not among the network's {self.between}.")
        return rows

    def table(self) -> pa.Table:
        """`from`, `to` and `demand`, in order of origin."""
        order = np.argsort(self.origins, kind="stable")
        ids = pa.array(self.ids, pa.string())
        ends = {"from": ids.take(self.origins[order]), "to": ids.take(self.targets[order])}
        return pa.table(ends | {"demand": self.trips[order]})

    def described(self) -> dict[str, Any]:
        """As a result states it."""
        return {
            "between": self.between,
            "source": self.source,
            "estimated": self.is_estimated,
            "note": self.note or None,
            "trips": self.total,
            "pairs": len(self.trips),
        }


BASES: dict[str, str] = {
    "counts": "counts of boardings and alightings",
    "zones": "the zones' population and jobs",
    "service": "the timetable alone",
}


def share_within(table: pa.Table, period: Period | None) -> Floats:
    """By row of a demand table. A row with no hours is taken to be for the period, whichever that is."""
    if period is None or "start_time" not in table.column_names:
        return np.ones(len(table))
    starts = numbers(table["start_time"], period.start)
    ends = numbers(table["end_time"], period.end)
    inside = np.zeros(len(table))
    for shift in (-DAY, 0, DAY):  # 01:00 and 25:00 are one time of day
        bounds = (period.start + shift, period.end + shift)
        inside += np.clip(ends, *bounds) - np.clip(starts, *bounds)
    return np.asarray(inside / (ends - starts))


def stored_table(network: Network) -> pa.Table | None:
    for name in ("zone_demand", "demand"):
        if len(network[name]):
            return network[name]
    return None


def stored_demand(network: Network, period: Period | None = None) -> Demand | None:
    table = stored_table(network)
    return None if table is None else Demand.of_table(table, period)
