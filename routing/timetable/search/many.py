"""From many places to many, at each departure of a window."""

from collections.abc import Iterator, Sequence

import numpy as np

from graph.model.columns import ints
from graph.model.platform_walks import walks_from_points
from graph.model.walks import Walks, grouped_walks, walks_of
from graph.support.frozen import all_frozen
from graph.support.jit import Ints, Longs, compilations, deadline_in
from graph.support.money import decimals
from routing.api.query import Query, QueryError
from routing.places.stops import Spot, platforms_by_spot
from routing.results.one_to_all import TravelTimes
from routing.timetable.arrays import EVERY_DEPARTURE, NEVER, UNPRICED, Request
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.window import Window
from routing.timetable.search.endpoints import longest_walk, longest_walk_alone, points_of
from routing.timetable.search.front import fare_limit
from routing.timetable.search.kernels import arrivals
from routing.timetable.search.kernels.range_raptor import RangeRequest, new_labels, search_range
from routing.timetable.search.runner import Buffers, Search
from routing.timetable.search.strategies import travel_limit


class ManySearch:
    """The destinations' last walks and the labels are made once, for all origins."""

    def __init__(
        self,
        timetable: Timetable,
        window: Window,
        query: Query,
        max_rides: int,
        starts: Longs,
        destinations: Sequence[Spot],
    ) -> None:
        self._timetable = timetable
        self._window = window
        self._query = query
        self._max_rides = max_rides
        self._starts = ints(starts)
        self._stop_count = len(timetable.places.arrays.lats)
        self._paths = timetable.on_foot(query.wheelchair)
        destinations = list(map(timetable.places.outside, destinations))
        self._points = points_of(destinations)
        self._platforms = platforms_by_spot(destinations)
        owners, stops, seconds = self._walks_of(destinations, are_destinations=True)
        self._exits = all_frozen(grouped_walks(stops, self._stop_count, owners, seconds))
        self._labels = new_labels(
            window.lines, window.schedule, max_rides, self._stop_count, len(destinations)
        )

    def from_each(self, origins: Sequence[Spot], fare_buffers: Buffers | None) -> Iterator[TravelTimes]:
        """With buffers for a search with fares, it finds those too."""
        origins = list(map(self._timetable.places.outside, origins))
        owners, stops, seconds = self._walks_of(origins, are_destinations=False)
        first_walks = grouped_walks(owners, len(origins), stops, seconds)
        longest = longest_walk_alone(self._timetable, self._query)
        to_points = self._paths.outdoors.between_points(
            points_of(origins), self._points, longest, self._query.pace
        )
        for number, origin in enumerate(origins):
            access = _least(first_walks, [number], self._stop_count)
            on_foot = self._on_foot(origin, access, _least(to_points, [number], len(self._points[0])))
            access = access[self._window.lines.node_stop]
            if fare_buffers is None:
                yield self._fastest(access, on_foot)
                continue
            priced = self._priced(access, on_foot, fare_buffers)
            if self._query.max_fare is None:
                priced = self._fastest(access, on_foot)._replace(fares=priced.fares)
            yield priced

    def _walks_of(self, spots: Sequence[Spot], are_destinations: bool) -> tuple[Longs, Ints, Ints]:
        """The spot, stop and seconds of every walk between the two. A pair may come more than once."""
        paths = self._paths.last if are_destinations else self._paths.first
        longest = longest_walk(self._query, are_destinations)
        of_points = walks_from_points(
            self._paths.outdoors, points_of(spots), longest, self._query.pace, paths.doors
        )
        owners, platforms = platforms_by_spot(spots)
        starts, ends, seconds = walks_of(paths.walks, platforms)
        return (
            np.concatenate((of_points.starts, owners[starts])),
            np.concatenate((of_points.walk_stop, ends)),
            np.concatenate((of_points.walk_time, seconds)),
        )

    def _on_foot(self, origin: Spot, access: Ints, to_points: Ints) -> Ints:
        """By destination: the single walk there. `access` is by stop."""
        if origin.platforms:
            return _least(self._exits, origin.platforms, len(to_points))
        owners, platforms = self._platforms
        np.minimum.at(to_points, owners, access[platforms])
        return to_points

    def _fastest(self, access: Ints, on_foot: Ints) -> TravelTimes:
        request = RangeRequest(self._starts, travel_limit(self._query), access, on_foot, *self._exits)
        durations = np.empty((len(self._starts), len(on_foot)))
        transfers = np.empty_like(durations)
        search_range(self._window.lines, self._window.schedule, request, self._labels, durations, transfers)
        return TravelTimes(durations, transfers, None)

    def _priced(self, access: Ints, on_foot: Ints, buffers: Buffers) -> TravelTimes:
        """Among the journeys that have a price, within any limit on it."""
        compiled = compilations.count
        search = Search(self._window, self._timetable.fares, self._query, buffers)
        currency, tariff = next(iter(search.tariffs.items()))
        best = np.full((len(self._starts), len(on_foot), 4), UNPRICED)
        walkable = on_foot <= travel_limit(self._query)
        best[:, walkable] = 0
        for start, found in zip(self._starts.tolist(), best, strict=True):
            found[walkable, arrivals.TIME] = start + on_foot[walkable]
            request = self._request(access, start, fare_limit(self._query, currency))
            labels = search.label_nodes(request, tariff)
            arrivals.read_reach(self._window.lines, self._exits[:], request.horizon, True, found, labels)
        if not search.complete:
            if compiled != compilations.count:  # the time went on compiling, and not on the search
                return self._priced(access, on_foot, buffers)
            raise QueryError("A search with fares was cut short. Raise the timeout, or lower the limits.")

        known = np.where(best < UNPRICED, best, np.nan)
        return TravelTimes(
            durations=known[..., arrivals.TIME] - self._starts[:, None],
            transfers=np.maximum(known[..., arrivals.RIDES] - 1, 0),
            fares=known[..., arrivals.LEAST_FARE] / 10 ** decimals(currency),
        )

    def _request(self, access: Ints, start: int, max_fare: int) -> Request:
        return Request(
            access=access,
            egress=np.full_like(access, NEVER),
            via=np.zeros(0, bool),
            start=start,
            last_start=start,
            horizon=start + travel_limit(self._query),
            max_duration=NEVER,
            max_rides=self._max_rides,
            max_stages=self._max_rides,
            max_fare=max_fare,
            by_mode=False,
            aim=EVERY_DEPARTURE,
            deadline=deadline_in(self._query.timeout),
        )


def _least(walks: Walks, starts: Sequence[int], count: int) -> Ints:
    """By the other end: the shortest walk from any of those starts, or NEVER."""
    seconds = np.full(count, NEVER, np.int32)
    for start in starts:
        own = slice(walks.stop_walks[start], walks.stop_walks[start + 1])
        np.minimum.at(seconds, walks.walk_stop[own], walks.walk_time[own])
    return seconds
