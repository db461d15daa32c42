"""Compiling the kernels before anyone waits for them."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache, partial

from graph import LiveState, Network, Settings
from graph.model.columns import build_table
from graph.model.live import RealtimeFeed, TripUpdate
from graph.support.kernel_cache import in_turn
from routing.api.query import STRETCH_MODES, Colony, Query
from routing.router import Router

_Rows = dict[str, dict[str, list[object]]]

_MIDNIGHT = datetime(2000, 1, 1, tzinfo=UTC)
_BRIEF_COLONY = Colony(iterations=1)
_TIMETABLE: _Rows = {
    "agencies": {"id": ["agency"], "timezone": ["UTC"]},
    "stops": {"id": ["A", "B"], "lat": [0.0, 1.0], "lon": [1.0, 1.0]},
    "routes": {"id": ["bus"], "agency_id": ["agency"], "mode": ["BUS"]},
    "services": {"id": ["once"], "weekdays": [[]], "added": [[_MIDNIGHT.date()]], "removed": [[]]},
    "shapes": {"id": ["road"], "lats": [[0.0, 1.0]], "lons": [[1.0, 1.0]]},
    "patterns": {"id": ["AB"], "route_id": ["bus"], "shape_id": ["road"]},
    "calls": {"pattern_id": ["AB", "AB"], "stop_id": ["A", "B"], "position": [0, 1]},
    "trips": {
        "id": ["trip"],
        "pattern_id": ["AB"],
        "service_id": ["once"],
        "arrivals": [[60, 120]],
        "departures": [[60, 120]],
    },
    "fares": {"id": ["single"], "price": [100], "currency": ["EUR"], "agency_ids": [["agency"]]},
}
_LATE = LiveState(
    feeds=(RealtimeFeed(source="late", timestamp=int(_MIDNIGHT.timestamp()), expires=0),),
    updates=(TripUpdate(source="late", trip_id="trip", status="scheduled", delay=60),),
)
_LINKS: _Rows = {
    "stops": {"id": ["A", "B"]},
    "routes": {"id": ["bus"], "mode": ["BUS"]},
    "links": {"from_stop_id": ["A"], "to_stop_id": ["B"], "route_id": ["bus"], "time": [60.0]},
}
_MAP: _Rows = {
    "stops": {"id": ["A", "B"], "lat": [0.0, 0.03], "lon": [1.0, 1.0]},
    "maps": {"name": ["road"], "west": [0.9], "south": [-0.1], "east": [1.1], "north": [0.1]},
    "junctions": {"id": [1, 2], "lat": [0.0, 0.03], "lon": [1.0, 1.0]},
    "streets": {
        "from_junction_id": [1],
        "to_junction_id": [2],
        "way": [1],
        "kind": ["residential"],
        "length": [3336.0],
        "lats": [[0.0, 0.03]],
        "lons": [[1.0, 1.0]],
        **{traveller: ["yes"] for traveller in ("walk", "wheelchair", "bicycle", "car")},
    },
    "car_parks": {"id": ["yard"], "lat": [0.0], "lon": [1.0], "price": [0]},
    "street_prices": {
        "currency": ["EUR"],
        **{f"taxi_{part}": [1] for part in ("base", "per_km", "per_minute", "minimum", "wait")},
    },
}


def _ride_priced() -> None:
    """The largest kernel, without any of those that `_ride_timetable` begins with."""
    _router(_TIMETABLE).one_to_all(Query("A", time=_MIDNIGHT, timeout=3600), with_fares=True)


def _ride_timetable() -> None:
    router = _router(_TIMETABLE)
    router.geocode("A")  # for its imports
    query = Query("A", "B", _MIDNIGHT, timeout=3600)
    router.plan(query)
    router.plan(replace(query, time=_MIDNIGHT + timedelta(hours=1), arrive_by=True, search_window=3600))
    router.plan(replace(query, changes="modes"))


def _ride_late() -> None:
    router = _router(_TIMETABLE)
    router.plan(Query("A", "B", _MIDNIGHT, timeout=3600))
    router.with_live(_LATE).prepare()


def _ride_links() -> None:
    router = _router(_LINKS)
    router.one_to_all(Query("A", timeout=3600), with_fares=True)
    router.plan(Query("A", "B", timeout=3600))


def _send_ants(rows: _Rows) -> None:
    _router(rows).plan(Query("A", "B", _MIDNIGHT, method="ants", colony=_BRIEF_COLONY, timeout=3600))


def _take_streets() -> None:
    _router(_TIMETABLE | _MAP).direct(Query("0.001,1", "0.029,1", direct_modes=STRETCH_MODES, timeout=3600))


def _ride_from_door_to_door() -> None:
    query = Query(
        "0.001,1",
        "0.029,1",
        _MIDNIGHT - timedelta(minutes=10),
        pre_transit_modes=STRETCH_MODES,
        post_transit_modes=STRETCH_MODES,
        direct_modes=STRETCH_MODES,
        timeout=3600,
    )
    _router(_TIMETABLE | _MAP).plan(query)


# Each takes a tiny network through some of the kernels. That is slow once on each machine.
STAGES: dict[str, Callable[[], None]] = {
    "journeys": cache(_ride_timetable),
    "fares": cache(_ride_priced),
    "streets": cache(_take_streets),
    "journeys from door to door": cache(_ride_from_door_to_door),
    "realtime": cache(_ride_late),
    "link networks": cache(_ride_links),
    "ants on timetables": cache(partial(_send_ants, _TIMETABLE)),
    "ants on links": cache(partial(_send_ants, _LINKS)),
}
FIRST = ("journeys", "fares")  # all that a plain query on a timetable needs
ON_A_MAP = ("streets", "journeys from door to door")
LATER = tuple(name for name in STAGES if name not in FIRST + ON_A_MAP)


def warm_up() -> None:
    """All kernels but the streets'."""
    run_stages(FIRST + LATER)


def warm_up_streets() -> None:
    """The kernels that only a network with a map needs."""
    run_stages(ON_A_MAP)


def run_stages(names: Iterable[str]) -> None:
    for name in names:
        STAGES[name]()


def run_behind(names: Iterable[str]) -> None:
    """For a thread or a process that works while others answer riders.

    Only one does so at a time. The others wait here, where they hold up nothing, and then read the cache.
    """
    with in_turn("warm-up"):
        for name in names:
            if threading.main_thread().is_alive():  # or else the process is waiting to end
                STAGES[name]()


def _router(rows: _Rows) -> Router:
    tables = {name: build_table(name, columns) for name, columns in rows.items()}
    return Router.of(Network(tables, Settings(walk_radius=0)))
