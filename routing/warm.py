"""Compiling the kernels before anyone waits for them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from functools import cache

from filelock import FileLock

from graph import LiveState, Network, Settings
from graph.model.columns import build_table
from graph.model.live import RealtimeFeed, TripUpdate
from graph.support.kernel_cache import kernel_cache
from routing.api.query import STRETCH_MODES, Colony, Query
from routing.router import Router

_MIDNIGHT = datetime(2000, 1, 1, tzinfo=UTC)
_BRIEF_COLONY = Colony(iterations=1)
_TIMETABLE: dict[str, dict[str, list[object]]] = {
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
_LINKS: dict[str, dict[str, list[object]]] = {
    "stops": {"id": ["A", "B"]},
    "routes": {"id": ["bus"], "mode": ["BUS"]},
    "links": {"from_stop_id": ["A"], "to_stop_id": ["B"], "route_id": ["bus"], "time": [60.0]},
}
_MAP: dict[str, dict[str, list[object]]] = {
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


def warm_up() -> None:
    """Ride two tiny networks, which runs all kernels but the streets'. It is slow once on each machine."""
    with _one_at_a_time():
        for rows in (_TIMETABLE, _LINKS):
            router = _router(rows)
            router.geocode("A")  # for its imports
            router.one_to_all(Query("A", time=_MIDNIGHT, timeout=3600), with_fares=True)
            router.plan(Query("A", "B", _MIDNIGHT + timedelta(hours=1), arrive_by=True, timeout=3600))
            router.plan(Query("A", "B", _MIDNIGHT, changes="modes", timeout=3600))
            for method in ("exact", "ants"):
                router.plan(Query("A", "B", _MIDNIGHT, method=method, colony=_BRIEF_COLONY, timeout=3600))
            router.with_live(_LATE).prepare()


@cache
def warm_up_streets() -> None:
    """Likewise for the kernels that only a network with a map needs."""
    query = Query(
        "0.001,1",
        "0.029,1",
        _MIDNIGHT - timedelta(minutes=10),
        pre_transit_modes=STRETCH_MODES,
        post_transit_modes=STRETCH_MODES,
        direct_modes=STRETCH_MODES,
        timeout=3600,
    )
    with _one_at_a_time():
        _router(_TIMETABLE | _MAP).plan(query)


def _router(rows: dict[str, dict[str, list[object]]]) -> Router:
    tables = {name: build_table(name, columns) for name, columns in rows.items()}
    return Router.of(Network(tables, Settings(walk_radius=0)))


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(OSError):  # the lock only saves workers from all compiling at once
            kernel_cache().mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(kernel_cache() / "warm-up.lock"))
        yield
