"""Journeys: `plan`, `refresh-itinerary`, `trip` and `one-to-all`."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from graph.support.moments import local_time
from routing import Itinerary, Plan, Query, QueryError
from routing.api.query import (
    DIRECT_MODES,
    MAX_DIRECT_TIME,
    MAX_ITINERARIES,
    MAX_SEARCH_WINDOW,
    MAX_TRANSFERS,
    MAX_TRAVEL_TIME,
    MAX_WALK_TIME,
    ON_FOOT,
    STRETCH_MODES,
    WALK_SPEED,
    listed,
)
from routing.timetable.itineraries.builder import itinerary_of
from service.api.parameters import CommaList
from service.motis.base import Call, Parameters, route
from service.motis.dialect import Json
from service.motis.itineraries import Detail, name_point, translate
from service.motis.modes import our_modes, street_modes, wanted_modes
from service.motis.trip_ids import read_dated_id

_MINUTE = 60
_MOST_TIMEOUT = 30


class _Told(Parameters):
    detailed_legs: bool = True
    detailed_transfers: bool | None = None
    join_interlined_legs: bool = True
    with_fares: bool = False

    def detail(self) -> Detail:
        transfers = self.detailed_legs if self.detailed_transfers is None else self.detailed_transfers
        return Detail(self.detailed_legs, transfers, self.join_interlined_legs, self.with_fares)


class _OnFoot(Parameters):
    pedestrian_profile: Literal["FOOT", "WHEELCHAIR"] = "FOOT"
    pedestrian_speed: float = WALK_SPEED
    use_routed_transfers: bool = False


class _Rider(_OnFoot):
    time: str | None = None
    arrive_by: bool = False
    max_transfers: int | None = Field(None, ge=0)
    max_travel_time: int | None = Field(None, ge=0)
    min_transfer_time: int = Field(0, ge=0, le=MAX_SEARCH_WINDOW // _MINUTE)
    additional_transfer_time: int = Field(0, ge=0, le=MAX_SEARCH_WINDOW // _MINUTE)
    transfer_time_factor: float = 1
    transit_modes: CommaList = None
    pre_transit_modes: CommaList = None
    post_transit_modes: CommaList = None
    max_pre_transit_time: int = Field(900, ge=0, le=MAX_WALK_TIME)
    max_post_transit_time: int = Field(900, ge=0, le=MAX_WALK_TIME)
    require_bike_transport: bool = False
    require_car_transport: bool = False
    no_compulsory_reservation: bool = False


class PlanParameters(_Rider, _Told):
    from_place: str = Field(min_length=1)
    to_place: str = Field(min_length=1)
    via: CommaList = None
    via_minimum_stay: CommaList = None
    direct_modes: CommaList = None
    max_direct_time: int = Field(1_800, ge=0, le=MAX_DIRECT_TIME)
    timetable_view: bool = True
    search_window: int = Field(900, ge=0, le=MAX_SEARCH_WINDOW)
    num_itineraries: int = Field(5, ge=0, le=MAX_ITINERARIES)
    max_itineraries: int | None = Field(None, ge=1)
    page_cursor: str | None = None
    timeout: int = Field(10, ge=0)
    realtime_mode: Literal["REALTIME", "REALTIME_ANNOTATION_ONLY", "OFF"] = "REALTIME"


class ReachParameters(_Rider):
    one: str = Field(min_length=1)
    max_travel_time: int = Field(ge=0)


class RefreshParameters(_OnFoot, _Told):
    itinerary_id: str


class TripParameters(_Told):
    trip_id: str


@route("plan")
def plan(call: Call, query: PlanParameters) -> Json:
    router = call.router_in(query.realtime_mode)
    rider, may_ride = _rider(call, query, first_version_of_transfers=3)
    asked = Query(
        query.from_place,
        query.to_place,
        via=_via(query),
        direct_modes=_street_modes(call, query.direct_modes, "directModes", DIRECT_MODES),
        max_direct_time=query.max_direct_time,
        timeout=min(query.timeout, _MOST_TIMEOUT),
        **_paging(query),
        **rider,
    )
    document: Json = {
        "requestParameters": {},
        "debugOutput": {},
        "from": _end(call, query.from_place, "START"),
        "to": _end(call, query.to_place, "END"),
        "previousPageCursor": "",
        "nextPageCursor": "",
    }
    itineraries = []
    if may_ride:
        itineraries = _taken_from(router.plan(asked), call, document)
    rides = [each for each in itineraries if any("tripId" in leg for leg in each["legs"])]
    directs = [each for each in itineraries if not any("tripId" in leg for leg in each["legs"])]
    # A plan has only the ways that no other beats, and MOTIS gives one for each mode.
    if not may_ride or len(asked.direct_modes) > 1:
        directs = _taken_from(router.direct(asked), call, document) if _offers_directs(asked) else []
    if query.timetable_view:
        order: Literal["startTime", "endTime"] = "endTime" if query.arrive_by else "startTime"
        rides.sort(key=lambda each: datetime.fromisoformat(each[order]))

    detail = query.detail()
    document["itineraries"] = [translate(each, call.dialect, detail) for each in rides]
    document["direct"] = [translate(each, call.dialect, detail) for each in directs]
    return document


def _offers_directs(query: Query) -> bool:
    return bool(query.direct_modes) and not query.page_cursor and not query.via


def _taken_from(found: Plan, call: Call, document: Json) -> list[Itinerary]:
    """Its itineraries. The rest of it goes into the document and the warnings."""
    for name in ("previousPageCursor", "nextPageCursor", "attribution"):
        if name in found:
            document[name] = found[name]
    if found["reason"]:
        call.warnings.append(found["reason"])
    elif not found["complete"]:
        call.warnings.append("The search was cut short, so better journeys may be missing.")
    call.warnings += [disturbance["summary"] for disturbance in found.get("disruptions", ())]
    return found["itineraries"]


def _end(call: Call, place: str, name: str) -> Json:
    shown = call.dialect.place(call.router.directory.place(place))
    name_point(shown, name)
    return shown


def _paging(query: PlanParameters) -> dict[str, Any]:
    if not query.timetable_view:
        return {"page_cursor": query.page_cursor}
    paging = {"page_cursor": query.page_cursor, "search_window": max(1, query.search_window)}
    if query.max_itineraries is None:
        return paging | {"min_itineraries": query.num_itineraries}
    return paging | {"num_itineraries": min(query.max_itineraries, MAX_ITINERARIES)}


def _via(query: PlanParameters) -> str | None:
    if not query.via:
        return None
    stops = listed(query.via)
    if len(stops) > 1:
        raise QueryError("Masir cannot honour more than one stop in via.")
    if set(listed(query.via_minimum_stay or "")) - {"0"}:
        raise QueryError("Masir cannot honour a viaMinimumStay above 0.")
    return stops[0] if stops else None


def _rider(call: Call, query: _Rider, first_version_of_transfers: int = 1) -> tuple[dict[str, Any], bool]:
    """A query's options, and whether they allow any ride."""
    refused = {
        "requireCarTransport": query.require_car_transport,
        "noCompulsoryReservation": query.no_compulsory_reservation,
        "a transferTimeFactor other than 1": query.transfer_time_factor != 1,
    }
    for name, is_asked in refused.items():
        if is_asked:
            raise QueryError(f"Masir cannot honour {name}.")
    wanted = wanted_modes(query.transit_modes, call.warnings)
    options = _on_foot(call, query) | {
        "time": query.time,
        "arrive_by": query.arrive_by,
        "min_transfer_time": query.min_transfer_time * _MINUTE,
        "additional_transfer_time": query.additional_transfer_time * _MINUTE,
        "transit_modes": our_modes(wanted),
        "pre_transit_modes": _street_modes(call, query.pre_transit_modes, "preTransitModes", STRETCH_MODES),
        "post_transit_modes": _street_modes(
            call, query.post_transit_modes, "postTransitModes", STRETCH_MODES
        ),
        "max_pre_transit_time": query.max_pre_transit_time,
        "max_post_transit_time": query.max_post_transit_time,
        "require_bike_transport": query.require_bike_transport,
    }
    may_ride = wanted is None or bool(wanted)
    if query.max_travel_time is not None:
        options["max_travel_time"] = min(query.max_travel_time * _MINUTE, MAX_TRAVEL_TIME)
    if query.max_transfers is not None:
        transfers = query.max_transfers
        if call.version < first_version_of_transfers:  # it counted rides then
            transfers -= 1
        may_ride = may_ride and transfers >= 0
        options["max_transfers"] = min(max(transfers, 0), MAX_TRANSFERS)
    return options, may_ride


