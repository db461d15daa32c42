"""New stations, set into the lines that pass them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from graph import Network
from graph.model.schema import Accessible, Location
from planning.drafts.choices import Choices
from planning.drafts.draft import Draft
from planning.drafts.lines import add_places
from planning.drafts.records import Link, Place, PlanRecord, Seconds
from planning.drafts.trips import add_calls, plain_call
from planning.inputs.ground import Ground, Row, project
from planning.inputs.settings import StudyError

USUAL_SPEED = 40 / 3.6  # metres a second, on a study's links that have no time


class Ride(Link):
    mode: str
    line: str | None
    seconds: Seconds | None


class Site(Place):
    opened: bool
    dwell_seconds: Seconds
    between: tuple[str, str] | None = None


class StationPlan(PlanRecord):
    kind: Literal["stations"]
    candidates: list[Site]
    existing: list[Place]
    rides: list[Ride]
    routes: list[str]
    radius_metres: float

    def draft(self, base: Network | None, choices: Choices) -> Draft:
        """The record, too, keeps only the candidates that are opened."""
        draft = Draft(base)
        self.candidates = [site for site in self.candidates if site.opened]
        if not self.candidates:
            raise StudyError("The plan opens no station, so there is nothing to make a scenario of.")
        if base is None:
            _add_todays_network(draft, self)
        _insert_stations(draft, self, [route["id"] for route in draft.rows("routes", id=self.routes)])
        return draft


class _NewCall(NamedTuple):
    share: float  # of the way along its link
    stop_id: str
    dwell: int


NewCalls = dict[tuple[str, str], list[_NewCall]]
"""By the stations at the ends of a link, in the order of travel."""


def _add_todays_network(draft: Draft, plan: StationPlan) -> None:
    """The study's own stations and links, which are two-way."""
    if not plan.rides:
        raise StudyError("The study had no links for the new stations to lie on. Give --base.")
    add_places(draft, plan.existing)
    stops = draft.by_id("stops")
    ground = Ground(list(stops.values()), "The stations")

    def link(ride: Ride, ends: tuple[str, str]) -> Row:
        metres = float(ground.metres(*ground.points([stops[end] for end in ends])))
        route = {"route_id": f"{ride.mode}:{ride.line or ''}", "mode": ride.mode, "line": ride.line}
        seconds = round(metres / USUAL_SPEED) if ride.seconds is None else ride.seconds
        return route | {
            "from_stop_id": ends[0],
            "to_stop_id": ends[1],
            "time": seconds,
            "cost": 0,
            "measures": [],
        }

    # A direction that is listed stands over the reverse of the other.
    backward = [(ride, (ride.target, ride.origin)) for ride in plan.rides]
    forward = [(ride, (ride.origin, ride.target)) for ride in plan.rides]
    links = {(ends, ride.mode, ride.line): link(ride, ends) for ride, ends in backward + forward}
    routes = {
        row["route_id"]: {"id": row["route_id"], "mode": row["mode"], "short_name": row["line"]}
        for row in links.values()
    }
    draft.add("routes", list(routes.values()))
    draft.add("links", list(links.values()))


def _insert_stations(draft: Draft, plan: StationPlan, route_ids: Sequence[str]) -> None:
    """Into those routes, or all. Everyone who rides through then loses the dwell."""
    station = draft.stations()
    new_calls = defaultdict[tuple[str, str], list[_NewCall]](list)
    chosen = {"route_id": route_ids} if route_ids else {}
    links = {
        (station[link["from_stop_id"]], station[link["to_stop_id"]]): link
        for link in draft.rows("links", **chosen)
    }
    for site in plan.candidates:
        ends, share = _place_on_link(draft, site, list(links), plan.radius_metres)
        stop_id = draft.unused_id("stops", site.id)
        nearer_end = "from_stop_id" if share < 0.5 else "to_stop_id"
        _add_station(draft, site, stop_id, links[ends][nearer_end])
        for way, along in ((ends, share), ((ends[1], ends[0]), 1 - share)):
            new_calls[way] = sorted([*new_calls[way], _NewCall(along, stop_id, round(site.dwell_seconds))])

    if draft.has_clock:
        for pattern in draft.rows("patterns", **chosen):
            _insert_calls(draft, pattern, station, new_calls)
    else:
        whole = draft.remove("links", **chosen)
        draft.add("links", [part for link in whole for part in _split(link, new_calls)])


