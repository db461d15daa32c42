"""A redesign, in place of the runs that it replaces."""

import datetime
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from graph import Network, Settings
from graph.model.schema import Boarding
from planning.drafts.choices import Choices
from planning.drafts.draft import Draft
from planning.drafts.lines import ROUTE_TYPES, add_places
from planning.drafts.period import add_service_on, days_like, withdraw_runs
from planning.drafts.records import Part, Place, PlanRecord, Seconds, Stops
from planning.drafts.trips import Way, add_calls, add_daily_service, add_trips, plain_call
from planning.inputs.ground import Row
from planning.inputs.settings import StudyError

Start = Annotated[int, Field(ge=0, le=200_000)]


class _Way(Part):
    route_id: str
    stops: Stops
    run_seconds: list[Seconds]
    dwell_seconds: list[Seconds]
    no_pickup: list[int]  # positions
    no_drop_off: list[int]
    starts: list[Start]

    @model_validator(mode="after")
    def _lengths_agree(self) -> Self:
        if not len(self.run_seconds) + 1 == len(self.dwell_seconds) == len(self.stops):
            raise ValueError("it needs a dwell for each stop, and a run between each two")
        return self


class _Service(Part):
    name: str
    mode: str
    is_as_today: bool
    like_route: str | None  # the route whose agency and fares a new one takes
    ways: list[_Way]


class _Period(Part):
    date: datetime.date


class RedesignPlan(PlanRecord):
    kind: Literal["redesign"]
    is_of_timetable: bool
    waiting: bool
    transfer_minutes: float = Field(ge=0, le=1_440)
    period: _Period | None
    services: list[_Service]
    withdrawn: dict[str, list[Start]]  # by trip: the starts of the runs that go
    stops: list[Place]

    def draft(self, base: Network | None, choices: Choices) -> Draft:
        if not self.is_of_timetable:
            return self._from_nothing(base, choices)
        if base is None or base.kind != "timetable" or self.period is None:
            raise StudyError("This plan changes some hours of a timetable. Name that network with --base.")
        draft = Draft(base)
        changed = [service for service in self.services if not service.is_as_today]
        if not changed and not self.withdrawn:
            draft.warnings.append("The plan is today's network, so the scenario is a copy of its base.")
            return draft

        add_places(draft, self.stops)
        patterns = [trip["pattern_id"] for trip in draft.rows("trips", id=self.withdrawn)]
        routes = {pattern["route_id"] for pattern in draft.rows("patterns", id=patterns)}
        days = days_like(draft, self.period.date, routes)
        service_id = add_service_on(draft, days)
        runs = [(trip, start) for trip, starts in self.withdrawn.items() for start in starts]
        withdraw_runs(draft, runs, days, service_id)
        _add_as_trips(draft, changed, service_id)
        return draft

    def _from_nothing(self, base: Network | None, choices: Choices) -> Draft:
        """A link network gives the plan only its demand, since the plan has all its stops."""
        if base is not None and base.kind == "timetable":
            raise StudyError("This plan was made on links alone. Save it with no --base.")
        change_time = 0 if self.waiting else round(self.transfer_minutes * 60)
        draft = Draft(None, self.waiting, Settings(walk_radius=0, change_time=change_time))
        add_places(draft, self.stops)
        if base is not None:
            known = [stop.id for stop in self.stops]
            draft.add("demand", Draft(base).rows("demand", from_stop_id=known, to_stop_id=known))
        if self.waiting:
            draft.add("agencies", [{"id": "plan", "name": "Plan", "timezone": choices.timezone}])
            _add_as_trips(draft, self.services, add_daily_service(draft))
        else:
            _add_as_links(draft, self.services)
        return draft


def _add_as_trips(draft: Draft, services: Sequence[_Service], service_id: str) -> None:
    names = {stop_id: stop["name"] for stop_id, stop in draft.by_id("stops").items()}
    for service in services:
        for direction, way in enumerate(service.ways):
            if not draft.rows("routes", id=[way.route_id]):
                _add_route(draft, service, way.route_id)
            pattern_id = draft.unused_id("patterns", f"{way.route_id}:plan")
            shape_id = _shape_along(draft, way)
            draft.add("patterns", [{"id": pattern_id, "route_id": way.route_id, "shape_id": shape_id}])
            add_calls(draft, _calls(pattern_id, way))
            like = {"headsign": names[way.stops[-1]], "wheelchair": _usual_access(draft, service, way)}
            add_trips(
                draft,
                Way(pattern_id, way.run_seconds, way.dwell_seconds, direction),
                service_id,
                way.starts,
                like,
            )


def _add_route(draft: Draft, service: _Service, route_id: str) -> None:
    route: Row = {"agency_id": draft["agencies"]["id"][0].as_py(), "mode": service.mode}
    route["route_type"] = ROUTE_TYPES.get(service.mode, ROUTE_TYPES["BUS"])
    if service.like_route:
        (model,) = draft.rows("routes", id=[service.like_route]) or [{}]
        route |= {key: model[key] for key in ("agency_id", "route_type", "network_id")}
        rules = draft.rows("fare_rules", route_id=[service.like_route])
        draft.add("fare_rules", [rule | {"route_id": route_id} for rule in rules])
    draft.add("routes", [route | {"id": route_id, "short_name": service.name}])


def _calls(pattern_id: str, way: _Way) -> list[Row]:
    calls = [plain_call(pattern_id, stop) for stop in way.stops]
    for position, call in enumerate(calls):
        if position in way.no_pickup:
            call["pickup"] = Boarding.NOT_ALLOWED
        if position in way.no_drop_off:
            call["drop_off"] = Boarding.NOT_ALLOWED
    return calls


def _shape_along(draft: Draft, way: _Way) -> str | None:
    """That of one of the route's patterns with the same stops, if there is one."""
    for pattern in draft.rows("patterns", route_id=[way.route_id]):
        if [call["stop_id"] for call in draft.rows("calls", pattern_id=[pattern["id"]])] == way.stops:
            shape_id: str | None = pattern["shape_id"]
            return shape_id
    return None


def _usual_access(draft: Draft, service: _Service, way: _Way) -> int:
    """Whether the route's vehicles take wheelchairs, as most of its trips say."""
    patterns = [row["id"] for row in draft.rows("patterns", route_id=[way.route_id, service.like_route])]
    codes = draft.column("trips", "wheelchair", pattern_id=patterns)
    return int(np.bincount([code or 0 for code in codes], minlength=1).argmax())


def _add_as_links(draft: Draft, services: Sequence[_Service]) -> None:
    for service in services:
        route_id = service.ways[0].route_id
        draft.add("routes", [{"id": route_id, "short_name": service.name, "mode": service.mode}])
        shared = {"route_id": route_id, "mode": service.mode, "line": service.name, "cost": 0, "measures": []}
        for way in service.ways:
            hops = zip(pairwise(way.stops), way.run_seconds, strict=True)
            draft.add(
                "links",
                [
                    shared | {"from_stop_id": start, "to_stop_id": end, "time": seconds}
                    for (start, end), seconds in hops
                ],
            )
