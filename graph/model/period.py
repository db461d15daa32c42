"""Some hours of one day, and the runs of a timetable around them."""

from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, date, datetime, time
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.calendar import compile_calendar, service_period, services_on
from graph.model.columns import flatten, rows_of
from graph.model.network import Network
from graph.model.runs import expand_runs
from graph.model.workings import busiest_day
from graph.support.clock import DAY, clock_origin, days_around, format_clock
from graph.support.errors import MasirError
from graph.support.moments import read_clock, read_date

USUAL_HOURS = 2

When = str | int | time | None
"""A time of day: "07:30", or seconds on the service day's clock."""


@dataclass(frozen=True)
class Period:
    """From `start` up to `end`, in seconds on that service day's clock."""

    day: date
    start: int
    end: int

    def __post_init__(self) -> None:
        if not 0 <= self.start < self.end <= self.start + DAY:
            raise MasirError(
                f"A period ends after it starts and within a day; {self.hours} does not. "
                "Write one in the morning after as 25:00."
            )
        if self.end > 2 * DAY:
            raise MasirError(f"A period ends by 48:00, and {self.hours} does not. Give a later date.")

    def __str__(self) -> str:
        return f"{self.hours} on {self.day:%A} {self.day}"

    @property
    def hours(self) -> str:
        return f"{format_clock(self.start)} to {format_clock(self.end)}"

    @property
    def seconds(self) -> int:
        return self.end - self.start

    def middle(self) -> "Period":
        """Its middle half in whole hours, or all of one that is under two hours."""
        length = self.seconds // 7200 * 3600
        if not length:
            return self
        start = self.start + (self.seconds - length) // 120 * 60
        return Period(self.day, start, start + length)

    def described(self) -> dict[str, Any]:
        """As a result states it."""
        return {"date": self.day.isoformat(), "from": format_clock(self.start), "to": format_clock(self.end)}

    def moment(self, network: Network, seconds: int) -> datetime:
        """When that time on its clock is."""
        zone = zone_of(network)
        return datetime.fromtimestamp(clock_origin(self.day, zone) + seconds, zone)


def zone_of(network: Network) -> ZoneInfo:
    """That of a timetable's clock; UTC for a link network."""
    zones = network["agencies"]["timezone"]
    return ZoneInfo(zones[0].as_py() if network.kind == "timetable" else "UTC")


class RunsOfDay(NamedTuple):
    """On one day's clock, with the runs of the days before and after that reach into it."""

    trip: NDArray[np.int32]
    route: NDArray[np.int32]
    start: NDArray[np.int64]
    end: NDArray[np.int64]
    is_own: NDArray[np.bool_]  # whether it belongs to that service day

    def take(self, rows: NDArray[Any]) -> "RunsOfDay":
        return RunsOfDay._make(column[rows] for column in self)

    def seconds_within(self, start: int, end: int) -> NDArray[np.int64]:
        """How long each is under way between those times."""
        return np.asarray(np.clip(self.end, start, end) - np.clip(self.start, start, end))


def runs_of_day(network: Network, day: date) -> RunsOfDay:
    """Every run under way within two days from the start of that day's clock, the earliest first."""
    trips = network["trips"]
    routes = network["routes"]
    agencies = network["agencies"]
    runs = expand_runs(trips, network["frequencies"])
    offsets, arrivals = flatten(trips["arrivals"])
    durations = (arrivals[offsets[1:] - 1] - np.asarray(pc.list_element(trips["departures"], 0)))[runs.trips]
    pattern_route = rows_of(network["patterns"]["route_id"], routes["id"])
    route = pattern_route[rows_of(trips["pattern_id"], network["patterns"]["id"])][runs.trips]
    service = rows_of(trips["service_id"], network["services"]["id"])[runs.trips]
    agency = np.maximum(rows_of(routes["agency_id"], agencies["id"]), 0)[route]
    zones = [ZoneInfo(name) for name in agencies["timezone"].to_pylist()]
    calendar = compile_calendar(network["services"])

    days = []
    # With a day to spare either way, for the agencies in other time zones.
    for other in days_around(day, int((runs.starts + durations).max()) // DAY + 1, 2):
        shifts = np.array([clock_origin(other, zone) - clock_origin(day, zones[0]) for zone in zones])
        start = runs.starts + shifts[agency]
        end = start + durations
        running = services_on(calendar, other)[service] & (end >= 0) & (start < 2 * DAY)
        days.append(RunsOfDay(runs.trips, route, start, end, np.full(len(start), other == day)).take(running))
    every = RunsOfDay._make(map(np.concatenate, zip(*days, strict=True)))
    return every.take(np.argsort(every.start, kind="stable"))


def choose_period(
    network: Network,
    day: date | str | None = None,
    start: When = None,
    end: When = None,
    *,
    hours: int = USUAL_HOURS,
) -> Period:
    """What is left open is taken from the busiest day, and from its busiest hours."""
    if network.kind != "timetable":
        raise MasirError(
            "This needs a timetable. A link network has no trips, and so no service in a period."
        )
    chosen = _date(day, zone_of(network)) if day else busiest_day(network)
    covered = service_period(network["services"], network["trips"])
    if covered and not covered[0] <= chosen <= covered[1]:
        raise MasirError(f"The timetable runs from {covered[0]} to {covered[1]}, and not on {chosen}.")

    if not MINYEAR < chosen.year < MAXYEAR:  # the days around it are looked at too
        raise MasirError(f"{chosen} is too far off. Give a nearer date.")

    length = hours * 3600
    if start is not None:
        first = parse_when(start)
    elif end is not None:
        first = max(0, parse_when(end) - length)
    else:
        runs = runs_of_day(network, chosen)
        first = max(range(0, DAY, 3600), key=lambda hour: _running_time(runs, hour, hour + length))
    return Period(chosen, first, first + length if end is None else parse_when(end))


def _running_time(runs: RunsOfDay, start: int, end: int) -> int:
    return int(runs.seconds_within(start, end).sum())


def _date(day: date | str, zone: ZoneInfo) -> date:
    try:
        return read_date(day, zone)
    except ValueError as error:
        raise MasirError(f"{day!r} {error}.") from None


def parse_when(when: str | int | time) -> int:
    if isinstance(when, time):
        return when.hour * 3600 + when.minute * 60 + when.second
    if isinstance(when, int):
        return when
    try:
        return read_clock(when)
    except ValueError as error:
        raise MasirError(f"{when!r} {error}.") from None
