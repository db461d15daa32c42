"""Lines of sight across squares and platforms, so that nobody is sent round their edge."""

from collections.abc import Container
from itertools import combinations

import numpy as np
import shapely

from loaders.osm.extract import Point, Way

MOST_ENTRANCES = 50  # the lines grow with the square of this
_LEEWAY = 1e-7  # degrees, about a centimetre, so that rounding does not put a line along a side outside


def sight_lines(square: Way, entrances: Container[int]) -> list[list[Point]]:
    """Between each two entrances that see each other. None if the outline is broken, or has too many."""
    doors = list(dict.fromkeys(point for piece in square.pieces for point in piece if point[0] in entrances))
    if not 2 <= len(doors) <= MOST_ENTRANCES:
        return []
    outline = shapely.MultiLineString([[point[1:] for point in piece] for piece in square.pieces])
    ground = shapely.build_area(shapely.node(outline)).buffer(_LEEWAY)
    shapely.prepare(ground)
    pairs = list(combinations(doors, 2))
    lines = shapely.linestrings(np.array([(first[1:], second[1:]) for first, second in pairs]))
    is_across = shapely.covers(ground, lines) & ~shapely.covers(outline, lines)
    return [list(pairs[index]) for index in np.flatnonzero(is_across)]
