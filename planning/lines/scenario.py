"""A line plan, in place of the routes that it studied."""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import Literal

import numpy as np
from pydantic import Field

from graph import Network
from planning.drafts.choices import Choices
from planning.drafts.draft import Draft
from planning.drafts.lines import NewLine, add_lines, add_places
from planning.drafts.records import Link, Part, Place, PlanRecord, Stops


class _Track(Link):
    hours: float | None = Field(ge=0)


class _Service(Part):
    line: str
    stops: Stops
    runs: int = Field(ge=1, le=100_000)
    hours: float = Field(ge=0, le=240)


class LinePlan(PlanRecord):
    kind: Literal["lines"]
    period_hours: float = Field(gt=0)
    services: list[_Service]
    stops: list[Place]
    links: list[_Track]
    routes: list[str]

    def draft(self, base: Network | None, choices: Choices) -> Draft:
        draft = Draft(base, has_clock=True)
        lines = self._lines(choices.start)
        places = {stop.id: stop for stop in self.stops}
        called_at = [stop for line in lines for stop in line.stops]
        add_places(draft, [places[stop] for stop in dict.fromkeys([*places, *called_at])])

        studied = [route["id"] for route in draft.rows("routes", id=self.routes)]
        beyond = self._running_beyond(draft, studied)
        add_lines(draft, lines, choices, usual_mode="RAIL", replaced_routes=studied)
        if choices.keep_routes:
            return draft
        draft.remove_routes([route for route in studied if route not in beyond])
        if beyond:
            draft.warnings.append(
                f"These routes run beyond the study, and are kept: {', '.join(sorted(beyond))}."
            )
        return draft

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
        """Those of the routes that call at a station outside the study."""
        studied = {stop.id for stop in self.stops}
        station = draft.stations()
        return {
            link["route_id"]
            for link in draft.rows("links", route_id=route_ids)
            if not studied >= {station[link["from_stop_id"]], station[link["to_stop_id"]]}
        }
