"""The departures that stand for a window."""

import math
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from graph import MasirError, Network, Version
from graph.model.period import Period
from graph.model.workings import busiest_day, workings_on
from graph.support.clock import DAY, clock_origin
from graph.support.jit import Floats, Longs

MEDIAN = 50
FEW_DEPARTURES = 5
PRICED_DEPARTURES = 3  # a search with fares is far slower, and the least fare hardly depends on the minute

_LIKELY_MINUTES = 240


def spread_over(window: int, every: int) -> range:
    """Seconds into the window: mid-step, and at half past a minute, so that none just meets a departure."""
    if not (1 <= window <= DAY and 1 <= every <= DAY):
        raise MasirError(f"The window and its step are 1 to {DAY:,} s.")
    step = min(every, window)
    first = step // 2 if step < 60 else (step - 1) // 120 * 60 + 30
    return range(first, window, every)


def departures_in(window: int, every: int | None, has_fare_limit: bool) -> range:
    """One a minute by default; or only a few under a limit on the fare, where each is a search of its own."""
    if every is None:
        every = max(60, math.ceil(window / FEW_DEPARTURES)) if has_fare_limit else 60
    return spread_over(window, every)


def window_warnings(window: int | None) -> list[str]:
    if window is None or window > _LIKELY_MINUTES:
        return []
    return [f"The window is in seconds. For {window} minutes, give {window * 60}."]


def check_percentile(percentile: float) -> None:
    if not 0 < percentile <= 100:
        raise MasirError(f"A percentile is over 0 and at most 100, not {percentile:g}.")


def at_percentile(durations: Floats, percentile: float) -> Floats:
    """By destination: the least time that so many percent of the departures keep within; or NaN."""
    rank = max(1, math.ceil(round(len(durations) * percentile / 100, 9))) - 1
    return np.asarray(np.partition(durations, rank, axis=0)[rank])  # NaN goes last


def some_of(offsets: Sequence[int], most: int) -> Sequence[int]:
    return offsets[:: math.ceil(len(offsets) / most)]


def busy_hour(networks: Sequence[Network], day: date | None = None) -> datetime:
    """08:00, on a busy day unless one is given; or a busier hour, if one of them runs little then."""
    day = day or busiest_day(networks[0])
    runs = np.min([_runs_by_hour(network, day) for network in networks], axis=0)
    if runs[8] > runs.max() / 4:
        return datetime.combine(day, time(8))
    # A trip also needs the vehicles that set out in the hours before and after.
    around = np.convolve(runs, (1, 2, 1), "same")
    return datetime.combine(day, time(int(around.argmax())))


def _runs_by_hour(network: Network, day: date) -> Longs:
    starts = [start for working in workings_on(network, day).values() for start in working.starts]
    return np.bincount(np.array(starts, int) // 3600, minlength=24)[:24]


def check_served(version: Version, start: datetime) -> None:
    """Or else everyone would seem to be cut off."""
    first = version.first_date
    last = version.last_date
    if first and last and not first <= start.date() <= last:
        raise MasirError(f"{version.network} runs from {first} to {last}. Give a --time within that.")


def period_from(network: Network, start: datetime, window: int) -> Period:
    """The window on the service day's clock. A time with no zone is local."""
    zone = ZoneInfo(network["agencies"]["timezone"][0].as_py())
    moment = start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)
    day = moment.date()
    if moment.timestamp() < clock_origin(day, zone):  # on the night that the clocks go back
        day -= timedelta(days=1)
    seconds = int(moment.timestamp()) - clock_origin(day, zone)
    return Period(day, seconds, seconds + window)
