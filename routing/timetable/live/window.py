"""A few days of the timetable as they really run, on one clock: what the queries of one date search."""

from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache, partial
from zoneinfo import ZoneInfo

import numpy as np

from graph.model.calendar import services_on
from graph.model.columns import ints
from graph.support.clock import clock_origin
from graph.support.frozen import frozen
from graph.support.jit import Ints, Longs
from routing.compiled.memo import Memo
from routing.compiled.recent import Recent
from routing.timetable.arrays import FRAMED, NEVER, Lines, Schedule, Tariff
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.layout import Layout

_TARIFFS_KEPT = 8
_SECONDS = [f"{second:02}" for second in range(60)]


class Window:
    """A layout on one date."""

    def __init__(self, timetable: Timetable, day: date, dates: list[date], layout: Layout) -> None:
        """`dates` are the service days that the layout's runs count."""
        self._timetable = timetable
        self._layout = layout
        self._call_source = layout.call_source
        self._spread = Recent[int, tuple[Ints, Ints]](_TARIFFS_KEPT)
        self._timezone = timetable.timezones[0]
        self.lines = layout.lines
        self.schedule = layout.schedule
        self.origin = clock_origin(day, self._timezone)
        self.iso = Memo(partial(_iso, self.origin, self._timezone)).__getitem__
        self.days = dates
        self.dates = [each.isoformat() for each in dates]
        # By run of the schedule.
        self.run_source = layout.runs.source
        self.run_trip = layout.runs.trip
        self.run_day = layout.runs.day
        self.run_scheduled_start = layout.runs.scheduled_start
        self.run_realtime = layout.runs.realtime
        self.run_estimated = layout.runs.estimated

    def fitted(self, tariff: Tariff) -> Tariff:
        """The tariff for this window's calls and clock."""
        if self._call_source is not None:
            tariff = tariff._replace(call_sale_point=self._by_own_call(tariff.call_sale_point))
        if tariff.traits[FRAMED]:
            starts, bits = self._frames
            tariff = tariff._replace(frame_start=starts, frame_bits=bits)
        return tariff

    @cached_property
    def mirror(self) -> tuple[Lines, Schedule]:
        """The window with time running backwards, for searches from the destination."""
        return self._layout.mirror

    def _by_own_call(self, by_scheduled_call: Ints) -> Ints:
        """It is kept for the next query, beside the original so that no other array gets that id."""
        _, spread = self._spread.get(
            id(by_scheduled_call), lambda: (by_scheduled_call, frozen(by_scheduled_call[self._call_source]))
        )
        return spread

    @cached_property
    def _frames(self) -> tuple[Ints, Longs]:
        """Timeframes go by the calendar day and the wall clock, not by the service day."""
        periods = []
        for day in self.days:
            running = services_on(self._timetable.calendar, day)
            for bit, service, start, end in self._timetable.fares.facts["timeframes"]:
                if running[service]:
                    periods.append((self._from_wall_clock(day, start), self._from_wall_clock(day, end), bit))
        edges = np.unique([-NEVER, *(edge for period in periods for edge in period[:2])])
        bits = np.zeros(len(edges), np.int64)
        for start, end, bit in periods:
            bits[(start <= edges) & (edges < end)] |= bit
        return frozen(ints(edges)), frozen(bits)

    def _from_wall_clock(self, day: date, seconds: int) -> int:
        moment = datetime.combine(day, time(), self._timezone) + timedelta(seconds=seconds)
        return int(moment.timestamp()) - self.origin


def _iso(origin: int, timezone: ZoneInfo, time: int) -> str:
    minute, second = divmod(origin + time, 60)
    before, after = _minute_text(minute, timezone)
    return before + _SECONDS[second] + after


@lru_cache(maxsize=8192)
def _minute_text(minute: int, timezone: ZoneInfo) -> tuple[str, str]:
    """An itinerary shows hundreds of times, and formatting each anew would take longer than the search."""
    text = datetime.fromtimestamp(minute * 60, timezone).isoformat()
    return text[:17], text[19:]
