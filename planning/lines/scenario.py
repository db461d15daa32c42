"""A line plan, in place of the routes that it studied."""

import datetime as dt
from collections import Counter, defaultdict
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from graph import Network
from graph.model.period import Period, runs_of_day
from graph.support.clock import parse_clock
from planning.drafts.choices import Choices
from planning.drafts.draft import Draft
from planning.drafts.lines import DirectedLine, NewLine, OneWay, add_lines, add_places
from planning.drafts.period import add_service_on, days_like, withdraw_runs
from planning.drafts.records import Link, Part, Place, PlanRecord, Seconds, Stops
from planning.inputs.settings import StudyError
from planning.lines.today import place_ids

_GOLDEN = 0.618034


class _Track(Link):
    hours: float | None = Field(ge=0)


class _Hours(Part):
    date: dt.date
    start: str = Field(alias="from")
    end: str = Field(alias="to")

    @field_validator("start", "end")
    @classmethod
    def _is_a_time(cls, time: str) -> str:
        parse_clock(time)
        return time

    def period(self) -> Period:
        return Period(self.date, parse_clock(self.start), parse_clock(self.end))


class _Way(Part):
    places: Stops
    stops: Stops
    seconds: list[Seconds]

    @model_validator(mode="after")
    def _times_each_link(self) -> Self:
        if len(self.seconds) != len(self.stops) - 1:
            raise ValueError("it needs a time from each stop to the next")
        return self


class _Service(Part):
    line: str
    stops: Stops
    runs: int = Field(ge=1, le=100_000)
    hours: float = Field(ge=0, le=240)
    ways: list[_Way] = Field(default_factory=list, max_length=2)


class LinePlan(PlanRecord):
    kind: Literal["lines"]
    period_hours: float = Field(gt=0)
    services: list[_Service]
    stops: list[Place]
    links: list[_Track]
    routes: list[str]
    period: _Hours | None = None

    def draft(self, base: Network | None, choices: Choices) -> Draft:
        draft = Draft(base, has_clock=True)
        period = self.period.period() if self.period else None
        lines: list[NewLine | DirectedLine]
        if any(service.ways for service in self.services):
            lines = [*self._directed_lines(period, choices.start, has_base=base is not None)]
        else:
            lines = [*self._lines(choices.start)]
        self._add_stops(draft, lines)

        studied = [route["id"] for route in draft.rows("routes", id=self.routes)]
        beyond = self._running_beyond(draft, studied)
        replaced = [] if choices.keep_routes else [route for route in studied if route not in beyond]
        service_id = None
        if period and base and base.kind == "timetable":
            service_id = _clear_period(draft, base, replaced, period)
        add_lines(draft, lines, choices, usual_mode="RAIL", replaced_routes=studied, service_id=service_id)
        draft.remove_routes(_without_trips(draft, replaced) if period else replaced)
        if beyond and not choices.keep_routes:
            draft.warnings.append(
                f"These routes run beyond the study, and are kept: {', '.join(sorted(beyond))}."
            )
        return draft

    def _add_stops(self, draft: Draft, lines: list[NewLine | DirectedLine]) -> None:
        places = {stop.id: stop for stop in self.stops}
        known = set(draft["stops"]["id"].to_pylist())
        for line in lines:
            for stop in line.stops:
                if stop not in places and stop not in known:
                    raise StudyError(
                        f"Line {line.name} calls at {stop!r}, which neither the plan nor the base has."
                    )
        add_places(draft, list(places.values()))

    def _directed_lines(self, period: Period | None, opening: int, has_base: bool) -> list[DirectedLine]:
        """With no base there are no kerbs to call at, so the lines call at the places."""
        runs = Counter[tuple[str, tuple[str, ...]]]()
        ways = {}
        for service in self.services:
            line = service.line, tuple(service.stops)
            runs[line] += service.runs
            ways[line] = service.ways

        hours = {(link.origin, link.target): link.hours or 0 for link in self.links}
        lines = []
        for number, (line, count) in enumerate(runs.items()):
            directions = []
            for way in ways[line]:
                stops = way.stops if has_base else way.places
                run = way.seconds if has_base else [hours[ends] * 3600 for ends in pairwise(stops)]
                # Lines are staggered, so that those on one street do not run nose to tail.
                shares = (np.arange(count) + (0.5 + number * _GOLDEN) % 1) / count
                if period:  # today's runs count as the period's by their middles too
                    starts = np.maximum(period.start + shares * period.seconds - sum(run) / 2, 0)
                else:
                    starts = opening + shares * self.period_hours * 3600
                directions.append(OneWay(stops, run, starts.tolist()))
            lines.append(DirectedLine(line[0], directions))
        return lines

    def _lines(self, opening: int) -> list[NewLine]:
        """The types of train on a line make one service, evenly spread over the period."""
        runs = Counter[tuple[str, tuple[str, ...]]]()
        seconds = defaultdict[tuple[str, tuple[str, ...]], float](float)
        for service in self.services:
            line = service.line, tuple(service.stops)
            runs[line] += service.runs
            seconds[line] += service.runs * service.hours * 3600

        hours = {frozenset((link.origin, link.target)): link.hours or 0 for link in self.links}
        lines = []
        for (name, stops), count in runs.items():
            # Where no link has a time, they share the line's equally.
            shares = np.array([hours[frozenset(ends)] for ends in pairwise(stops)]) + 1e-12
            run = shares / shares.sum() * seconds[name, stops] / count
            starts = opening + np.arange(count) * self.period_hours * 3600 / count
            lines.append(NewLine.even(name, stops, run.tolist(), starts.tolist()))
        return lines

    def _running_beyond(self, draft: Draft, route_ids: list[str]) -> set[str]:
        """Those of the routes that call at a place outside the study."""
        stop_ids = draft["stops"]["id"].to_pylist()
        place = dict(zip(stop_ids, place_ids(draft["stops"]).to_pylist(), strict=True))
        studied = {place[stop.id] for stop in self.stops}
        return {
            link["route_id"]
            for link in draft.rows("links", route_id=route_ids)
            if not studied >= {place[link["from_stop_id"]], place[link["to_stop_id"]]}
        }


def _clear_period(draft: Draft, base: Network, route_ids: list[str], period: Period) -> str:
    """Withdraws the routes' runs in it, on the days like its own. Returns a service for those days."""
    days = days_like(draft, period.day, route_ids)
    service_id = add_service_on(draft, days)
    runs = runs_of_day(base, period.day)
    middles = (runs.start + runs.end) // 2
    is_replaced = np.isin(base["routes"]["id"].to_pylist(), route_ids)[runs.route]
    runs = runs.take(is_replaced & runs.is_own & (period.start <= middles) & (middles < period.end))
    trip_ids = base["trips"]["id"].take(runs.trip).to_pylist()
    withdraw_runs(draft, zip(trip_ids, runs.start.tolist(), strict=True), days, service_id)
    return service_id


def _without_trips(draft: Draft, route_ids: list[str]) -> list[str]:
    running = draft.rows("patterns", id=draft["trips"]["pattern_id"].unique().to_pylist())
    return sorted(set(route_ids) - {pattern["route_id"] for pattern in running})
