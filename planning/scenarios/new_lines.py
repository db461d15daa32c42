"""A line that a planner draws: its stops in order, a headway and its hours."""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, field_validator, model_validator

from graph.model.schema import Accessible
from graph.support.clock import DAY, departure_times
from planning.drafts.choices import Clock
from planning.drafts.courses import Basis, Courses
from planning.drafts.draft import Draft
from planning.drafts.kerbs import ACROSS_THE_ROAD
from planning.drafts.lines import ROUTE_TYPES
from planning.drafts.shapes import add_shaped_pattern
from planning.drafts.trips import Way, add_daily_service, add_trips, plain_call
from planning.inputs.ground import Row
from planning.inputs.settings import Section, StudyError

StopList = Annotated[list[str], Field(min_length=2, max_length=300)]
Kmh = Annotated[float, Field(ge=1, le=500)]

_LEAST_HEADWAY = 60
_MOST_NAMED = 5
_LOPSIDED = 1.25


class DrawnLine(Section):
    name: str = Field(min_length=1, max_length=60, pattern=r"^\S(.*\S)?$")
    stops: StopList
    headway: int = Field(le=DAY)
    start: Clock = Field(default=6 * 3600, alias="from")
    end: Clock = Field(default=22 * 3600, alias="to")
    mode: Annotated[str, AfterValidator(str.upper)] | None = None
    kmh: Kmh | None = None
    one_way: bool = False

    @field_validator("headway")
    @classmethod
    def _in_seconds(cls, headway: int) -> int:
        if headway < _LEAST_HEADWAY:
            raise ValueError(f"It is in seconds, and at least {_LEAST_HEADWAY}. For ten minutes, give 600")
        return headway

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.start < self.end <= self.start + DAY:
            raise ValueError('from must be before to, by a day at most. Write 1 at night as "25:00"')
        return self


def add_line(draft: Draft, courses: Courses, line: DrawnLine) -> tuple[str, Counter[Basis]]:
    """Its route's id, and how many of its hops were timed in each way."""
    kerbs = courses.kerbs
    label = f"Line {line.name}"
    stops = kerbs.listed(line.stops, label)
    mode = _mode_of(courses, line, stops)
    route_id = _add_route(draft, courses, line.name, mode, stops)
    service_id = add_daily_service(draft)
    starts = departure_times([line.start, line.end], [line.headway])

    bases = Counter[Basis]()
    minutes = []
    ways = [kerbs.along(stops, mode)]
    if not line.one_way:
        ways.append(kerbs.back_along(stops, mode))
        nearest = [courses.today.apart(stop, np.array(ways[1])).min() for stop in stops]
        if passed := [stop for stop, metres in zip(stops, nearest, strict=True) if metres > ACROSS_THE_ROAD]:
            draft.warnings.append(
                f"{label} comes back round one-way streets as today's vehicles do, and so not by "
                f"{_named(courses, passed)}."
            )
    for direction, chosen in enumerate(ways):
        warn_of_kerbs(draft, courses, label, chosen, mode)
        hops = [courses.hop(first, second, mode, line.kmh) for first, second in pairwise(chosen)]
        bases.update(hop.basis for hop in hops)
        run = [hop.seconds for hop in hops]
        if sum(run) > DAY:
            raise StudyError(f"{label} would take {sum(run) / 3600:.0f} hours from end to end.")
        minutes.append(sum(run) / 60)
        calls = [plain_call("", kerbs.ids[kerb]) for kerb in chosen]
        pattern_id = add_shaped_pattern(draft, route_id, calls, [hop.points for hop in hops])
        like = {"headsign": kerbs.label(chosen[-1]), "wheelchair": Accessible.UNKNOWN}
        add_trips(draft, Way(pattern_id, run, [0] * len(chosen), direction), service_id, starts, like)
    if minutes[-1] > _LOPSIDED * minutes[0] + 2:
        draft.warnings.append(
            f"{label} takes {minutes[0]:.0f} minutes out and {minutes[-1]:.0f} back. If one-way streets make "
            "it go round, draw the way back yourself: as a loop, or as a second line, with one_way."
        )
    return route_id, bases


def warn_of_kerbs(draft: Draft, courses: Courses, label: str, chosen: list[int], mode: str) -> None:
    if wrong := [chosen[position] for position in courses.kerbs.facing_away(chosen, mode)]:
        draft.warnings.append(
            f"{label} towards {courses.kerbs.label(chosen[-1])} has no stop on its side of the road at "
            f"{_named(courses, wrong)}, so it calls at the other direction's."
        )


def _named(courses: Courses, stops: list[int]) -> str:
    more = f" and {len(stops) - _MOST_NAMED} more" if len(stops) > _MOST_NAMED else ""
    return ", ".join(map(courses.kerbs.label, stops[:_MOST_NAMED])) + more


def _calls_at_places(courses: Courses, stops: list[int], mode: str | None = None) -> list[int]:
    platforms = [platform for stop in stops for platform in courses.kerbs.at_place_of(stop)]
    return [call for platform in platforms for call in courses.today.calls_at(platform, mode)]


def _mode_of(courses: Courses, line: DrawnLine, stops: list[int]) -> str:
    """By default, the one that serves most of its stops."""
    if line.mode is None:
        serving = Counter[str]()
        for stop in stops:
            serving.update(sorted(set(courses.today.call_mode[_calls_at_places(courses, [stop])].tolist())))
        return serving.most_common(1)[0][0] if serving else "BUS"
    known = sorted({*ROUTE_TYPES, *courses.network["routes"]["mode"].to_pylist()})
    if line.mode not in known:
        raise StudyError(f"Line {line.name}: the mode is one of {', '.join(known)}, not {line.mode!r}.")
    return line.mode


def _add_route(draft: Draft, courses: Courses, name: str, mode: str, stops: list[int]) -> str:
    model = _priced_like(courses, mode, stops)
    has_fares = len(draft["fares"]) or len(draft["fare_leg_rules"])
    if has_fares and model["mode"] != mode:
        draft.warnings.append(
            f"Line {name} is the only {mode.lower()} line, so it is priced as route "
            f"{model['short_name'] or model['id']} is."
        )
    route = {
        "id": draft.unused_id("routes", name),
        "short_name": name,
        "mode": mode,
        "route_type": ROUTE_TYPES.get(mode, model["route_type"]),
        "agency_id": model["agency_id"],
        "network_id": model["network_id"],
    }
    draft.add("routes", [route])
    rules = draft.rows("fare_rules", route_id=[model["id"]])
    draft.add("fare_rules", [rule | {"route_id": route["id"]} for rule in rules])
    return str(route["id"])


def _priced_like(courses: Courses, mode: str, stops: list[int]) -> Row:
    """A route with the commonest agency and fares among those of its mode at its stops.

    So one express or night line along the same street does not set the price.
    """
    today = courses.today
    routes = courses.network["routes"].to_pylist()
    rows = (
        today.call_route[_calls_at_places(courses, stops, mode)].tolist()
        or today.call_route[today.hops(mode)].tolist()
        or today.call_route[_calls_at_places(courses, stops)].tolist()
        or today.call_route.tolist()
    )
    rules = defaultdict(set)
    for rule in courses.network["fare_rules"].to_pylist():
        rules[rule.pop("route_id")].add(tuple(rule.values()))
    alike = defaultdict(list)
    for row, _ in Counter(rows).most_common():
        route = routes[row]
        alike[route["agency_id"], route["network_id"], frozenset(rules[route["id"]])].append(route)
    return dict(max(alike.values(), key=len)[0])
