"""A route that takes another way. Its runs leave when they do today, and on the same days."""

from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np

from graph.support.jit import Floats
from planning.drafts.courses import Basis, Courses, Hop
from planning.drafts.directions import matches
from planning.drafts.draft import Draft
from planning.drafts.kerbs import ACROSS_THE_ROAD
from planning.drafts.shapes import add_shaped_pattern
from planning.drafts.today import cut_at
from planning.drafts.trips import plain_call
from planning.inputs.ground import Row
from planning.inputs.settings import Section, StudyError
from planning.scenarios.new_lines import StopList, warn_of_kerbs
from planning.scenarios.speeds import part_from_blocks

Stops = list[int]  # rows of the table


class Reroute(Section):
    route: str
    stops: StopList
    keep_ends: bool = False
    """The stops are only a stretch, from where it leaves today's way to where it joins it again."""
    one_way: bool = False
    """Runs in the other direction stay as they are."""


def reroute(draft: Draft, courses: Courses, route_id: str, edit: Reroute) -> Counter[Basis]:
    """How many of its new hops were timed in each way."""
    label = f"Route {edit.route}"
    listed = courses.kerbs.listed(edit.stops, label)
    (mode,) = draft.column("routes", "mode", id=[route_id])
    pattern_ids = draft.column("patterns", "id", route_id=[route_id])
    trip_counts = Counter(draft.column("trips", "pattern_id", pattern_id=pattern_ids))
    if not trip_counts:
        raise StudyError(f"Route {route_id!r} has no trips that run.")
    before = {
        pattern_id: [
            courses.kerbs.row_of[stop] for stop in draft.column("calls", "stop_id", pattern_id=[pattern_id])
        ]
        for pattern_id, _ in trip_counts.most_common()
    }
    if edit.keep_ends:
        after = _diverted(courses, before, listed, mode, edit)
    else:
        after = _replaced(courses, before, listed, mode, edit)
    changed = {pattern_id: stops for pattern_id, stops in after.items() if stops != before[pattern_id]}
    if not changed:
        draft.warnings.append(f"{label} goes that way already.")

    new_hops: dict[tuple[int, int], Hop] = {}
    trips = []
    for pattern_id, stops in changed.items():
        warn_of_kerbs(draft, courses, label, stops, mode)
        own = set(pairwise(before[pattern_id]))
        new_hops |= {hop: courses.hop(*hop, mode) for hop in pairwise(stops) if hop not in own}
        trips += _moved_trips(draft, courses, pattern_id, before[pattern_id], stops, new_hops)
    part_from_blocks(draft, route_id, trips)
    draft.add("trips", trips)
    return Counter(hop.basis for hop in new_hops.values())


def _diverted(
    courses: Courses, patterns: dict[str, Stops], listed: Stops, mode: str, edit: Reroute
) -> dict[str, Stops]:
    """Those that pass both ends of the stretch. One that runs out and back passes it twice."""
    kerbs = courses.kerbs
    via = listed[1:-1]
    diverted: dict[str, Stops] = {}
    for pattern_id, stops in patterns.items():
        leaving = _positions(courses, stops, listed[0])
        joining = _positions(courses, stops, listed[-1])
        for start, end in reversed(list(pairwise(sorted(leaving | joining)))):
            if start in leaving and end in joining:
                stretch = kerbs.along([stops[start], *via, stops[end]], mode, stops, keep_ends=True)
            elif start in joining and end in leaving and not edit.one_way:
                stretch = kerbs.back_along([stops[end], *via, stops[start]], mode, stops, keep_ends=True)
            else:
                continue
            so_far = diverted.get(pattern_id, stops)
            diverted[pattern_id] = so_far[:start] + stretch + so_far[end + 1 :]
    if not diverted:
        first, last = (kerbs.label(stop) for stop in (listed[0], listed[-1]))
        raise StudyError(
            f"Route {edit.route}: no run passes {first} and then {last}. With keep_ends, the stops "
            "must begin and end on today's way."
        )
    return diverted


def _positions(courses: Courses, stops: Stops, stop: int) -> set[int]:
    """Where a pattern calls at that place; or else at the nearest stop across the road."""
    place_of = courses.kerbs.place_of
    if there := np.flatnonzero(place_of[stops] == place_of[stop]).tolist():
        return set(there)
    metres = np.nan_to_num(courses.today.apart(stop, np.array(stops)), nan=np.inf)
    return {int(metres.argmin())} if metres.min() <= ACROSS_THE_ROAD else set()


