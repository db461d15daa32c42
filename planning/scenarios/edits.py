"""Small changes that a planner writes by hand."""

from typing import Self

from pydantic import Field, model_validator

from graph.model.schema import Boarding
from graph.support.money import to_minor
from planning.drafts.choices import Clock, Headway
from planning.drafts.draft import Draft
from planning.drafts.headways import replace_trips
from planning.inputs.ground import Row
from planning.inputs.settings import Section, StudyError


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


def apply_edits(draft: Draft, edits: Edits) -> None:
    if not any(edits.model_dump().values()):
        raise StudyError("The edits change nothing. Give close_stops, remove_routes, headways or fares.")
    for headway in edits.headways:
        for route_id in draft.route_ids(headway.route):
            replace_trips(draft, route_id, [headway.start, headway.end], [headway.seconds])
    for fare in edits.fares:
        _set_fare(draft, fare)
    draft.remove_routes([route_id for name in edits.remove_routes for route_id in draft.route_ids(name)])
    for name in edits.close_stops:
        _close_stop(draft, name)


def _set_fare(draft: Draft, fare: _NewFare) -> None:
    if not draft.has_clock:
        draft.put("links", "cost", fare.price, route_id=draft.route_ids(fare.id))
        return
    changed = 0
    for table, key, column in (("fares", "id", "price"), ("fare_products", "product_id", "amount")):
        for currency in {row["currency"] for row in draft.rows(table, **{key: [fare.id]})}:
            changed += draft.put(
                table, column, to_minor(fare.price, currency), currency=[currency], **{key: [fare.id]}
            )
    if not changed:
        known = dict.fromkeys(
            draft["fares"]["id"].to_pylist() + draft["fare_products"]["product_id"].to_pylist()
        )
        raise StudyError(f"The base has no fare {fare.id!r}. It has {', '.join(list(known)[:12]) or 'none'}.")


def _close_stop(draft: Draft, name: str) -> None:
    """Vehicles go on through it. The stop stays, so that its riders can still walk to another."""
    named = [stop["id"] for stop in draft.rows("stops", id=[name]) or draft.rows("stops", name=[name])]
    if not named:
        raise StudyError(f"The base has no stop with the id or name {name!r}.")
    closed = named + [stop["id"] for stop in draft.rows("stops", parent_id=named)]
    for column in ("pickup", "drop_off"):
        draft.put("calls", column, Boarding.NOT_ALLOWED, stop_id=closed)
    for stop_id in () if draft.has_clock else closed:
        inward = draft.remove("links", to_stop_id=[stop_id])
        outward = draft.remove("links", from_stop_id=[stop_id])
        through = [
            _joined(first, second)
            for first in inward
            for second in outward
            if first["route_id"] == second["route_id"] and first["from_stop_id"] != second["to_stop_id"]
        ]
        draft.add("links", through)


def _joined(first: Row, second: Row) -> Row:
    measures = [sum(pair) for pair in zip(first["measures"], second["measures"], strict=True)]
    sums = {name: first[name] + second[name] for name in ("time", "cost")}
    return first | sums | {"to_stop_id": second["to_stop_id"], "measures": measures}
