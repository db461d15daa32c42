"""New stations, set into the lines that pass them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from graph import Network
from graph.model.schema import Accessible, Location
from planning.drafts.choices import Choices
from planning.drafts.draft import Draft
from planning.drafts.lines import add_places
from planning.drafts.records import Link, Place, PlanRecord, Seconds
from planning.drafts.trips import add_calls, plain_call
from planning.inputs.ground import Ground, Row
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


class _Halt(NamedTuple):
    share: float  # of the way along its link
    stop_id: str
    dwell: int


Halts = dict[tuple[str, str], list[_Halt]]
"""By the stations at the ends of a link, in the order of travel."""


def _add_todays_network(draft: Draft, plan: StationPlan) -> None:
    """The study's own stations and links, which are two-way."""
    if not plan.rides:
        raise StudyError("The study had no links for the new stations to lie on. Give --base.")
    add_places(draft, plan.existing)
    stops = draft.by_id("stops")
    links = {}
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

    for step in (-1, 1):  # a direction that is listed stands over the reverse of the other
        for ride in plan.rides:
            ends = (ride.origin, ride.target)[::step]
            links[ends, ride.mode, ride.line] = link(ride, (ends[0], ends[1]))
    routes = {
        row["route_id"]: {"id": row["route_id"], "mode": row["mode"], "short_name": row["line"]}
        for row in links.values()
    }
    draft.add("routes", list(routes.values()))
    draft.add("links", list(links.values()))


def _insert_stations(draft: Draft, plan: StationPlan, route_ids: Sequence[str]) -> None:
    """Into those routes, or all. Everyone who rides through then loses the dwell."""
    station = draft.stations()
    halts = defaultdict[tuple[str, str], list[_Halt]](list)
    chosen = {"route_id": route_ids} if route_ids else {}
    platform = {
        (station[link["from_stop_id"]], station[link["to_stop_id"]]): link
        for link in draft.rows("links", **chosen)
    }
    for site in plan.candidates:
        ends, share = _place_on_link(draft, site, list(platform), plan.radius_metres)
        stop_id = draft.unused_id("stops", site.id)
        _add_station(draft, site, stop_id, platform[ends]["from_stop_id" if share < 0.5 else "to_stop_id"])
        for way, along in ((ends, share), ((ends[1], ends[0]), 1 - share)):
            halts[way] = sorted([*halts[way], _Halt(along, stop_id, round(site.dwell_seconds))])
    if draft.has_clock:
        for pattern in draft.rows("patterns", **chosen):
            _insert_calls(draft, pattern, station, halts)
    else:
        draft.add("links", [part for link in draft.remove("links", **chosen) for part in _split(link, halts)])


def _place_on_link(
    draft: Draft, site: Site, links: list[tuple[str, str]], radius: float
) -> tuple[tuple[str, str], float]:
    """The link that it was spaced along, or else the nearest; and how far along that it lies."""
    stops = draft.by_id("stops")
    place = site.model_dump()
    axis = "x" if site.lat is None else "lat"
    links = [
        ends for ends in links if ends[0] != ends[1] and all(stops[end][axis] is not None for end in ends)
    ]
    links = [ends for ends in links if set(ends) == set(site.between or ())] or links
    if links:
        ground = Ground([place], "The stations")
        first, last = (ground.points([stops[ends[side]] for ends in links]) for side in (0, 1))
        point = ground.points([place])
        before = ground.metres(first, point)
        after = ground.metres(point, last)
        length = ground.metres(first, last)
        along = np.clip((before**2 - after**2 + length**2) / np.maximum(2 * length, 1e-9), 0, length)
        aside = np.sqrt(np.maximum(np.where(along < length, before**2 - along**2, after**2), 0))
        if aside[nearest := int(aside.argmin())] <= radius:
            return links[nearest], float(along[nearest] / max(length[nearest], 1e-9))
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
    areas = draft.rows("stop_areas", stop_id=[neighbour_id]) or draft.rows(
        "stop_areas", stop_id=[neighbour["parent_id"]]
    )
    draft.add("stop_areas", [area | {"stop_id": stop_id} for area in areas])


def _insert_calls(draft: Draft, pattern: Row, station: dict[str, str], halts: Halts) -> None:
    calls = draft.rows("calls", pattern_id=[pattern["id"]])
    gaps = [
        halts.get((station[call["stop_id"]], station[following["stop_id"]]), [])
        for call, following in pairwise(calls)
    ]
    if not any(gaps):
        return
    longer = calls[:1]
    for (call, following), gap in zip(pairwise(calls), gaps, strict=True):
        ends = call["distance"], following["distance"]
        for halt in gap:
            distance = None if None in ends else ends[0] + halt.share * (ends[1] - ends[0])
            longer.append(
                plain_call(pattern["id"], halt.stop_id) | {"headsign": call["headsign"], "distance": distance}
            )
        longer.append(following)
    # Calls lie in the order of their patterns, so both move to the end.
    draft.add("patterns", draft.remove("patterns", id=[pattern["id"]]))
    draft.remove("calls", pattern_id=[pattern["id"]])
    add_calls(draft, longer)
    draft.add("trips", [_delayed(trip, gaps) for trip in draft.remove("trips", pattern_id=[pattern["id"]])])


def _delayed(trip: Row, gaps: list[list[_Halt]]) -> Row:
    times = [(trip["arrivals"][0], trip["departures"][0])]
    lost = 0
    for left, arrival, departure, gap in zip(
        trip["departures"], trip["arrivals"][1:], trip["departures"][1:], gaps, strict=False
    ):
        for halt in gap:
            reached = left + round(halt.share * (arrival - left)) + lost
            times.append((reached, reached + halt.dwell))
            lost += halt.dwell
        times.append((arrival + lost, departure + lost))
    return trip | dict(zip(("arrivals", "departures"), zip(*times, strict=True), strict=True))


def _split(link: Row, halts: Halts) -> list[Row]:
    """A link has no dwell of its own, so half goes before a station and half after."""
    points = [
        _Halt(0, link["from_stop_id"], 0),
        *halts.get((link["from_stop_id"], link["to_stop_id"]), []),
        _Halt(1, link["to_stop_id"], 0),
    ]
    return [
        link
        | {
            "from_stop_id": start.stop_id,
            "to_stop_id": end.stop_id,
            "time": link["time"] * (share := end.share - start.share) + (start.dwell + end.dwell) / 2,
            "cost": link["cost"] * share,
            "measures": [amount * share for amount in link["measures"]],
        }
        for start, end in pairwise(points)
    ]
