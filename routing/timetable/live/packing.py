"""A layout with its mirror as a bundle, less the arrays that the timetable has already."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from numpy.typing import NDArray

from routing.compiled.bundle import Arrays, Bundle
from routing.timetable.arrays import Lines, Schedule
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.layout import Layout, RunDetails

_Shared = Mapping[str, NDArray[Any]]


def packed(timetable: Timetable, layout: Layout) -> Bundle:
    shared = _shared(timetable)
    mirrored_lines, mirrored_schedule = layout.mirror
    parts: dict[str, NamedTuple] = {
        "lines": layout.lines,
        "schedule": layout.schedule,
        "runs": layout.runs,
        "mirrored_lines": mirrored_lines,
        "mirrored_schedule": mirrored_schedule,
    }
    bundle = Bundle()
    for part, arrays in parts.items():
        for name, array in _named(part, arrays).items():
            if name not in shared or not _is_same(array, shared[name]):
                bundle[name] = array
    if layout.call_source is not None:
        bundle["call_source"] = layout.call_source
    return bundle


def unpacked(timetable: Timetable, bundle: Bundle) -> Layout:
    shared = _shared(timetable)

    def get(part: str, kind: type[Arrays]) -> Arrays:
        names = [f"{part}.{field}" for field in kind._fields]
        return kind._make(bundle[name] if name in bundle else shared[name] for name in names)

    call_source = bundle["call_source"] if "call_source" in bundle else None  # noqa: SIM401 (it is no dict)
    layout = Layout(
        timetable, get("lines", Lines), get("schedule", Schedule), get("runs", RunDetails), call_source
    )
    layout.mirror = (get("mirrored_lines", Lines), get("mirrored_schedule", Schedule))
    return layout


def _shared(timetable: Timetable) -> _Shared:
    return {
        **_named("lines", timetable.lines),
        **_named("mirrored_lines", timetable.mirrored_lines),
        "schedule.arrivals": timetable.trips.arrivals,
        "schedule.departures": timetable.trips.departures,
        "mirrored_schedule.arrivals": timetable.mirrored_times[0],
        "mirrored_schedule.departures": timetable.mirrored_times[1],
    }


def _named(part: str, arrays: NamedTuple) -> _Shared:
    return {f"{part}.{field}": array for field, array in arrays._asdict().items()}


def _is_same(array: NDArray[Any], other: NDArray[Any]) -> bool:
    """Two views of the same memory."""
    return array.ctypes.data == other.ctypes.data and array.shape == other.shape
