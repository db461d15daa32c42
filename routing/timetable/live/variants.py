"""Edited runs as plain ones, on extra patterns and profiles, so that kernels need not know of live state."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE, ints, offsets_of, spans
from graph.support.jit import Flags, Ints, Longs
from routing.timetable.arrays import Lines
from routing.timetable.compile.lines import with_visits
from routing.timetable.compile.trips import Trips
from routing.timetable.live.edits import Edit
from routing.timetable.live.scheduled import Days


class Running(NamedTuple):
    """The runs as they really go. One that is cut in the middle is two, each closed outside its own part."""

    lines: Lines
    call_source: Ints | None  # each call's among the scheduled lines; None if those are all there are
    times: tuple[Ints, Ints]
    scheduled: Ints  # by run: which of the days' runs it is
    patterns: Ints
    profiles: Ints
    starts: Ints
    onward: Longs


def running(lines: Lines, trips: Trips, days: Days, kept: Flags, edits: Mapping[int, Edit]) -> Running:
    """Only the runs that are `kept`."""
    edits = {run: edit for run, edit in edits.items() if kept[run]}
    plain = np.setdiff1d(np.flatnonzero(kept), list(edits), assume_unique=True)
    plain_trips = days.runs.trip[plain]
    columns = np.column_stack(
        (plain, trips.pattern[plain_trips], trips.profile[plain_trips], days.runs.start[plain])
    )
    # Which run is entered, and which is left, where one stays seated across a scheduled run's ends.
    ends = np.full((len(kept), 2), NONE)
    ends[plain] = np.arange(len(plain))[:, None]

    variants: dict[tuple[int, bytes], int] = {}
    rows = list[tuple[int, ...]]()
    profiles = []
    profile_end = len(trips.arrivals)
    for run, edit in edits.items():
        trip = days.runs.trip[run]
        profile = trips.profile[trip]
        start = edit.times[0, 1]
        if edit.realtime:
            profiles.append(np.maximum(edit.times - start, 0))
            profile = profile_end
            profile_end += len(edit.times)
        for first, last, closed in _parts(edit):
            pattern = trips.pattern[trip]
            if closed.any():
                unused = len(lines.pattern_route) + len(variants)
                pattern = variants.setdefault((pattern, closed.tobytes()), unused)
            if first == 0:
                ends[run, 0] = len(plain) + len(rows)
            if last == len(closed) - 1:
                ends[run, 1] = len(plain) + len(rows)
            rows.append((run, pattern, profile, start))

    all_rows = ints(np.concatenate((columns, np.reshape(rows, (-1, 4)))))
    scheduled, patterns, run_profiles, starts = all_rows.T.copy()
    times = (trips.arrivals, trips.departures)
    if profiles:
        added = ints(np.concatenate(profiles))
        times = (
            np.concatenate((trips.arrivals, added[:, 0])),
            np.concatenate((trips.departures, added[:, 1])),
        )
    lines, call_source = _with_variants(lines, list(variants))

    onward = np.column_stack((ends[days.onward[:, 0], 1], ends[days.onward[:, 1], 0]))
    first, second = onward[(onward != NONE).all(axis=1)].T
    last_positions = np.diff(lines.pattern_calls)[patterns[first]] - 1
    in_time = starts[first] + times[0][run_profiles[first] + last_positions] <= starts[second]
    onward = np.column_stack((first, second))[in_time]
    return Running(lines, call_source, times, scheduled, patterns, run_profiles, starts, onward)


def _parts(edit: Edit) -> Iterator[tuple[int, int, Flags]]:
    """Each stretch that runs, with all that is closed for it. A run with none stays, shut, to be shown."""
    breaks = [-1, *np.flatnonzero(edit.cut[:-1]).tolist(), len(edit.cut) - 1]
    stretches = [(before + 1, last) for before, last in pairwise(breaks) if last > before + 1]
    if len(breaks) == 2:
        yield 0, breaks[1], edit.closed
        return
    for first, last in stretches or [(NONE, NONE)]:
        closed = np.ones_like(edit.closed)
        closed[first + 1 : last + 1, 0] = edit.closed[first + 1 : last + 1, 0]
        closed[first:last, 1] = edit.closed[first:last, 1]
        yield first, last, closed


def _with_variants(lines: Lines, variants: list[tuple[int, bytes]]) -> tuple[Lines, Ints | None]:
    if not variants:
        return lines, None
    sources = ints([*range(len(lines.pattern_route)), *(pattern for pattern, _ in variants)])
    lengths = np.diff(lines.pattern_calls)[sources]
    calls = ints(spans(lines.pattern_calls[sources], lengths))
    all_open = bytes(2 * len(lines.call_node))
    varied_calls = b"".join(flags for _, flags in variants)
    closed = np.frombuffer(all_open + varied_calls, bool).reshape(-1, 2)
    varied = lines._replace(
        pattern_calls=ints(offsets_of(lengths)),
        pattern_route=lines.pattern_route[sources],
        pattern_mode=lines.pattern_mode[sources],
        call_pattern=ints(np.repeat(np.arange(len(sources)), lengths)),
        call_node=lines.call_node[calls],
        call_boards=lines.call_boards[calls] & ~closed[:, 1],
        call_alights=lines.call_alights[calls] & ~closed[:, 0],
    )
    return with_visits(varied), calls