def _replaced(
    courses: Courses, patterns: dict[str, Stops], listed: Stops, mode: str, edit: Reroute
) -> dict[str, Stops]:
    """Each takes the new way in its own direction. A short turn keeps an end that is still on that way."""
    place_of = courses.kerbs.place_of
    ways = (courses.kerbs.along, courses.kerbs.back_along)
    usual = [way(listed, mode) for way in ways]
    commonest: dict[int, Stops] = {}
    replaced = {}
    for pattern_id, stops in patterns.items():
        direction = max((0, 1), key=[_likeness(courses, stops, way) for way in usual].__getitem__)
        if direction and edit.one_way:
            continue
        main = commonest.setdefault(direction, stops)
        way = ways[direction](listed, mode, stops)
        places = place_of[way].tolist()
        start = 0
        end = len(way) - 1
        if place_of[stops[0]] != place_of[main[0]] and place_of[stops[0]] in places:
            start = places.index(place_of[stops[0]])
        if place_of[stops[-1]] != place_of[main[-1]] and place_of[stops[-1]] in places[start + 1 :]:
            end = places.index(place_of[stops[-1]], start + 1)
        replaced[pattern_id] = way[start : end + 1] if start < end else way
    if not replaced:
        raise StudyError(f"Route {edit.route}: no run goes in the direction of those stops.")
    return replaced


def _likeness(courses: Courses, stops: Stops, way: Stops) -> tuple[int, float]:
    """The places that both pass in the same order, and then how near their ends are."""
    place_of = courses.kerbs.place_of
    shared = matches(place_of[stops].tolist(), place_of[way].tolist())
    apart = courses.today.apart(stops[0], way[0]) + courses.today.apart(stops[-1], way[-1])
    return len(shared), -float(np.nan_to_num(apart))


def _moved_trips(
    draft: Draft,
    courses: Courses,
    pattern_id: str,
    before: Stops,
    after: Stops,
    new_hops: dict[tuple[int, int], Hop],
) -> list[Row]:
    """A pattern's trips, taken out and put on a new one. Each keeps its own times on the hops that stay."""
    (pattern,) = draft.rows("patterns", id=[pattern_id])
    old_hops = {hop: position for position, hop in enumerate(pairwise(before))}
    hops = list(pairwise(after))
    old_pieces = _pieces(draft, pattern, courses.today.points[before])
    pieces = [old_pieces[old_hops[hop]] if hop in old_hops else new_hops[hop].points for hop in hops]
    calls = _calls(draft, courses, pattern_id, before, after)
    new_id = add_shaped_pattern(draft, pattern["route_id"], calls, pieces)

    trips = draft.remove("trips", pattern_id=[pattern_id])
    arrivals = np.array([trip["arrivals"] for trip in trips])
    departures = np.array([trip["departures"] for trip in trips])
    run = np.zeros((len(trips), len(after)))
    dwell = np.zeros_like(run)
    for position, hop in enumerate(hops, 1):
        if hop not in old_hops:
            run[:, position] = new_hops[hop].seconds
            continue
        end = old_hops[hop] + 1
        run[:, position] = arrivals[:, end] - departures[:, end - 1]
        if end < len(before) - 1 and position < len(hops):
            dwell[:, position] = departures[:, end] - arrivals[:, end]
    leaves = departures[:, :1] + np.round(np.cumsum(run + dwell, axis=1)).astype(int)

    for trip, own_leaves, own_dwell in zip(trips, leaves, dwell.astype(int), strict=True):
        trip |= {"pattern_id": new_id, "arrivals": own_leaves - own_dwell, "departures": own_leaves}
        if after[-1] != before[-1]:
            trip["headsign"] = courses.kerbs.label(after[-1])
    return trips


def _calls(draft: Draft, courses: Courses, pattern_id: str, before: Stops, after: Stops) -> list[Row]:
    """One that stays keeps its rules, unless it was an end or becomes one."""
    old_calls = defaultdict(list)
    for stop, call in list(zip(before, draft.rows("calls", pattern_id=[pattern_id]), strict=True))[1:-1]:
        old_calls[stop].append(call if after[-1] == before[-1] else call | {"headsign": None})
    calls = [plain_call(pattern_id, courses.kerbs.ids[stop]) for stop in after]
    for position, stop in enumerate(after[1:-1], 1):
        if old_calls[stop]:
            calls[position] = old_calls[stop].pop(0)
    return calls


def _pieces(draft: Draft, pattern: Row, stops: Floats) -> list[Floats]:
    """Its way from each stop to the next."""
    for shape in draft.rows("shapes", id=[pattern["shape_id"]]):
        points = np.column_stack((shape["lats"], shape["lons"]))
        if len(points) > 1 and not np.isnan(stops).any() and (pieces := cut_at(points, stops)):
            return pieces
    return [stops[position : position + 2] for position in range(len(stops) - 1)]