def _place_on_link(
    draft: Draft, site: Site, links: list[tuple[str, str]], radius: float
) -> tuple[tuple[str, str], float]:
    """The link that it was spaced along, or else the nearest; and how far along that it lies."""
    stops = draft.by_id("stops")
    axis = "x" if site.lat is None else "lat"
    placed = {stop_id for stop_id, stop in stops.items() if stop[axis] is not None}
    links = [(start, end) for start, end in links if start != end and {start, end} <= placed]
    if spaced_along := [ends for ends in links if set(ends) == set(site.between or ())]:
        links = spaced_along
    if links:
        starts = [stops[start] for start, _ in links]
        ends = [stops[end] for _, end in links]
        share, aside = project(site.model_dump(), starts, ends)
        nearest = int(aside.argmin())
        if aside[nearest] <= radius:
            return links[nearest], float(share[nearest])
    raise StudyError(
        f"The new station {site.name!r} is not within {radius:g} m of the line between any two stops."
    )


def _add_station(draft: Draft, site: Site, stop_id: str, neighbour_id: str) -> None:
    """It is in the fare zone and areas of its nearer neighbour."""
    (neighbour,) = draft.rows("stops", id=[neighbour_id])
    row = site.model_dump(include={"name", "lat", "lon", "x", "y"}) | {"zone_id": neighbour["zone_id"]}
    draft.add(
        "stops", [row | {"id": stop_id, "location_type": Location.PLATFORM, "wheelchair": Accessible.UNKNOWN}]
    )
    areas = draft.rows("stop_areas", stop_id=[neighbour_id])
    if not areas:
        areas = draft.rows("stop_areas", stop_id=[neighbour["parent_id"]])
    draft.add("stop_areas", [area | {"stop_id": stop_id} for area in areas])


def _insert_calls(draft: Draft, pattern: Row, station: dict[str, str], new_calls: NewCalls) -> None:
    calls = draft.rows("calls", pattern_id=[pattern["id"]])
    gaps = [
        new_calls.get((station[call["stop_id"]], station[following["stop_id"]]), [])
        for call, following in pairwise(calls)
    ]
    if not any(gaps):
        return
    longer = calls[:1]
    for (call, following), gap in zip(pairwise(calls), gaps, strict=True):
        ends = call["distance"], following["distance"]
        for new in gap:
            distance = None if None in ends else ends[0] + new.share * (ends[1] - ends[0])
            longer.append(
                plain_call(pattern["id"], new.stop_id) | {"headsign": call["headsign"], "distance": distance}
            )
        longer.append(following)
    # Calls lie in the order of their patterns, so both move to the end.
    draft.add("patterns", draft.remove("patterns", id=[pattern["id"]]))
    draft.remove("calls", pattern_id=[pattern["id"]])
    add_calls(draft, longer)
    draft.add("trips", [_delayed(trip, gaps) for trip in draft.remove("trips", pattern_id=[pattern["id"]])])


def _delayed(trip: Row, gaps: list[list[_NewCall]]) -> Row:
    times = [(trip["arrivals"][0], trip["departures"][0])]
    lost = 0
    for left, arrival, departure, gap in zip(
        trip["departures"], trip["arrivals"][1:], trip["departures"][1:], gaps, strict=False
    ):
        for new in gap:
            reached = left + round(new.share * (arrival - left)) + lost
            times.append((reached, reached + new.dwell))
            lost += new.dwell
        times.append((arrival + lost, departure + lost))
    arrivals, departures = zip(*times, strict=True)
    return trip | {"arrivals": arrivals, "departures": departures}


def _split(link: Row, new_calls: NewCalls) -> list[Row]:
    """A link has no dwell of its own, so half goes before a station and half after."""
    points = [
        _NewCall(0, link["from_stop_id"], 0),
        *new_calls.get((link["from_stop_id"], link["to_stop_id"]), []),
        _NewCall(1, link["to_stop_id"], 0),
    ]
    parts = []
    for start, end in pairwise(points):
        share = end.share - start.share
        part = {
            "from_stop_id": start.stop_id,
            "to_stop_id": end.stop_id,
            "time": link["time"] * share + (start.dwell + end.dwell) / 2,
            "cost": link["cost"] * share,
            "measures": [amount * share for amount in link["measures"]],
        }
        parts.append(link | part)
    return parts
