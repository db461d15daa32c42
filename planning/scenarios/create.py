"""From a plan, or edits, and any base, to the scenario's network."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any
from zoneinfo import available_timezones

import numpy as np
from pydantic import AfterValidator, field_validator

from graph import Network, Settings
from graph.support.clock import departure_times, parse_clock
from planning.drafts.draft import Draft
from planning.drafts.headways import replace_trips
from planning.drafts.lines import NewLine, add_lines, add_places
from planning.drafts.records import HeadwayPlan, HubPlan, LinePlan, StationPlan, plan_of
from planning.headways.study import Clock, Headway
from planning.inputs.settings import Section, StudyError
from planning.scenarios.edits import Edits, apply_edits
from planning.stations.scenario import add_todays_network, insert_stations

_HUB_HEADWAY = 600
_HUB_HOURS = 18


class Choices(Section):
    """What a plan leaves open."""

    start: Clock = 6 * 3600
    """When the first trips of a line or hub plan leave."""
    headway: Headway | None = None
    """Of a hub plan's lines."""
    mode: Annotated[str, AfterValidator(str.upper)] | None = None
    route: str | None = None
    """The one that a headway plan is for, if its study had a line of its own."""
    keep_routes: bool = False
    """Add a line plan's lines to the routes that it studied, and not in their place."""
    timezone: str = "UTC"
    """Of a timetable with no base."""

    @field_validator("timezone")
    @classmethod
    def _known(cls, name: str) -> str:
        if name not in available_timezones():
            raise ValueError("Give a time zone like Asia/Tehran")
        return name


def scenario_of(
    base: Network | None, result: Mapping[str, Any] | None, edits: Edits | None, choices: Choices
) -> tuple[Network, list[str]]:
    """The network, with a record of what made it; and warnings. Edits are made after the plan."""
    if result is not None:
        draft = _planned(base, plan := plan_of(result), choices)
        draft.add("plans", [{"kind": plan.kind, "decisions": plan.model_dump_json(by_alias=True)}])
    elif base is None or edits is None:
        raise StudyError("A scenario needs a plan, or else a base and edits.")
    else:
        draft = Draft(base)
    if edits:
        apply_edits(draft, edits)
        draft.add("plans", [{"kind": "edits", "decisions": edits.model_dump_json(by_alias=True)}])
    return draft.network(), draft.warnings


def _planned(
    base: Network | None, plan: HubPlan | LinePlan | StationPlan | HeadwayPlan, choices: Choices
) -> Draft:
    try:
        match plan:
            case HubPlan():
                return _with_hubs(base, plan, choices)
            case LinePlan():
                return _with_lines(base, plan, choices)
            case StationPlan():
                return _with_stations(base, plan)
            case HeadwayPlan():
                return _with_headways(base, plan, choices)
    except KeyError as error:
        raise StudyError(f"result.json refers to {error}, and does not describe it.") from None


def _with_hubs(base: Network | None, plan: HubPlan, choices: Choices) -> Draft:
    draft = Draft(base, choices.headway is not None, Settings(change_time=round(plan.transfer_seconds)))
    seconds = {frozenset((edge.origin, edge.target)): edge.seconds for edge in plan.edges}
    starts = departure_times(
        [choices.start, choices.start + _HUB_HOURS * 3600], [choices.headway or _HUB_HEADWAY]
    )
    lines = [
        NewLine.even(f"{tier}{number}", stops, [seconds[frozenset(ends)] for ends in pairwise(stops)], starts)
        for tier, own in (("H", plan.hub_lines), ("S", plan.spoke_lines))
        for number, stops in enumerate(own, 1)
    ]
    if not lines:
        raise StudyError("The plan builds nothing, so there is nothing to make a scenario of.")
    places = {stop.id: stop for stop in plan.stops}
    built = dict.fromkeys(stop for line in lines for stop in line.stops)
    add_places(draft, [places[stop] for stop in built])
    add_lines(draft, lines, choices.mode, "SUBWAY", (), choices.timezone)
    return draft


def _with_lines(base: Network | None, plan: LinePlan, choices: Choices) -> Draft:
    """The types of train on a line make one service, evenly spread over the period."""
    draft = Draft(base, has_clock=True)
    hours = {frozenset((link.origin, link.target)): link.hours or 0 for link in plan.links}
    runs = Counter[tuple[str, tuple[str, ...]]]()
    ride = defaultdict[tuple[str, tuple[str, ...]], float](float)
    for service in plan.services:
        runs[service.line, tuple(service.stops)] += service.runs
        ride[service.line, tuple(service.stops)] += service.runs * service.hours * 3600
    lines = []
    for (name, stops), count in runs.items():
        shares = np.array([hours[frozenset(ends)] for ends in pairwise(stops)]) + 1e-12
        starts = choices.start + np.arange(count) * plan.period_hours * 3600 / count
        lines.append(
            NewLine.even(
                name, stops, (shares / shares.sum() * ride[name, stops] / count).tolist(), starts.tolist()
            )
        )
    studied = {stop.id for stop in plan.stops}
    places = {stop.id: stop for stop in plan.stops}
    add_places(
        draft,
        [places[stop] for stop in dict.fromkeys([*places, *(stop for line in lines for stop in line.stops)])],
    )

    routes = [route["id"] for route in draft.rows("routes", id=plan.routes)]
    station = draft.stations()
    beyond = {
        link["route_id"]
        for link in draft.rows("links", route_id=routes)
        if not studied >= {station[link["from_stop_id"]], station[link["to_stop_id"]]}
    }
    add_lines(draft, lines, choices.mode, "RAIL", routes, choices.timezone)
    if not choices.keep_routes:
        draft.remove_routes([route for route in routes if route not in beyond])
        draft.warnings += [
            f"These routes run beyond the study, and are kept: {', '.join(sorted(beyond))}."
        ] * bool(beyond)
    return draft


def _with_stations(base: Network | None, plan: StationPlan) -> Draft:
    draft = Draft(base)
    plan.candidates = [site for site in plan.candidates if site.opened]
    if not plan.candidates:
        raise StudyError("The plan opens no station, so there is nothing to make a scenario of.")
    if base is None:
        add_todays_network(draft, plan)
    insert_stations(draft, plan, [route["id"] for route in draft.rows("routes", id=plan.routes)])
    return draft


def _with_headways(base: Network | None, plan: HeadwayPlan, choices: Choices) -> Draft:
    draft = Draft(base, has_clock=True)
    periods = list(map(parse_clock, plan.periods))
    if len(periods) != len(plan.headways) + 1:
        raise StudyError("The study gave no periods, so its headways belong to no time of day.")
    if base is not None:
        if not (route := choices.route or plan.route):
            raise StudyError("The study had a line of its own. Say which of the base's it is, with --route.")
        for route_id in draft.route_ids(route):
            replace_trips(draft, route_id, periods, plan.headways)
        return draft
    if not (plan.run_seconds and plan.dwell_seconds):
        raise StudyError("The study had no line. Give --base and --route.")
    add_places(draft, plan.stops)
    starts = departure_times(periods, list(plan.headways))
    line = NewLine(
        plan.route or "1", [stop.id for stop in plan.stops], plan.run_seconds, plan.dwell_seconds, starts
    )
    add_lines(draft, [line], choices.mode, "SUBWAY", (), choices.timezone)
    return draft
