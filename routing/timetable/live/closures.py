"""What disruptions and alerts mean for a few days, with no date in it, so that dates can share a layout."""

from dataclasses import replace
from datetime import date

from graph import LiveState
from graph.model.live import UNSET

_Period = tuple[int | None, int | None]


def closures_during(live: LiveState, first: int, last: int, dates: list[date]) -> tuple[object, ...]:
    """For the runs of those service dates that are due between two Unix times. Empty if none is touched."""
    delay = sum(abs(disruption.delay or 0) for disruption in live.disruptions)
    first -= delay
    last += delay
    found: list[object] = []
    for disruption in live.disruptions:
        for start, end in _within([(disruption.start, disruption.end)], first, last):
            found.append(replace(disruption, id="", description=None, start=start, end=end))
    for alert in live.alerts:
        if not alert.closes:
            continue
        ends = [None if end == UNSET else end for end in alert.ends]
        periods: list[_Period] = list(zip(alert.starts, ends, strict=True))
        if held := _within(periods or [(None, None)], first, last):
            names_dates = any(selector.start_date for selector in alert.selectors)
            found.append((tuple(alert.selectors), tuple(held), dates[0] if names_dates else None))
    # Periods count from `first`, which the delays have moved.
    return (delay, *found) if found else ()


def _within(periods: list[_Period], first: int, last: int) -> list[_Period]:
    """Those that overlap, counted from `first`. An end that lies outside is as good as open."""
    overlapping: list[_Period] = []
    for start, end in periods:
        if (start is not None and start > last) or (end is not None and end < first):
            continue
        since = None if start is None or start < first else start - first
        until = None if end is None or end > last else end - first
        overlapping.append((since, until))
    return overlapping
