"""pathways.txt and levels.txt"""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graph import Network
from graph.model.columns import NONE, build_table
from graph.model.pathways import compile_stations
from graph.model.schema import Pathway
from graph.model.stops import stop_arrays
from loaders.gtfs.feed import Feed, keyed, referring
from loaders.gtfs.fields import DAY
from loaders.report import Report, listed
from loaders.tables import Table

_MOST_LEVELS = 1_000  # above or below the ground
_MOST_METRES = 100_000
_MOST_STAIRS = 10_000


def read_levels(feed: Feed) -> pa.Table:
    table = keyed(feed.dispensable("levels.txt", "level_id", "level_index"), "level_id")
    is_index = np.abs(table.numbers("level_index").values) <= _MOST_LEVELS
    table = table.skip(~is_index, "level_index is not a number like -1", "level_index")
    return build_table(
        "levels",
        {"id": table["level_id"], "index": table.numbers("level_index").values, "name": table["level_name"]},
    )


def read_pathways(feed: Feed, stops: pa.Table) -> pa.Table:
    ends = ("from_stop_id", "to_stop_id")
    table = feed.dispensable("pathways.txt", "pathway_id", *ends, "pathway_mode", "is_bidirectional")
    table = keyed(table, "pathway_id")
    for column in ends:
        table = referring(table, column, stops["id"], "stops.txt")
    unknown = ~np.isin(table.numbers("pathway_mode").values, list(Pathway))
    table = table.skip(unknown, "pathway_mode is not 1 to 7", "pathway_mode")
    unknown = ~np.isin(table.numbers("is_bidirectional").values, (0, 1))
    table = table.skip(unknown, "is_bidirectional is neither 0 nor 1", "is_bidirectional")
    widths = _within(table, "min_width", 0, _MOST_METRES, "a number of metres")
    return build_table(
        "pathways",
        {
            "id": table["pathway_id"],
            "from_stop_id": table["from_stop_id"],
            "to_stop_id": table["to_stop_id"],
            "mode": table.numbers("pathway_mode").values,
            "two_way": table.numbers("is_bidirectional").values == 1,
            "length": _within(table, "length", 0, _MOST_METRES, "a number of metres"),
            "time": np.ceil(_within(table, "traversal_time", 0, DAY, "a number of seconds")),
            "stairs": np.rint(_within(table, "stair_count", -_MOST_STAIRS, _MOST_STAIRS, "a count")),
            "slope": _within(table, "max_slope", -1, 1, "a ratio like 0.05"),
            "width": np.where(widths > 0, widths, np.nan),  # feeds write 0 for unknown
        },
    )


def _within(table: Table, column: str, least: float, most: float, kind: str) -> NDArray[np.float64]:
    """NaN where the cell is blank or unusable."""
    values = table.numbers(column).values
    sound = (values >= least) & (values <= most)
    table.warn(table.filled(column) & ~sound, f"{column} is not {kind}; left out", column)
    return np.where(sound, values, np.nan)


def check_entrances(network: Network, report: Report) -> None:
    """Name the platforms whose pathways do not lead both from and to the street."""
    if not len(network["pathways"]):
        return
    stations = compile_stations(network, stop_arrays(network))
    has_doors = stations.ways_in.is_indoors & stations.ways_out.is_indoors
    locked = network["stops"]["id"].filter((stations.part != NONE) & ~has_doors).to_pylist()
    if locked:
        cause = "these platforms lack a way from or to an entrance, so that walk is timed as in the open"
        report.add("pathways.txt", f"{cause}: {listed(locked)}")