def _on_foot(call: Call, query: _OnFoot) -> dict[str, Any]:
    if query.use_routed_transfers and "BIKE" not in call.facts["streetModes"]:
        call.warnings.append("This network has no street map, so useRoutedTransfers changes nothing.")
    return {
        "wheelchair": query.pedestrian_profile == "WHEELCHAIR",
        "walk_speed": query.pedestrian_speed,
        "language": call.language,
    }


def _street_modes(call: Call, text: str | None, parameter: str, known: Collection[str]) -> Sequence[str]:
    if text is None:
        return ON_FOOT
    offered = [mode for mode in call.facts["streetModes"] if mode in known]
    return street_modes(text, parameter, offered, call.warnings)


@route("refresh-itinerary")
def refresh_itinerary(call: Call, query: RefreshParameters) -> Json:
    if query.with_fares:
        call.warnings.append("A refreshed itinerary is not priced again. Keep the plan's fareTransfers.")
    itinerary = call.router.refresh(query.itinerary_id, Query("", **_on_foot(call, query)))
    return translate(itinerary, call.dialect, query.detail())


@route("trip")
def trip(call: Call, query: TripParameters) -> Json:
    leg = call.router.trip(*read_dated_id(query.trip_id), language=call.language)
    return translate(itinerary_of([leg], int(leg["duration"]), None), call.dialect, query.detail())


@route("one-to-all")
def one_to_all(call: Call, query: ReachParameters) -> Json:
    if query.arrive_by:
        raise QueryError("Masir cannot honour arriveBy in one-to-all.")
    rider, may_ride = _rider(call, query)
    if not may_ride:
        raise QueryError("Give one-to-all at least one of the transitModes.")
    router = call.router
    asked = Query(query.one, **rider)
    start = local_time(asked.time, router.timezone).replace(microsecond=0)
    reach = router.one_to_all(replace(asked, time=start))
    if "reason" in reach:
        call.warnings.append(reach["reason"])
    if not reach["complete"]:
        call.warnings.append("The search was cut short, so stops may be missing.")
    reached = []
    for each in reach["all"]:
        arrival = datetime.fromtimestamp(start.timestamp() + each["duration"], start.tzinfo)
        each["place"]["arrival"] = arrival.isoformat()
        rides = 0 if "onFoot" in each else each["transfers"] + 1
        minutes = math.ceil(each["duration"] / _MINUTE)
        reached.append({"place": call.dialect.place(each["place"]), "duration": minutes, "k": rides})
    return {"one": _end(call, query.one, "START"), "all": reached}
