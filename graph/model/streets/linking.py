"""Linking places to the streets around them."""

import math

import numpy as np

from graph.model.streets.arrays import (
    CELL_HEIGHT,
    CELL_WIDTH,
    SOUTH,
    WEST,
    Graph,
    Grid,
    Profile,
)
from graph.support.geo import EARTH_RADIUS
from graph.support.jit import Flags, Floats, Ints, Record, Records, brief_kernel, step

MOST_LINKS = 8
LONGEST_GAP = 1_000  # metres, as are the others
_BESIDE_THE_MAP = 100  # where the streets end, a place further from them than this is off the map
_WRONG_LEVEL = 150
_LEAST_SLACK = 5
_MOST_SLACK = 30
_STRAIGHT_ENOUGH = 1.2
_METRES_A_DEGREE = math.radians(EARTH_RADIUS)

CANDIDATE = np.dtype(
    [("score", np.float64), ("gap", np.float64), ("along", np.float64), ("street", np.int64)]
)


@brief_kernel
def link_places(
    graph: Graph,
    grid: Grid,
    profile: Profile,
    places: Floats,
    nearest: Records,
    links: Records,
    place_links: Ints,
    is_off_map: Flags,
) -> None:
    """`places` is (n, 3): latitude, longitude, and level or NaN. `nearest` is scratch, for MOST_LINKS."""
    count = 0
    for number in range(len(places)):
        place = places[number]
        place_links[number] = count
        is_off_map[number] = True
        if math.isnan(place[0]):
            continue
        _find_nearest(graph, grid, profile, place, nearest)
        is_within = _is_in_a_box(grid.boxes, place) and _is_covered(grid, place)
        if not is_within and nearest[0].gap + profile.handicaps[nearest[0].street] > _BESIDE_THE_MAP:
            continue
        is_off_map[number] = False
        for candidate in nearest:
            if candidate.gap <= LONGEST_GAP and candidate.score <= _worst_kept(nearest[0]):
                link = links[count]
                link.along = candidate.along
                link.gap = candidate.gap
                link.delay = 0
                link.place = number
                link.street = candidate.street
                count += 1
    place_links[len(places)] = count


@step
def _worst_kept(best: Record) -> float:
    """The further a place is from any street, the less sure it is which one its door opens on."""
    return float(best.score + min(_LEAST_SLACK + best.gap, _MOST_SLACK))


@step
def _is_in_a_box(boxes: Floats, place: Floats) -> bool:
    for box in boxes:  # noqa: SIM110 (Numba has no generator expressions)
        if box[0] <= place[1] <= box[2] and box[1] <= place[0] <= box[3]:
            return True
    return False


@step
def _cell_of(grid: Grid, place: Floats) -> tuple[int, int]:
    row = math.floor((place[0] - grid.frame[SOUTH]) / grid.frame[CELL_HEIGHT])
    column = math.floor((place[1] - grid.frame[WEST]) / grid.frame[CELL_WIDTH])
    return row, column


@step
def _is_covered(grid: Grid, place: Floats) -> bool:
    row, column = _cell_of(grid, place)
    rows, columns = grid.is_covered.shape
    return bool(0 <= row < rows and 0 <= column < columns and grid.is_covered[row, column])


@step
def _find_nearest(graph: Graph, grid: Grid, profile: Profile, place: Floats, nearest: Records) -> None:
    """The best streets in order, from rings of cells that widen until no better one can lie beyond."""
    for candidate in nearest:
        candidate.score = math.inf
        candidate.gap = math.inf
        candidate.street = -1
    rows, columns = grid.is_covered.shape
    own_row, own_column = _cell_of(grid, place)
    narrowing = math.cos(math.radians(place[0]))
    cell = min(grid.frame[CELL_HEIGHT], grid.frame[CELL_WIDTH] * narrowing) * _METRES_A_DEGREE
    ring = 0
    while (ring - 1) * max(cell, 1.0) <= min(_worst_kept(nearest[0]), LONGEST_GAP):
        for row in range(max(own_row - ring, 0), min(own_row + ring + 1, rows)):
            for column in range(max(own_column - ring, 0), min(own_column + ring + 1, columns)):
                if max(abs(row - own_row), abs(column - own_column)) == ring:
                    index = row * columns + column
                    for segment in grid.segments[grid.cell_segments[index] : grid.cell_segments[index + 1]]:
                        _consider(graph, grid, profile, place, narrowing, segment, nearest)
        ring += 1


@step
def _consider(
    graph: Graph,
    grid: Grid,
    profile: Profile,
    place: Floats,
    narrowing: float,
    segment: int,
    nearest: Records,
) -> None:
    street = grid.point_street[segment]
    start = graph.points[segment]
    end = graph.points[segment + 1]
    north = end[0] - start[0]
    east = (end[1] - start[1]) * narrowing
    up = place[0] - start[0]
    right = (place[1] - start[1]) * narrowing
    square = north * north + east * east
    share = min(1.0, max(0.0, (up * north + right * east) / square)) if square else 0.0
    gap = math.sqrt((up - share * north) ** 2 + (right - share * east) ** 2) * _METRES_A_DEGREE

    score = gap + profile.handicaps[street]
    if math.isnan(place[2]):
        score += profile.structure_handicaps[street]
    elif not grid.levels[street, 0] <= place[2] <= grid.levels[street, 1]:
        score += _WRONG_LEVEL
    if score < nearest[-1].score and gap <= LONGEST_GAP:
        along = graph.point_along[segment]
        along += share * (graph.point_along[segment + 1] - along)
        _insert(nearest, score, gap, along, street)


@step
def _insert(nearest: Records, score: float, gap: float, along: float, street: int) -> None:
    """In order. A street is there once, unless it bends round the place."""
    hole = len(nearest) - 1
    for index in range(len(nearest)):
        other = nearest[index]
        if other.street == street and abs(other.along - along) <= _STRAIGHT_ENOUGH * max(gap, other.gap):
            if other.score <= score:
                return
            hole = index
    while hole and nearest[hole - 1].score > score:
        nearest[hole] = nearest[hole - 1]
        hole -= 1
    candidate = nearest[hole]
    candidate.score = score
    candidate.gap = gap
    candidate.along = along
    candidate.street = street
