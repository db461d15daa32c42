"""The lines that a timetable runs on one day."""

from collections import Counter
from datetime import date, timedelta

import numpy as np

from graph.calendar import service_period
from graph.network import Network
from graph.runs import expand_runs, pattern_offsets


def lines_on(network: Network, day: date | None = None) -> Counter[tuple[str, tuple[str, ...]]]:
    """One-way runs by route id and stops. With no day, on the busiest of the first eight weeks."""
    trips, services = network["trips"], network["services"].to_pylist()
    counts = np.bincount(expand_runs(trips, network["frequencies"]).trips, minlength=trips.num_rows).tolist()
    runs: Counter[tuple[str, str]] = Counter()
    for key, count in zip(
        zip(trips["service_id"].to_pylist(), trips["pattern_id"].to_pylist(), strict=True),
        counts,
        strict=True,
    ):
        runs[key] += count

    def runs_on(day: date) -> Counter[str]:
        running = {
            service["id"]
            for service in services
            if day in service["added"]
            or (
                day.isoweekday() in service["weekdays"]
                and service["start_date"] <= day <= service["end_date"]
                and day not in service["removed"]
            )
        }
        patterns: Counter[str] = Counter()
        for (service, pattern), count in runs.items():
            patterns[pattern] += count * (service in running)
        return patterns

    first, _ = service_period(network["services"], trips) or (date.min, None)
    days = [day] if day else [first + timedelta(offset) for offset in range(56)]
    busiest = max(map(runs_on, days), key=Counter.total)
    stops, offsets = network["calls"]["stop_id"].to_pylist(), pattern_offsets(network["calls"]).tolist()
    lines: Counter[tuple[str, tuple[str, ...]]] = Counter()
    for row, pattern in enumerate(network["patterns"].to_pylist()):
        lines[pattern["route_id"], tuple(stops[offsets[row] : offsets[row + 1]])] += busiest[pattern["id"]]
    return +lines
