"""Small changes that a planner writes by hand."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import product
from typing import Self

from pydantic import Field, model_validator

from graph import Network
from graph.model.schema import Boarding
from graph.support.money import to_minor
from planning.drafts.choices import Clock, Headway
from planning.drafts.courses import Basis, Courses
from planning.drafts.draft import Draft
from planning.drafts.headways import replace_trips
from planning.inputs.ground import Row
from planning.inputs.settings import Section, StudyError
from planning.scenarios.new_lines import DrawnLine, add_line
from planning.scenarios.reroutes import Reroute, reroute
from planning.scenarios.speeds import NewSpeed, change_speed


class _NewHeadway(Section):
    route: str
    seconds: Headway
    start: Clock | None = Field(default=None, alias="from")
    end: Clock | None = Field(default=None, alias="to")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start is not None and self.end is not None and self.start >= self.end:
            raise ValueError('from must be before to. Write 1 at night as "25:00"')
        return self


class _NewFare(Section):
    id: str
    """A fare or a fare product; on a link network, a route, each of whose links then costs the price."""
    price: float = Field(ge=0, le=1e10)


class Edits(Section):
    close_stops: list[str] = Field(default_factory=list)
    remove_routes: list[str] = Field(default_factory=list)
    headways: list[_NewHeadway] = Field(default_factory=list)
    fares: list[_NewFare] = Field(default_factory=list)
    add_lines: list[DrawnLine] = Field(default_factory=list)
    reroutes: list[Reroute] = Field(default_factory=list)
    speeds: list[NewSpeed] = Field(default_factory=list)

    @property
    def count(self) -> int:
        return sum(len(edits) for _, edits in self)


@dataclass
class Edited:
    """What was done to one route."""

    changes: list[str] = field(default_factory=list)
    timed_by: Counter[Basis] = field(default_factory=Counter)  # its new hops


def apply_edits(draft: Draft, edits: Edits, courses: Courses | None = None) -> dict[str, Edited]:
    """By route's id. Lines are added first and routes removed last, so that other edits may name either.

    `courses` are those of the network that the draft began as, if the caller keeps them.
    """
    if not edits.count:
        raise StudyError(f"The edits change nothing. Give any of {', '.join(Edits.model_fields)}.")
    if not draft.has_clock and (edits.add_lines or edits.reroutes or edits.speeds):
        raise StudyError("The base is a link network. add_lines, reroutes and speeds need a timetable.")
    courses = courses or Courses(Network(draft.tables))
    removed = [route_id for name in edits.remove_routes for route_id in draft.route_ids(name)]
    edited = defaultdict[str, Edited](Edited)

    for line in edits.add_lines:
        if set(draft.column("routes", "id", short_name=[line.name])) - set(removed):
            raise StudyError(f"There is a line {line.name!r} already. Give another name, or remove that one.")
        route_id, timed_by = add_line(draft, courses, line)
        edited[route_id] = Edited(["added"], timed_by)
    for course in edits.reroutes:
        for route_id in draft.route_ids(course.route):
            edited[route_id].timed_by += reroute(draft, courses, route_id, course)
            edited[route_id].changes.append("rerouted")
    for speed in edits.speeds:
        for route_id in draft.route_ids(speed.route):
            change_speed(draft, route_id, speed)
            edited[route_id].changes.append("speed")
    for headway in edits.headways:
        for route_id in draft.route_ids(headway.route):
            replace_trips(draft, route_id, [headway.start, headway.end], [headway.seconds])
            edited[route_id].changes.append("headway")
    for fare in edits.fares:
        _set_fare(draft, fare)
    draft.remove_routes(removed)
    for name in edits.close_stops:
        _close_stop(draft, name)
    draft.add("plans", [{"kind": "edits", "decisions": edits.model_dump_json(by_alias=True)}])
    draft.warnings = list(dict.fromkeys(draft.warnings))
    return edited | {route_id: Edited(["removed"]) for route_id in removed}


def _set_fare(draft: Draft, fare: _NewFare) -> None:
    if not draft.has_clock:
        draft.put("links", "cost", fare.price, route_id=draft.route_ids(fare.id))
        return
    changed = 0
    for table, key, column in (("fares", "id", "price"), ("fare_products", "product_id", "amount")):
        named = {key: [fare.id]}
        for currency in {row["currency"] for row in draft.rows(table, **named)}:
            changed += draft.put(table, column, to_minor(fare.price, currency), currency=[currency], **named)
    defaults = draft.column("rider_categories", "id", is_default=[True])
    draft.put("fare_riders", "price", None, fare_id=[fare.id], rider_category_id=defaults)
    if not changed:
        ids = draft["fares"]["id"].to_pylist() + draft["fare_products"]["product_id"].to_pylist()
        known = ", ".join(list(dict.fromkeys(ids))[:12])
        raise StudyError(f"The base has no fare {fare.id!r}. It has {known or 'none'}.")


def _close_stop(draft: Draft, name: str) -> None:
    """Vehicles go on through it. The stop stays, so that its riders can still walk to another."""
    stops = draft.rows("stops", id=[name]) or draft.rows("stops", name=[name])
    named = [stop["id"] for stop in stops]
    if not named:
        raise StudyError(f"The base has no stop with the id or name {name!r}.")
    closed = named + [stop["id"] for stop in draft.rows("stops", parent_id=named)]
    for column in ("pickup", "drop_off"):
        draft.put("calls", column, Boarding.NOT_ALLOWED, stop_id=closed)
    if not draft.has_clock:
        for stop_id in closed:
            _join_links_through(draft, stop_id)


def _join_links_through(draft: Draft, stop_id: str) -> None:
    inward = draft.remove("links", to_stop_id=[stop_id])
    outward = draft.remove("links", from_stop_id=[stop_id])
    through = []
    for first, second in product(inward, outward):
        turns_back = first["from_stop_id"] == second["to_stop_id"]
        if first["route_id"] == second["route_id"] and not turns_back:
            through.append(_joined(first, second))
    draft.add("links", through)


def _joined(first: Row, second: Row) -> Row:
    measures = [sum(pair) for pair in zip(first["measures"], second["measures"], strict=True)]
    sums = {name: first[name] + second[name] for name in ("time", "cost")}
    return first | sums | {"to_stop_id": second["to_stop_id"], "measures": measures}
