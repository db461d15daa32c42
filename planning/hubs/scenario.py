"""A hub-and-spoke design, as new lines of a network."""

from itertools import pairwise
from typing import Literal

from pydantic import Field

from graph import Network, Settings
from graph.support.clock import departure_times
from planning.drafts.choices import Choices, Headway
from planning.drafts.draft import Draft
from planning.drafts.lines import NewLine, add_lines, add_places
from planning.drafts.records import Link, Place, PlanRecord, Seconds, Stops
from planning.inputs.settings import StudyError

_USUAL_HEADWAY = 600
_SERVICE_DAY = 18 * 3600


class _Edge(Link):
    seconds: Seconds


class HubPlan(PlanRecord):
    kind: Literal["hubs"]
    hub_lines: list[Stops]
    spoke_lines: list[Stops]
    stops: list[Place]
    edges: list[_Edge]
    transfer_seconds: float = Field(ge=0, le=86_400)
    replaced_routes: list[str] = Field(default_factory=list)
    headway_seconds: Headway | None = None

    def draft(self, base: Network | None, choices: Choices) -> Draft:
        """With no base, it is a timetable only if a headway is chosen."""
        settings = Settings(change_time=round(self.transfer_seconds))
        draft = Draft(base, has_clock=choices.headway is not None, settings=settings)
        lines = self._lines(choices)
        if not lines:
            raise StudyError("The plan builds nothing, so there is nothing to make a scenario of.")

        known = draft.by_id("routes")
        places = {stop.id: stop for stop in self.stops}
        built = dict.fromkeys(stop for line in lines for stop in line.stops)
        add_places(draft, [places[stop] for stop in built])
        add_lines(draft, lines, choices, usual_mode="SUBWAY")
        if not choices.keep_routes:
            draft.remove_routes([route for route in self.replaced_routes if route in known])
        return draft

    def _lines(self, choices: Choices) -> list[NewLine]:
        seconds = {frozenset((edge.origin, edge.target)): edge.seconds for edge in self.edges}
        hours = [choices.start, choices.start + _SERVICE_DAY]
        starts = departure_times(hours, [choices.headway or self.headway_seconds or _USUAL_HEADWAY])
        lines = []
        for prefix, tier in (("H", self.hub_lines), ("S", self.spoke_lines)):
            for number, stops in enumerate(tier, 1):
                run = [seconds[frozenset(ends)] for ends in pairwise(stops)]
                lines.append(NewLine.even(f"{prefix}{number}", stops, run, starts))
        return lines
