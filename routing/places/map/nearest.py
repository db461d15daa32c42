"""What a map has near a point. Everything is kept in order of latitude, so only a band is measured."""

import math
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import NONE, flatten, ints, numbers, rows_of, spans
from graph.support.geo import EARTH_RADIUS, great_circle
from graph.support.jit import Floats, Ints
from routing.compiled.bundle import Bundle
from routing.places.map.entries import STREET, Entries

_METRES_A_DEGREE = math.radians(EARTH_RADIUS)
_LONGEST_STRETCH = 100  # metres
_FIRST_RADIUS = 100


class Stretches(NamedTuple):
    """Short straight pieces of each named street. An address or a place is one of no length."""

    entry: Ints
    lats: Floats  # of its start, ascending
    lons: Floats
    north: Floats  # degrees to its end
    east: Floats


class Neighbour(NamedTuple):
    entry: int
    metres: float
    lat: float  # of its nearest point
    lon: float


def compile_nearest(streets: pa.Table, street_entry: Ints, entries: Entries, bundle: Bundle) -> None:
    offsets, lats = flatten(streets["lats"])
    lons = flatten(streets["lons"])[1]
    named = np.flatnonzero(street_entry != NONE)
    hops = np.diff(offsets)[named] - 1
    starts = spans(offsets[named], hops)
    metres = great_circle(lats[starts], lons[starts], lats[starts + 1], lons[starts + 1])
    pieces = (metres // _LONGEST_STRETCH).astype(np.int64) + 1
    north = np.repeat((lats[starts + 1] - lats[starts]) / pieces, pieces)
    east = np.repeat((lons[starts + 1] - lons[starts]) / pieces, pieces)
    along = spans(np.zeros_like(pieces), pieces)

    points = np.flatnonzero(entries.arrays.kind != STREET)
    stretches = Stretches(
        entry=ints(np.concatenate((np.repeat(np.repeat(street_entry[named], hops), pieces), points))),
        lats=np.concatenate((np.repeat(lats[starts], pieces) + along * north, entries.arrays.lats[points])),
        lons=np.concatenate((np.repeat(lons[starts], pieces) + along * east, entries.arrays.lons[points])),
        north=np.pad(north, (0, len(points))),
        east=np.pad(east, (0, len(points))),
    )
    order = np.argsort(stretches.lats, kind="stable")
    bundle.put("stretches", Stretches._make(column[order] for column in stretches))


def entries_of(streets: pa.Table, entries: Entries) -> Ints:
    """By row of `streets`: the entry of its name, or the nearest of several."""
    lats, lons = (numbers(pc.list_element(streets[column], 0)) for column in ("lats", "lons"))
    by_name = defaultdict(list)
    for entry in np.flatnonzero(entries.arrays.kind == STREET).tolist():
        by_name[entries.names[entry]].append(entry)
    is_street = rows_of(streets["kind"], pa.array(["platform", "square"])) == NONE
    name = np.where(is_street, rows_of(streets["name"], pa.array(list(by_name), pa.string())), NONE)
    found = ints([*(namesakes[0] for namesakes in by_name.values()), NONE])[name]
    order = np.argsort(name, kind="stable")
    ends = np.searchsorted(name[order], np.arange(len(by_name) + 1))
    for index, namesakes in enumerate(by_name.values()):
        if len(namesakes) > 1:
            rows = order[ends[index] : ends[index + 1], None]
            middles = (entries.arrays.lats[namesakes], entries.arrays.lons[namesakes])
            found[rows[:, 0]] = ints(namesakes)[great_circle(lats[rows], lons[rows], *middles).argmin(axis=1)]
    return found


class Nearest:
    def __init__(self, bundle: Bundle, entries: Entries) -> None:
        self._stretches = bundle.get("stretches", Stretches)
        self._kinds = entries.arrays.kind

    def to(
        self, lat: float, lon: float, radius: float, kinds: Collection[int], count: int
    ) -> list[Neighbour]:
        """The nearest first."""
        reach = min(radius, _FIRST_RADIUS)
        while len(found := self._within(lat, lon, reach, kinds, count)) < count and reach < radius:
            reach = min(radius, reach * 4)
        return found

    def _within(
        self, lat: float, lon: float, radius: float, kinds: Collection[int], count: int
    ) -> list[Neighbour]:
        stretches = self._stretches
        narrowing = math.cos(math.radians(lat))
        degrees = (radius + _LONGEST_STRETCH) / _METRES_A_DEGREE
        first, end = np.searchsorted(stretches.lats, (lat - degrees, lat + degrees))
        near = first + np.flatnonzero(np.abs(stretches.lons[first:end] - lon) * narrowing <= degrees)
        near = near[np.isin(self._kinds[stretches.entry[near]], list(kinds))]
        entries, lats, lons, north, east = (column[near] for column in stretches)

        towards = (lat - lats) * north + (lon - lons) * east * narrowing**2
        along = np.clip(towards / np.maximum(north**2 + (east * narrowing) ** 2, 1e-30), 0, 1)
        lats = lats + along * north
        lons = lons + along * east
        metres = great_circle(lat, lon, lats, lons)
        order = np.lexsort((self._kinds[entries], metres))[: np.count_nonzero(metres <= radius)]
        each_once = order[np.sort(np.unique(entries[order], return_index=True)[1])]
        return [
            Neighbour(
                entries.item(index),
                metres.item(index),
                round(lats.item(index), 7),
                round(lons.item(index), 7),
            )
            for index in each_once[:count]
        ]
