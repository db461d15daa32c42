"""What the street kernels read and write.

An arc is a street in one direction: 2 * street as it is drawn, and 2 * street + 1 against that.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph.support.heap import Heap, new_heap
from graph.support.jit import Flags, Floats, Ints, Records

NONE = -1
WALK_PACE = 0.8  # seconds a metre, at 1.25 m/s

OPEN, PRIVATE, CLOSED = range(3)

# Private ways may begin or end a trip, so a search keeps a label for each phase at each junction.
LEAVING, PUBLIC, ARRIVING = range(3)
PHASES = 3

Singles = NDArray[np.float32]


class Graph(NamedTuple):
    junction_arcs: Ints  # offsets
    arcs: Ints  # those that leave each junction
    arc_head: Ints  # the junction that it leads to
    lengths: Floats  # by street, in metres
    positions: Floats  # (junctions, 3): metres from the globe's centre
    street_points: Ints  # offsets
    points: Floats  # (points, 2): latitude and longitude
    point_along: Floats  # metres from its street's start


class Grid(NamedTuple):
    """Which streets pass through each cell. A segment goes by its first point."""

    frame: Floats  # see the places below
    is_covered: Flags  # (rows, columns): whether streets lie in the cell or around it
    cell_segments: Ints  # offsets, row after row
    segments: Ints
    point_street: Ints
    levels: Singles  # (streets, 2): the lowest and highest
    boxes: Floats  # (extracts, 4): west, south, east and north


# The places in `Grid.frame`, in degrees.
SOUTH, WEST, CELL_HEIGHT, CELL_WIDTH = range(4)


class Profile(NamedTuple):
    """The streets as one kind of traveller finds them."""

    paces: Singles  # by arc: seconds a metre, or infinity where it is closed
    efforts: Singles  # by arc: what a search minimises, a metre; never less than the pace
    traits: Floats  # see the places below
    is_private: Flags  # by street
    junction_access: NDArray[np.int8]
    handicaps: Singles  # by street: metres added to its distance, when places choose their streets
    structure_handicaps: Singles  # likewise, unless the place has a level


# The places in `Profile.traits`.
LEAST_EFFORT = 0  # a metre
GAP_PACE = 1  # seconds a metre between a place and its street, where everyone walks

# From a place to a point on a street. The street is not split, so one place changes no other's way.
LINK = np.dtype(
    [
        ("along", np.float64),  # metres from the street's start
        ("gap", np.float64),  # metres from the place
        ("delay", np.float64),  # seconds more, as from an entrance down to a platform
        ("place", np.int32),
        ("street", np.int32),
    ]
)


class Ends(NamedTuple):
    """Places, linked to the streets of one profile."""

    lats: Floats
    lons: Floats
    is_off_map: Flags  # beyond the extract, where nothing is known of the streets
    place_links: Ints  # offsets
    links: Records
    by_street: Ints  # the links in the order of their streets
    street_first: Ints  # by street: one more than where its links begin in that order; 0 if it has none


class Aim(NamedTuple):
    limit: float  # seconds
    flip: int  # 1 to search against the traffic, from a destination
    goal: Floats  # where the only place lies, as a position and a radius; empty to find all


LABEL = np.dtype(
    [
        ("effort", np.float64),
        ("seconds", np.float64),
        ("metres", np.float64),
        ("on_foot", np.float32),  # seconds, before the first street
        ("parent", np.int32),  # a label; or for a first street, -1 minus the link to it
        ("arc", np.int32),
        ("search", np.int32),  # the number of the search that wrote it, negated once it is settled
    ]
)

ARRIVAL = np.dtype(
    [
        ("effort", np.float64),
        ("seconds", np.float64),
        ("metres", np.float64),  # on the streets, without the gaps
        ("on_foot", np.float64),  # seconds, in the gaps
        ("place", np.int32),
        ("parent", np.int32),
        ("arc", np.int32),
        ("link", np.int32),
    ]
)

# As much of one street as a path takes.
PIECE = np.dtype(
    [
        ("start", np.float64),  # metres along the street
        ("end", np.float64),
        ("street", np.int32),
        ("point", np.int32),  # its first among the path's points
        ("heading", np.float32),  # from there, in degrees from north
        ("turn", np.float32),  # onto it, in degrees to the right
    ]
)


class Space(NamedTuple):
    """One thread's buffers. Nothing is cleared between searches, and only what they touch takes memory."""

    searches: Ints  # of one element: how many have run
    labels: Records  # by phase, and then by junction
    heap: Heap
    arrivals: Records
    place_arrival: Ints  # by place: where it stands in `arrivals`, if that one is indeed its own
    pieces: Records
    points: Floats


def new_space(graph: Graph, places: int) -> Space:
    labels = PHASES * len(graph.positions)
    return Space(
        searches=np.zeros(1, np.int32),
        labels=np.zeros(labels, LABEL),
        heap=new_heap(2 * PHASES * len(graph.arcs) + 4096, np.float64),
        arrivals=np.empty(places, ARRIVAL),
        place_arrival=np.zeros(places, np.int32),
        pieces=np.empty(labels + 2, PIECE),
        points=np.empty((2 * PHASES * len(graph.points) + 8, 2)),
    )
