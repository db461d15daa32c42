"""Edited runs as plain ones, on extra patterns and profiles, so that kernels need not know of live state."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE, ints, offsets_of, spans
from graph.support.jit import Flags, Ints, Longs
from routing.timetable.arrays import Lines
from routing.timetable.compile.lines import with_visits
from routing.timetable.compile.trips import Trips
from routing.timetable.live.edited import EditedRuns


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


class _Parts(NamedTuple):
    """Of edited runs. Most have one, which is the whole."""

    run: Longs
    pattern: Longs
    has_start: Flags
    has_end: Flags


def running(lines: Lines, trips: Trips, edits: EditedRuns, kept: Flags) -> Running:
    """Only the runs that are `kept`."""
    days = edits.days
    edited = edits.runs[kept[edits.runs]]
    plain = np.flatnonzero(kept & (edits.first_call == NONE))
    parts, variants = _parts_of(lines, trips, edits, edited)
    lines, call_source = _with_variants(lines, variants)
    times, run_profiles = _with_profiles(trips, edits, edited[edits.realtime[edited]])

    scheduled = ints(np.concatenate((plain, parts.run)))
    patterns = ints(np.concatenate((trips.pattern.take(days.runs.trip.take(plain)), parts.pattern)))
    profiles = run_profiles.take(scheduled)
    starts = days.runs.start.take(scheduled)
    starts[len(plain) :] = edits.times[edits.first_call[parts.run], 1]

    # Which run is entered, and which is left, where one stays seated across a scheduled run's ends.
    entered = np.full(len(kept), NONE)
    entered[plain] = np.arange(len(plain))
    left = entered.copy()
    entered[parts.run[parts.has_start]] = len(plain) + np.flatnonzero(parts.has_start)
    left[parts.run[parts.has_end]] = len(plain) + np.flatnonzero(parts.has_end)
    first = left[days.onward[:, 0]]
    second = entered[days.onward[:, 1]]
    both_run = (first != NONE) & (second != NONE)
    first = first[both_run]
    second = second[both_run]
    last_positions = np.diff(lines.pattern_calls).take(patterns[first]) - 1
    in_time = starts[first] + times[0].take(profiles[first] + last_positions) <= starts[second]
    onward = np.column_stack((first[in_time], second[in_time]))
    return Running(lines, call_source, times, scheduled, patterns, profiles, starts, onward)


def _with_profiles(trips: Trips, edits: EditedRuns, retimed: Longs) -> tuple[tuple[Ints, Ints], Ints]:
    """The times, with a profile for each retimed run; and the profile of each of the days' runs."""
    profiles = trips.profile.take(edits.days.runs.trip)
    if not len(retimed):
        return (trips.arrivals, trips.departures), profiles
    counts = edits.call_counts(retimed)
    starts = np.repeat(edits.times[edits.first_call[retimed], 1], counts)
    added = ints(np.maximum(edits.times.take(edits.calls_of(retimed), axis=0) - starts[:, None], 0))
    profiles[retimed] = len(trips.arrivals) + offsets_of(counts)[:-1]
    arrivals = np.concatenate((trips.arrivals, added[:, 0]))
    departures = np.concatenate((trips.departures, added[:, 1]))
    return (arrivals, departures), profiles


def _parts_of(
    lines: Lines, trips: Trips, edits: EditedRuns, runs: Longs
) -> tuple[_Parts, list[tuple[int, bytes]]]:
    """And the variants that they need: each a pattern, and what is closed on it."""
    patterns = trips.pattern[edits.days.runs.trip[runs]]
    firsts = edits.first_call[runs]
    ends = edits.last_call(runs) + 1
    shut_before = offsets_of(edits.cut | edits.closed[:, 0] | edits.closed[:, 1])
    is_whole = shut_before[firsts] == shut_before[ends]

    variants: dict[tuple[int, bytes], int] = {}
    rows = []
    for run, own, first, end in np.column_stack((runs, patterns, firsts, ends))[~is_whole].tolist():
        for first_served, last_served, closed in _stretches(edits.closed[first:end], edits.cut[first:end]):
            pattern = own
            if closed.any():
                unused = len(lines.pattern_route) + len(variants)
                pattern = variants.setdefault((own, closed.tobytes()), unused)
            rows.append((run, pattern, first_served == 0, last_served == len(closed) - 1))
    whole = np.column_stack((runs, patterns, is_whole, is_whole))[is_whole]
    run, pattern, has_start, has_end = np.concatenate((whole, np.array(rows, np.int64).reshape(-1, 4))).T
    return _Parts(run, pattern, has_start > 0, has_end > 0), list(variants)


def _stretches(closed: Flags, cut: Flags) -> Iterator[tuple[int, int, Flags]]:
    """Each stretch that runs, with all that is closed for it. A run with none stays, shut, to be shown."""
    breaks = [-1, *np.flatnonzero(cut[:-1]).tolist(), len(cut) - 1]
    stretches = [(before + 1, last) for before, last in pairwise(breaks) if last > before + 1]
    if len(breaks) == 2:
        yield 0, breaks[1], closed
        return
    for first, last in stretches or [(NONE, NONE)]:
        outside = np.ones_like(closed)
        outside[first + 1 : last + 1, 0] = closed[first + 1 : last + 1, 0]
        outside[first:last, 1] = closed[first:last, 1]
        yield first, last, outside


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
