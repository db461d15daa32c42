"""Pathways for the exhaustive search, straight from docs/routing.md. Each must have a traversal_time."""

import math
from collections import defaultdict
from functools import cache
from itertools import product


class Pathways:
    def __init__(self, feed):
        self.feed = feed
        self.rows = feed.rows["pathways"]
        self.places = {row[end] for row in self.rows for end in ("from_stop_id", "to_stop_id")}
        self.times = {wheelchair: self._all_pairs(wheelchair) for wheelchair in (False, True)}
        self.seconds = cache(self.seconds)

    def is_entrance(self, stop):
        return stop in self.places and self.feed.stops[stop]["location_type"] == "2"

    def seconds(self, first, second, wheelchair):
        """From platform to platform."""
        if first == second:
            return 0
        inside = self.inside(first, second, wheelchair)
        in_the_open = first in self._doors(first, False, False) or second in self._doors(second, True, False)
        if in_the_open and second in self._connected(first):
            return inside
        return min(inside, self.by_street(first, second, wheelchair))

    def inside(self, first, second, wheelchair):
        ends = product(self._areas(first), self._areas(second))
        return min((self.times[wheelchair][pair] for pair in ends), default=math.inf)

    def by_street(self, first, second, wheelchair):
        ways = product(
            self._doors(first, False, wheelchair).items(), self._doors(second, True, wheelchair).items()
        )
        return min(
            (up + self.feed.distance(out, into) + down for (out, up), (into, down) in ways), default=math.inf
        )

    def _doors(self, stop, inward, wheelchair):
        """The seconds between the stop and each place at which it meets the street."""

        def seconds(entrance, wheelchair):
            if wheelchair and self.feed.stops[entrance]["wheelchair_boarding"] == "2":
                return math.inf
            return self.inside(*((entrance, stop) if inward else (stop, entrance)), wheelchair)

        entrances = [place for place in self.places if self.is_entrance(place)]
        if stop in entrances or all(seconds(entrance, False) == math.inf for entrance in entrances):
            return {stop: 0}
        return {entrance: seconds(entrance, wheelchair) for entrance in entrances}

    def _areas(self, stop):
        return [place for place in self.places if self._whole(place) == stop]

    def _whole(self, place):
        stop = self.feed.stops[place]
        return stop["parent_station"] if stop["location_type"] == "4" else place

    def _connected(self, stop):
        found = {stop}
        for _, row in product(self.rows, self.rows):
            ends = {self._whole(row["from_stop_id"]), self._whole(row["to_stop_id"])}
            if ends & found:
                found |= ends
        return found

    def _all_pairs(self, wheelchair):
        """Floyd and Warshall."""
        times = defaultdict(lambda: math.inf, {(place, place): 0 for place in self.places})
        for row in self.rows:
            if wheelchair and row["pathway_mode"] in "24":
                continue
            pair = (row["from_stop_id"], row["to_stop_id"])
            for way in (pair, pair[::-1]) if row["is_bidirectional"] == "1" else (pair,):
                times[way] = min(times[way], int(row["traversal_time"]))
        for middle, first, second in product(self.places, repeat=3):
            times[first, second] = min(times[first, second], times[first, middle] + times[middle, second])
        return times
