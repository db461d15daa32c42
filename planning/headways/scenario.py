"""A choice of headways, as the trips of a route."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import Field

from graph import Network
from graph.support.clock import departure_times, parse_clock
from planning.drafts.choices import Choices
from planning.drafts.draft import Draft
from planning.drafts.headways import replace_trips
from planning.drafts.lines import NewLine, add_lines, add_places
from planning.drafts.records import Place, PlanRecord, Seconds
from planning.inputs.settings import StudyError


class HeadwayPlan(PlanRecord):
    kind: Literal["headways"]
    headways: list[Annotated[int, Field(ge=10)]]
    periods: list[Annotated[str, Field(pattern=r"^\d\d(:[0-5]\d){1,2}$")]]
    route: str | None
    stops: list[Place]
    run_seconds: tuple[list[Seconds], list[Seconds]] | None
    dwell_seconds: tuple[list[Seconds], list[Seconds]] | None
    date: dt.date | None = None

    def draft(self, base: Network | None, choices: Choices) -> Draft:
        draft = Draft(base, has_clock=True)
        periods = list(map(parse_clock, self.periods))
        if len(periods) != len(self.headways) + 1:
            raise StudyError("The study gave no periods, so its headways belong to no time of day.")
        if base is None:
            self._add_own_line(draft, periods, choices)
        else:
            self._retime_route(draft, periods, choices.route or self.route)
        return draft

    def _add_own_line(self, draft: Draft, periods: list[int], choices: Choices) -> None:
        if not (self.run_seconds and self.dwell_seconds):
            raise StudyError("The study had no line. Give --base and --route.")
        add_places(draft, self.stops)
        stop_ids = [stop.id for stop in self.stops]
        starts = departure_times(periods, list(self.headways))
        line = NewLine(self.route or "1", stop_ids, self.run_seconds, self.dwell_seconds, starts)
        add_lines(draft, [line], choices, usual_mode="SUBWAY")

    def _retime_route(self, draft: Draft, periods: list[int], route: str | None) -> None:
        if not route:
            raise StudyError("The study had a line of its own. Say which of the base's it is, with --route.")
        for route_id in draft.route_ids(route):
            replace_trips(draft, route_id, periods, self.headways, day=self.date, in_step=True)
