"""Compiling the kernels before anyone waits for them."""

from contextlib import ExitStack, suppress
from datetime import UTC, date, datetime

from filelock import FileLock

from graph import Network, Settings
from graph.columns import build_table
from routing.jit import kernel_cache
from routing.query import Query
from routing.router import Router

_DAY = date(2000, 1, 1)
_TIMETABLE: dict[str, dict[str, list[object]]] = {
    "agencies": {"id": ["agency"], "timezone": ["UTC"]},
    "stops": {"id": ["A", "B"], "lat": [0.0, 1.0], "lon": [1.0, 1.0]},
    "routes": {"id": ["bus"], "agency_id": ["agency"], "mode": ["BUS"]},
    "services": {"id": ["once"], "weekdays": [[]], "added": [[_DAY]], "removed": [[]]},
    "shapes": {"id": ["road"], "lats": [[0.0, 1.0]], "lons": [[1.0, 1.0]]},
    "patterns": {"id": ["AB"], "route_id": ["bus"], "shape_id": ["road"]},
    "calls": {"pattern_id": ["AB", "AB"], "stop_id": ["A", "B"], "position": [0, 1]},
    "trips": {
        "id": ["trip"],
        "pattern_id": ["AB"],
        "service_id": ["once"],
        "arrivals": [[0, 60]],
        "departures": [[0, 60]],
    },
    "fares": {"id": ["single"], "price": [100], "currency": ["EUR"], "agency_ids": [["agency"]]},
}


def warm_up() -> None:
    """Ride a one-trip network, which runs every kernel. Only the first time on a machine is slow."""
    with ExitStack() as stack:
        with suppress(OSError):  # the lock only saves workers from all compiling at once
            kernel_cache().mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(kernel_cache() / "warm-up.lock"))
        tables = {name: build_table(name, columns) for name, columns in _TIMETABLE.items()}
        router = Router.of(Network(tables, Settings(walk_radius=0)))
        router.plan(Query("A", "B", datetime(2000, 1, 1, tzinfo=UTC), timeout=3600))
