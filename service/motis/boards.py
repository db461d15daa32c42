"""`stoptimes`: what leaves a stop, or arrives there."""

from typing import Literal

from pydantic import Field

from routing import BoardQuery, QueryError, UnknownPlaceError
from routing.api.answer import StopTime
from routing.api.board import MAX_STOP_TIMES, Events
from service.api.parameters import CommaList
from service.motis.base import Call, Parameters, route
from service.motis.dialect import Dialect, Json, alerts
from service.motis.itineraries import reservation
from service.motis.modes import our_modes, wanted_modes


class StopTimesParameters(Parameters):
    stop_id: str | None = None
    center: str | None = None
    radius: float | None = None
    exact_radius: bool = False
    time: str | None = None
    arrive_by: bool = False
    both: bool = False
    direction: Literal["EARLIER", "LATER"] | None = None
    n: int | None = Field(None, ge=0, le=MAX_STOP_TIMES)
    window: int | None = None
    page_cursor: str | None = None
    mode: CommaList = None
    fetch_stops: bool = False
    with_alerts: bool = True
    realtime_mode: Literal["REALTIME", "REALTIME_ANNOTATION_ONLY", "OFF"] = "REALTIME"


@route("stoptimes")
def stoptimes(call: Call, query: StopTimesParameters) -> Json:
    if query.n is None and query.window is None:
        raise QueryError("Give n, or a window in seconds.")
    wanted = wanted_modes(query.mode, call.warnings)
    lists_any = wanted is None or bool(wanted)
    events: Events = "arrivals" if query.arrive_by else "departures"
    asked = BoardQuery(
        _place(call, query),
        query.time,
        count=(query.n or 0) if lists_any else 0,
        window=(query.window or 0) if lists_any else 0,
        events="both" if query.both else events,
        earlier=query.direction == "EARLIER" if query.direction else query.arrive_by,
        page_cursor=query.page_cursor,
        radius=query.radius,
        whole_place=not query.exact_radius,
        transit_modes=our_modes(wanted),
        with_stops=query.fetch_stops,
        language=call.language,
    )
    board = call.router_in(query.realtime_mode).board(asked)
    if not board["stopTimes"] and asked.count and (reason := call.router.out_of_service(query.time)):
        call.warnings.append(reason)
    return {
        **board,
        "place": call.dialect.place(board["place"]),
        "stopTimes": [_stop_time(each, call.dialect, query.with_alerts) for each in board["stopTimes"]],
    }


def _place(call: Call, query: StopTimesParameters) -> str:
    """An app may give both, in case the stop's id has changed since it was saved."""
    if query.stop_id:
        try:
            call.router.platforms(query.stop_id)
            return query.stop_id
        except UnknownPlaceError:
            if not query.center:
                raise
    if not query.center or query.radius is None:
        raise QueryError("Give a stopId, or a center and a radius.")
    return query.center


def _stop_time(stop_time: StopTime, dialect: Dialect, with_alerts: bool) -> Json:
    place = dialect.place(stop_time["place"])
    place["cancelled"] = stop_time["cancelled"]
    if with_alerts and "alerts" in stop_time:
        place["alerts"] = alerts(stop_time["alerts"])
    shown = dialect.line(stop_time) | {
        "place": place,
        "tripFrom": dialect.place(stop_time["tripFrom"]),
        "tripTo": dialect.place(stop_time["tripTo"]),
        "tripCancelled": stop_time["tripCancelled"],
        "directionId": str(stop_time["directionId"]),
        "pickupDropoffType": "NOT_ALLOWED" if stop_time["cancelled"] else "NORMAL",
        "wheelchairAccessible": "ACCESSIBLE" if stop_time.get("wheelchairAccessible") else "NOT_ACCESSIBLE",
        "reservation": reservation(stop_time.get("pickupType")),
    }
    for name in ("previousStops", "nextStops"):
        if name in stop_time:
            shown[name] = dialect.places(stop_time[name])
    return shown
