"""Names for pavements that are mapped apart, so that a walk's steps can say which street to follow."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from graph.model.columns import flatten
from graph.support.geo import EARTH_RADIUS
from graph.support.jit import Floats
from loaders.osm.access import NO

_BESIDE = 22  # metres from the road's middle
_PARALLEL = np.cos(np.radians(25))
_PAVEMENTS = pa.array(["sidewalk", "footway", "cycleway", "path", "crossing"])


def name_pavements(streets: pa.Table) -> pa.Table:
    """One with no name takes that of the nearest road that it runs along, on the same level."""
    has_name = pc.is_valid(streets["name"])
    pavements = np.flatnonzero(pc.and_not(pc.is_in(streets["kind"], _PAVEMENTS), has_name))
    is_road = pc.or_(pc.not_equal(streets["car"], NO), pc.equal(streets["kind"], "pedestrian"))
    roads = np.flatnonzero(pc.and_(is_road, has_name))
    if not len(pavements) or not len(roads):
        return streets

    offsets, points = _on_a_plane(streets)
    chords = points[offsets[1:] - 1] - points[offsets[:-1]]
    directions = chords / np.maximum(np.linalg.norm(chords, axis=1), 1e-9)[:, None]
    owners = np.repeat(np.arange(len(streets)), np.diff(offsets))
    lines = np.asarray(shapely.linestrings(points, indices=owners))
    middles = np.asarray(shapely.line_interpolate_point(lines[pavements], 0.5, normalized=True))
    near, beside = shapely.STRtree(lines[roads]).query(middles, "dwithin", _BESIDE)
    metres = shapely.distance(middles[near], lines[roads[beside]])
    pairs = np.column_stack((pavements[near], roads[beside]))[np.argsort(-metres, kind="stable")]

    is_parallel = np.abs((directions[pairs[:, 0]] * directions[pairs[:, 1]]).sum(axis=1)) >= _PARALLEL
    structures = np.asarray(streets["structure"].fill_null(""))
    pairs = pairs[is_parallel & (structures[pairs[:, 0]] == structures[pairs[:, 1]])]
    named_after = np.arange(len(streets))
    named_after[pairs[:, 0]] = pairs[:, 1]  # the nearest is written last
    return streets.set_column(streets.column_names.index("name"), "name", streets["name"].take(named_after))


def _on_a_plane(streets: pa.Table) -> tuple[np.ndarray, Floats]:
    """The offsets of each street's points, and those in metres."""
    offsets, lats = flatten(streets["lats"])
    _, lons = flatten(streets["lons"])
    narrowing = np.cos(np.radians(lats.mean()))
    return offsets, np.radians(np.column_stack((lats, lons * narrowing))) * EARTH_RADIUS
