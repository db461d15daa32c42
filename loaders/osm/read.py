"""From OpenStreetMap files to the tables of a map."""

from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import build_table
from graph.model.map_credit import MADE_UP
from graph.support.progress import Progress
from loaders.osm import MADE_UP_GENERATOR
from loaders.osm.car_parks import read_car_parks
from loaders.osm.extract import Box, Extract
from loaders.osm.features import read_features
from loaders.osm.named_streets import NamedStreets
from loaders.osm.places import read_places
from loaders.osm.streets import read_streets


def read_map(paths: Sequence[Path], walk_on_trunks: bool, progress: Progress) -> dict[str, pa.Table]:
    progress("Reading the map", 0)
    extract = Extract(paths)
    progress("Reading streets", 0.1)
    named_streets = NamedStreets()
    tables = read_streets(extract, walk_on_trunks, named_streets)
    progress("Reading car parks", 0.5)
    tables["car_parks"] = read_car_parks(extract)
    boxes = [extract.stated_box(path) or _box_around(tables["streets"]) for path in extract.paths]
    tables["maps"] = _extents(extract, boxes)
    progress("Reading addresses and places", 0.6)
    tables["map_places"] = read_places(extract, named_streets)
    progress("Reading water and parks", 0.9)
    tables["map_features"] = read_features(extract, boxes)
    return tables


def _extents(extract: Extract, boxes: list[Box]) -> pa.Table:
    sides = dict(zip(("west", "south", "east", "north"), zip(*boxes, strict=True), strict=True))
    names = [
        path.name + (MADE_UP if extract.generator(path) == MADE_UP_GENERATOR else "")
        for path in extract.paths
    ]
    return build_table("maps", {"name": names, **sides})


def _box_around(streets: pa.Table) -> Box:
    """With about 100 m to spare, for the stops and doors beside the outermost streets."""
    spare = 0.001
    lats = pc.min_max(pc.list_flatten(streets["lats"])).as_py()
    lons = pc.min_max(pc.list_flatten(streets["lons"])).as_py()
    return lons["min"] - spare, lats["min"] - spare, lons["max"] + spare, lats["max"] + spare
