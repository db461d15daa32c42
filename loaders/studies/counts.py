"""Counts of boardings and alightings at stops."""

import numpy as np
import pyarrow as pa

from loaders.report import LoadError, Report
from loaders.tables import Columns, read_whole_table
from loaders.tables.amounts import amounts
from loaders.tables.header import synonyms
from loaders.tables.known import Known, Stops
from loaders.tables.references import references
from loaders.tables.source import TableSource, open_table

_COLUMNS = Columns(
    ["stop"],
    synonyms(
        stop="stop_id id station station_id ایستگاه",
        boardings="boarding ons on entries entry سوار",
        alightings="alighting offs off exits exit پیاده",
    ),
    synonyms(
        stop="stop_code station_code code stop_name station_name name شناسه کد کد_ایستگاه نام_ایستگاه نام",
        boardings="سوارشده ورودی ورود",
        alightings="پیاده_شده خروجی خروج",
    ),
)
_MISMATCH = 0.02


def read_counts(source: TableSource, stops: Stops, report: Report, encoding: str | None = None) -> pa.Table:
    """`stop_id`, `boardings` and `alightings`. Where only one of the two was counted, it stands for both."""
    table = read_whole_table(*open_table(source, "counts"), _COLUMNS, report, encoding, "counts")
    known = Known.of(stops)
    rows = references(table, "stop", known, "the stops")
    counts = {}
    for column in ("boardings", "alightings"):
        counted = amounts(table, column)
        if np.nansum(counted) > 0:
            table.warn(np.isnan(counted), f"no {column}; taken as 0", "stop")
            counts[column] = np.nan_to_num(counted)
    if not counts:
        raise LoadError(f"{table.file} counts nobody. It needs a column boardings or alightings, or both.")
    if len(counts) == 1:
        ((column, counted),) = counts.items()
        report.add(
            table.file, f"only {column} are counted, so as many are taken to get on as off at each stop"
        )
        counts = {"boardings": counted, "alightings": counted}

    boarded = counts["boardings"].sum()
    alighted = counts["alightings"].sum()
    if abs(alighted / boarded - 1) > _MISMATCH:
        report.add(
            table.file, f"{boarded:,.0f} board and {alighted:,.0f} alight; the alightings are scaled to match"
        )
    repeated = np.ones(len(table), bool)
    repeated[np.unique(rows, return_index=True)[1]] = False
    table.warn(repeated, "a stop is listed again; its counts are added", "stop")
    return pa.table({"stop_id": known.ids.take(rows), **counts})
