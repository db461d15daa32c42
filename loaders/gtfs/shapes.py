"""shapes.txt"""

import numpy as np
import pyarrow as pa

from graph.model.columns import build_table, nest, numbers, offsets_of
from loaders.gtfs.feed import Feed
from loaders.gtfs.fields import coordinates


def read_shapes(feed: Feed) -> pa.Table:
    table = feed.dispensable("shapes.txt", "shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
    lats, lons = coordinates(table, "shape_pt_lat", "shape_pt_lon")
    sequences = table.numbers("shape_pt_sequence").values
    broken = np.isnan(lats) | np.isnan(sequences) | ~table.filled("shape_id")
    table.warn(broken, "a point lacks its shape_id, its place or its sequence; skipped", "shape_id")

    rows = np.flatnonzero(~broken)
    encoded = table["shape_id"].take(rows).dictionary_encode()
    shapes = numbers(encoded.indices)
    rows = rows[np.lexsort((sequences[rows], shapes))]
    offsets = offsets_of(np.bincount(shapes))

    # A shape keeps its distances only if every point has one.
    distances = table.numbers("shape_dist_traveled").values[rows]
    blanks_before = offsets_of(np.isnan(distances))
    unmeasured = np.diff(blanks_before[offsets]) > 0
    measured = pa.array(np.arange(len(unmeasured)), mask=unmeasured)
    return build_table(
        "shapes",
        {
            "id": encoded.dictionary,
            "lats": nest(offsets, lats[rows]),
            "lons": nest(offsets, lons[rows]),
            "distances": nest(offsets, distances).take(measured),
        },
    )
