"""New lines: with trips where the network has a clock, and otherwise as links."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from graph.model.schema import Accessible, Location
from graph.support.geo import great_circle
from planning.drafts.choices import Choices
from planning.drafts.draft import Draft
from planning.drafts.records import Place
from planning.drafts.trips import Way, add_daily_service, add_pattern, add_trips
from planning.inputs.ground import Row
from planning.inputs.settings import StudyError

ROUTE_TYPES = {"TRAM": 0, "SUBWAY": 1, "RAIL": 2, "BUS": 3, "FERRY": 4, "MONORAIL": 12, "COACH": 200}
_SAME_PLACE = 1_000  # metres


class NewLine(NamedTuple):
    name: str
    stops: Sequence[str]
    run: Sequence[Sequence[float]]  # seconds, for each direction in its own order
    dwell: Sequence[Sequence[float]]
    starts: Sequence[float]  # from both ends, on the service day's clock

    @classmethod
    def even(
        cls, name: str, stops: Sequence[str], run: Sequence[float], starts: Sequence[float]
    ) -> "NewLine":
        """The same both ways, with its dwells within its run times."""
        return cls(name, stops, [run, run[::-1]], [[0] * len(stops)] * 2, starts)


class OneWay(NamedTuple):
    """One direction of a line, at its own stops."""

    stops: Sequence[str]
    run: Sequence[float]  # seconds, with the dwells
    starts: Sequence[float]


class DirectedLine(NamedTuple):
    """Only for a timetable."""

    name: str
    ways: Sequence[OneWay]

    @property
    def stops(self) -> list[str]:
        return [stop for way in self.ways for stop in way.stops]


def add_places(draft: Draft, places: Sequence[Place]) -> None:
    """Those that the network does not have yet."""
    known = draft.by_id("stops")
    new = []
    for place in places:
        if place.id in known:
            _check_same_place(place, known[place.id])
        else:
            row = place.model_dump(include=set(Place.model_fields))
            new.append(row | {"location_type": Location.PLATFORM, "wheelchair": Accessible.UNKNOWN})
    if known and new and len(new) == len(places):
        can_walk_between = draft.has_clock and new[0]["lat"] is not None
        if not can_walk_between:
            draft.warnings.append(
                "The plan shares no stop with the base, so riders cannot change between them."
            )
    draft.add("stops", new)


def _check_same_place(place: Place, stop: Row) -> None:
    if place.lat is None or stop["lat"] is None:
        return
    if great_circle(place.lat, place.lon or 0, stop["lat"], stop["lon"]) > _SAME_PLACE:
        raise StudyError(
            f"The plan's stop {place.id!r} is far from the base's stop of that id. "
            "Is the plan for this network?"
        )


def add_lines(
    draft: Draft,
    lines: Sequence[NewLine | DirectedLine],
    choices: Choices,
    usual_mode: str,
    replaced_routes: Sequence[str] = (),
    service_id: str | None = None,
) -> None:
    """Each takes its agency and fares from the route that shares most of its stops.

    Where the lines replace some routes, it is one of those, and gives its mode too unless one is chosen.
    They run daily, unless a service is given.
    """
    if draft.has_clock:
        _prepare_timetable(draft, choices)
        service_id = service_id or add_daily_service(draft)
    station = draft.stations()
    routes = draft.by_id("routes")
    links = _links_with_ends(draft, replaced_routes)
    replaced_links = {link["ends"]: link for link in links} if replaced_routes else {}
    for line in lines:
        called_at = {station[stop] for stop in line.stops}
        shared = Counter(link["route_id"] for link in links for end in link["ends"] if end in called_at)
        similar = routes[shared.most_common(1)[0][0]] if shared else {}
        route: Row = {
            "id": draft.unused_id("routes", line.name),
            "short_name": line.name,
            "network_id": similar.get("network_id"),
        }
        if similar and replaced_routes and not choices.mode:
            route["mode"] = similar["mode"]
            route["route_type"] = similar["route_type"]
        else:
            route["mode"] = choices.mode or usual_mode
            route["route_type"] = ROUTE_TYPES[route["mode"]] if draft.has_clock else None

        if service_id:
            route["agency_id"] = similar.get("agency_id") or draft["agencies"]["id"][0].as_py()
            _add_as_trips(draft, line, route["id"], service_id, links)
            rules = draft.rows("fare_rules", route_id=[similar.get("id")])
            draft.add("fare_rules", [rule | {"route_id": route["id"]} for rule in rules])
        elif isinstance(line, NewLine):
            _add_as_links(draft, line, route, replaced_links)
        else:
            raise StudyError("The plan is for a timetable, and the base is a link network.")
        draft.add("routes", [route])


def _prepare_timetable(draft: Draft, choices: Choices) -> None:
    """Gives it an agency if it has none."""
    if choices.mode and choices.mode not in ROUTE_TYPES:
        raise StudyError(f"On a timetable the mode is one of {', '.join(ROUTE_TYPES)}, not {choices.mode!r}.")
    if not len(draft["agencies"]):
        draft.add("agencies", [{"id": "plan", "name": "Plan", "timezone": choices.timezone}])


def _links_with_ends(draft: Draft, route_ids: Sequence[str]) -> list[Row]:
    """Those of the routes, or of all, each with the stations that it joins."""
    station = draft.stations()
    links = draft.rows("links", route_id=route_ids) if route_ids else draft.rows("links")
    for link in links:
        link["ends"] = station[link["from_stop_id"]], station[link["to_stop_id"]]
    return links


def _add_as_trips(
    draft: Draft, line: NewLine | DirectedLine, route_id: str, service_id: str, links: list[Row]
) -> None:
    if isinstance(line, DirectedLine):
        for direction, (stops, run, starts) in enumerate(line.ways):
            way = Way(add_pattern(draft, route_id, stops), run, [0] * len(stops), direction)
            add_trips(draft, way, service_id, starts)
        return
    for direction, stations in enumerate((line.stops, line.stops[::-1])):
        pattern_id = add_pattern(draft, route_id, _platforms_along(draft, stations, links))
        way = Way(pattern_id, line.run[direction], line.dwell[direction], direction)
        add_trips(draft, way, service_id, line.starts)


def _platforms_along(draft: Draft, stations: Sequence[str], links: list[Row]) -> list[str]:
    """Those that most runs in that direction use today, where there are any."""
    busiest = {link["ends"]: link for link in sorted(links, key=lambda link: link["trips"] or 0)}
    platforms = [_platform_at(draft, station) for station in stations]
    for index, ends in enumerate(pairwise(stations)):
        if link := busiest.get(ends):
            platforms[index] = link["from_stop_id"]
            platforms[index + 1] = link["to_stop_id"]
    return platforms


def _platform_at(draft: Draft, stop_id: str) -> str:
    """Trips may not call at a station itself. Its first platform has the right fare zone and rules."""
    platforms = draft.rows("stops", parent_id=[stop_id], location_type=[Location.PLATFORM])
    return str(platforms[0]["id"]) if platforms else stop_id


def _add_as_links(draft: Draft, line: NewLine, route: Row, replaced: dict[tuple[str, str], Row]) -> None:
    """A link costs what the one that it replaces did, and otherwise nothing."""
    free = {"cost": 0, "measures": [0] * len(draft["measures"])}
    rows = []
    for stops, run in zip((line.stops, line.stops[::-1]), line.run, strict=True):
        for ends, seconds in zip(pairwise(stops), run, strict=True):
            own = {
                "from_stop_id": ends[0],
                "to_stop_id": ends[1],
                "route_id": route["id"],
                "mode": route["mode"],
                "line": line.name,
                "time": round(seconds, 1),
            }
            rows.append(replaced.get(ends, free) | own)
    draft.add("links", rows)
