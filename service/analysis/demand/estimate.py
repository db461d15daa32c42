"""Demand for a stored network, from counts, from zones, or from its timetable alone."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from graph import MasirError, Network, Store
from graph.model.period import When, choose_period
from graph.model.service import Service, require_service
from graph.support.progress import Progress, silent
from loaders.export import write_csv
from loaders.report import Report
from loaders.studies.counts import read_counts
from loaders.studies.estimates import BASIS, write_note
from loaders.studies.zones import read_zones
from loaders.tables.encoding import check_encoding
from loaders.tables.source import TableSource, is_given
from planning.riders.demand import Demand
from planning.riders.estimate import at_stops, from_counts, from_service, from_zones

if TYPE_CHECKING:
    import pandas as pd

_WHOLE_DAY = ("03:00", "27:00")


@dataclass(frozen=True)
class Estimate:
    network: str
    demand: Demand
    warnings: list[str]
    understood: Sequence[dict[str, Any]] = ()

    def result(self) -> dict[str, Any]:
        """All but the pairs."""
        return {
            "kind": "demand",
            "network": self.network,
            "demand": self.demand.described(),
            "understood": list(self.understood),
            "warnings": self.warnings,
        }

    def table(self) -> pa.Table:
        """Zones are headed as such, since stops may have the same ids."""
        table = self.demand.table()
        if self.demand.between == "zones":
            return table.rename_columns(["from_zone", "to_zone", "demand"])
        return table

    def write(self, path: Path) -> None:
        """The table, and beside it the note that says that it is estimated."""
        table = self.table()
        origins, targets, trips = (column.to_pylist() for column in table.columns)
        rounded = (float(f"{each:.6g}") for each in trips)
        write_csv(path, table.column_names, zip(origins, targets, rounded, strict=True))
        write_note(path, self.demand.source, self.demand.note, self.demand.total)


def estimate_demand(store: Store, name: str, **options: Any) -> "pd.DataFrame":
    """`from`, `to` and `demand`. Its `attrs` have the `note` on how it was estimated, and any `warnings`.

    docs/riders.md has the options, which are those of `masir demand`. Tables are paths or DataFrames.
    """
    estimate = make_estimate(store, name, **options)
    frame: pd.DataFrame = estimate.table().to_pandas()
    frame.attrs = {BASIS: estimate.demand.source, "note": estimate.demand.note, "warnings": estimate.warnings}
    return frame


def demand_job(store: Store, network: str, executor: object = None, **options: Any) -> dict[str, Any]:
    estimate = make_estimate(store, network, **options)
    return estimate.result() | {"pairs": estimate.demand.table().to_pylist()}


def make_estimate(
    store: Store,
    name: str,
    *,
    counts: "TableSource | None" = None,
    zones: "TableSource | None" = None,
    trips: float | None = None,
    mean_km: float | None = None,
    between: str = "stops",
    date: datetime.date | str | None = None,
    start: When = None,
    end: When = None,
    encoding: str | None = None,
    progress: Progress = silent,
) -> Estimate:
    """With neither counts nor zones, from the network's own zones if it has any."""
    if is_given(counts) and is_given(zones):
        raise MasirError("Give counts or zones, not both. Counts make the better estimate.")
    if between not in ("stops", "zones"):
        raise MasirError(f"Demand is between stops or zones, not {between!r}.")
    check_positive(trips=trips, mean_km=mean_km)
    check_encoding(encoding)
    progress("Reading the network", 0)
    network = store.read(store.current(name))
    report = Report()
    table = read_zones(zones, report, encoding) if is_given(zones) else network["zones"]
    if between == "zones" and (is_given(counts) or not len(table)):
        raise MasirError("Demand between zones is estimated from zones, and there are none here.")

    progress("Balancing the trips", 0.2)
    warnings = []
    if is_given(counts):
        demand = from_counts(
            network, read_counts(counts, network, report, encoding), trips, mean_km, progress
        )
        if date or start is not None or end is not None:
            warnings = ["The date and times are not used: the estimate is for the hours that were counted."]
    elif not len(table):
        demand = from_service(network, _service(network, date, start, end), trips, mean_km, progress)
    else:
        service = _service(network, date, start, end)
        demand = from_zones(network, service, table, trips, mean_km, progress)
        if between == "stops":
            total = demand.total
            demand, too_far = at_stops(network, service, table, demand)
            warnings = _left_out(total, too_far, total - too_far - demand.total)
    return Estimate(
        name, demand, [*map(str, report.findings), *warnings], report.findings.understood_as_json()
    )


def check_positive(**amounts: float | None) -> None:
    for name, amount in amounts.items():
        if amount is not None and not (math.isfinite(amount) and amount > 0):
            raise MasirError(f"{name.replace('_', '-')} must be over 0, not {amount:g}.")


def _service(network: Network, day: datetime.date | str | None, start: When, end: When) -> Service:
    if start is None and end is None:
        start, end = _WHOLE_DAY
    return require_service(network, choose_period(network, day, start, end))


def _left_out(total: float, too_far: float, too_short: float) -> list[str]:
    causes = {
        "have no served stop within a walk of one end": too_far,
        "begin and end at one place": too_short,
    }
    return [
        f"{trips:,.0f} of the {total:,.0f} trips {cause}, and are left out. `--between zones` keeps them."
        for cause, trips in causes.items()
        if trips >= 0.5
    ]
