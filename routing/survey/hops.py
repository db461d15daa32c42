"""What moves in a part of the map: each vehicle's ways from one stop to the next."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from graph.model.columns import spans
from graph.support.clock import DAY
from graph.support.jit import Flags
from routing.api.answer import Leg
from routing.api.box import Box
from routing.api.query import Query, QueryError
from routing.timetable.arrays import Lines
from routing.timetable.itineraries.builder import ItineraryBuilder
from routing.timetable.live.operation import Operation

MAX_HOPS = 20_000


def hops(
    operation: Operation,
    builder: ItineraryBuilder,
    box: Box,
    period: tuple[datetime | None, datetime | None],
    modes: Sequence[str],
) -> list[Leg]:
    """By run, and along it. A period with no end is an instant."""
    timetable = operation.timetable
    start = int(timetable.local(period[0]).timestamp())
    end = int(timetable.local(period[1]).timestamp()) if period[1] else start
    if not 0 <= end - start <= DAY:
        raise QueryError("The period must end after it starts, and within a day.")
    window = operation.window(start, end, Query("", transit_modes=modes))
    lines = window.lines
    schedule = window.schedule
    start -= window.origin
    end -= window.origin

    patterns = schedule.lane_pattern[schedule.run_lane]
    lengths = np.diff(lines.pattern_calls)[patterns] - 1
    run_ends = schedule.run_start + schedule.arrivals[schedule.run_profile + lengths]
    moving = np.flatnonzero((schedule.run_start <= end) & (run_ends >= start))
    runs = np.repeat(moving, lengths[moving])
    positions = spans(np.zeros_like(moving), lengths[moving])
    calls = lines.pattern_calls[patterns[runs]] + positions
    rows = schedule.run_profile[runs] + positions
    stops = lines.node_stop[lines.call_node[np.stack((calls, calls + 1))]]

    shown = _is_ridden(lines)[calls]
    shown &= schedule.run_start[runs] + schedule.departures[rows] <= end
    shown &= schedule.run_start[runs] + schedule.arrivals[rows + 1] >= start
    shown &= box.meets(timetable.places.arrays.lats[stops], timetable.places.arrays.lons[stops])
    if shown.sum() > MAX_HOPS:
        raise QueryError(f"Over {MAX_HOPS:,} hops are in that box and period. Ask for less of either.")
    legs = [
        builder.ride(window, run, position, position + 1)[0]
        for run, position in zip(runs[shown].tolist(), positions[shown].tolist(), strict=True)
    ]
    builder.localize(legs)
    return legs


def _is_ridden(lines: Lines) -> Flags:
    """By call: whether anyone can be aboard on leaving it, which on a cancelled stretch nobody can."""
    boardings = np.append(0, lines.call_boards.cumsum())
    alightings = np.append(0, lines.call_alights.cumsum())
    has_boarded = boardings[1:] > boardings[lines.pattern_calls[lines.call_pattern]]
    will_alight = alightings[lines.pattern_calls[lines.call_pattern + 1]] > alightings[1:]
    return np.asarray(has_boarded & will_alight)
