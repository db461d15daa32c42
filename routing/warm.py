"""Compiling the kernels before anyone waits for them."""

from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta

from filelock import FileLock

from graph import Network, Settings
from graph.model.columns import build_table
from graph.support.kernel_cache import kernel_cache
from routing.api.query import Colony, Query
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
_LINKS: dict[str, dict[str, list[object]]] = {
    "stops": {"id": ["A", "B"]},
    "routes": {"id": ["bus"], "mode": ["BUS"]},
    "links": {"from_stop_id": ["A"], "to_stop_id": ["B"], "route_id": ["bus"], "time": [60.0]},
}


def warm_up() -> None:
    """Ride two tiny networks, which runs every kernel. Only the first time on a machine is slow."""
    with ExitStack() as stack:
        with suppress(OSError):  # the lock only saves workers from all compiling at once
            kernel_cache().mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(kernel_cache() / "warm-up.lock"))
        for rows in (_TIMETABLE, _LINKS):
            tables = {name: build_table(name, columns) for name, columns in rows.items()}
            router = Router.of(Network(tables, Settings(walk_radius=0)))
            router.one_to_all(Query("A", time=_MIDNIGHT, timeout=3600), with_fares=True)
            router.plan(Query("A", "B", _MIDNIGHT + timedelta(hours=1), arrive_by=True, timeout=3600))
            router.plan(Query("A", "B", _MIDNIGHT, changes="modes", timeout=3600))
            for method in ("exact", "ants"):
                router.plan(Query("A", "B", _MIDNIGHT, method=method, colony=_BRIEF_COLONY, timeout=3600))
