"""One rider on the streets: where their places meet them, and the course from one place to another."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE
from graph.model.outdoors import LONGEST_DETOUR
from graph.model.pathways import Doors
from graph.model.streets.arrays import WALK_PACE, Ends
from graph.model.streets.profiles import Traveller
from graph.model.streets.travel import Path, some_of
from graph.model.walks import Walks
from graph.support.geo import metres_apart
from routing.api.polyline import encode
from routing.api.query import Query, QueryError
from routing.places.stops import Places, Spot
from routing.streets.compile import Course, Streets
from routing.streets.steps import steps_of

_MOST_COURSES = 5_000


class StationDoors(NamedTuple):
    """Of the stations that have pathways."""

    ways_in: Doors
    ways_out: Doors


class Guide:
    def __init__(self, streets: Streets, places: Places, stations: StationDoors | None, query: Query) -> None:
        self.streets = streets
        self.places = places
        self.stations = stations
        self.query = query
        self.walker: Traveller = "wheelchair" if query.wheelchair else "walk"
        self._linked: dict[tuple[Traveller, Spot, bool], Ends] = {}
        self._courses: dict[Hashable, Course | None] = {}

    def traveller(self, mode: str) -> Traveller:
        if mode == "WALK":
            return self.walker
        if mode == "BIKE":
            return "quiet_bicycle" if self.query.prefer == "quiet" else "bicycle"
        return "car"

    def doors(self, is_entered: bool) -> Doors | None:
        if self.stations is None:
            return None
        return self.stations.ways_in if is_entered else self.stations.ways_out

    def linked(self, traveller: Traveller, spot: Spot, is_entered: bool) -> Ends:
        """A point; or the entrances of some platforms, and those platforms that are in the open."""
        key = (traveller, spot, is_entered)
        if key not in self._linked:
            self._linked[key] = self._link(traveller, spot, is_entered)
        return self._linked[key]

    def course(self, traveller: Traveller, origin: Spot, destination: Spot, seconds: int) -> Course | None:
        """None where the map has nothing to say: off its edge, or within a station."""
        key = (traveller, origin, destination, seconds)
        # A change is the same for every rider of its kind, and comes up in many answers.
        known = self.streets.changes if origin.platforms and destination.platforms else self._courses
        try:
            return known[key]
        except KeyError:
            path = self._path(traveller, origin, destination, seconds)
            course = self._described(traveller, path, origin, destination) if path else None
        if len(known) >= _MOST_COURSES:
            known.clear()
        known[key] = course
        return course

    def walks_to_stops(self, spot: Spot, is_entered: bool, most: int) -> Walks:
        """Between a point and the stops of every kind."""
        outdoors = self.streets.outdoors(self.places.arrays, self.query.wheelchair)
        point = self.linked(self.walker, spot, is_entered)
        return outdoors.between_ends(point, outdoors.linked_stops, most, self.query.pace)

    def _link(self, traveller: Traveller, spot: Spot, is_entered: bool) -> Ends:
        if spot.point:
            lats, lons = np.array(spot.point)[:, None]
            return self.streets.travel[traveller].link(
                lats, lons, math.nan if spot.level is None else spot.level
            )
        doors = self.doors(is_entered)
        stops = []
        delays = []
        for platform in spot.platforms:
            if doors is None or not doors.is_indoors[platform]:
                stops.append(platform)
                delays.append(0)
            else:
                own = doors.platform == platform
                stops += doors.entrance[own].tolist()
                delays += doors.seconds[own].tolist()
        return some_of(self.streets.stops[traveller], stops, delays)

    def _path(self, traveller: Traveller, origin: Spot, destination: Spot, seconds: int) -> Path | None:
        limit = math.inf
        if traveller == self.walker and origin.platforms and destination.platforms:
            parents = self.places.arrays.parents
            if parents[origin.platforms[0]] == parents[destination.platforms[0]] != NONE:
                return None
            # The feed may allow less time for a change than any way on the map takes.
            apart = metres_apart(*self._point_of(origin), *self._point_of(destination))
            limit = max(LONGEST_DETOUR * apart * WALK_PACE, seconds / min(1, self.query.pace) + 1)
        origins = self.linked(traveller, origin, is_entered=False)
        destinations = self.linked(traveller, destination, is_entered=True)
        return self.streets.travel[traveller].path(origins, destinations, limit)

    def _described(self, traveller: Traveller, path: Path, origin: Spot, destination: Spot) -> Course:
        is_bicycle = traveller in ("bicycle", "quiet_bicycle")
        paces = self.streets.travel[traveller].profile.paces if is_bicycle else None
        for index, spot in ((0, origin), (-1, destination)):
            if len(spot.platforms) == 1:  # and not its entrance, so that legs meet on the map
                path.points[index] = self._point_of(spot, path.points[index])
        steps = steps_of(path, self.streets, paces)
        distance = sum(step["distance"] for step in steps)
        return {"distance": distance, "legGeometry": encode(path.points), "steps": steps}

    def _point_of(self, spot: Spot, otherwise: Sequence[float] = (0, 0)) -> tuple[float, float]:
        lat = self.places.arrays.lats.item(spot.platforms[0])
        lon = self.places.arrays.lons.item(spot.platforms[0])
        return (otherwise[0], otherwise[1]) if math.isnan(lat) else (lat, lon)


def check_modes(streets: Streets | None, modes: Sequence[str]) -> None:
    for mode in modes:
        if mode == "WALK" or (streets and mode in streets.modes):
            continue
        if streets is None:
            raise QueryError(f"{mode} needs a street map, and this network was loaded without one.")
        lacking = "no taxi tariff" if mode == "TAXI" else "no car park with a price"
        raise QueryError(f"This network has {lacking}, and so no {mode}. Load it with --prices.")
