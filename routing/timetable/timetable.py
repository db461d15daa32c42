"""A whole timetable network, to and from its bundle of arrays."""

from datetime import date
from functools import lru_cache
from zoneinfo import ZoneInfo

from graph import Network
from graph.calendar import service_period
from graph.columns import rows_of
from routing.bundle import Bundle
from routing.places import Places, compile_stops
from routing.timetable.calendar import DAY, Calendar, compile_calendar
from routing.timetable.geometry import compile_paths
from routing.timetable.kernels.arrays import Lines, Tariff
from routing.timetable.lines import compile_lines
from routing.timetable.signs import compile_signs
from routing.timetable.tariff import compile_tariff, currencies_of
from routing.timetable.trips import Trips, compile_trips
from routing.timetable.walks import Walks, compile_walks
from routing.timetable.window import Window, build_window

_WINDOWS_KEPT = 8


def compile_timetable(network: Network, bundle: Bundle) -> None:
    timezones = list(dict.fromkeys(network["agencies"]["timezone"].to_pylist())) or ["UTC"]
    period = service_period(network["services"], network["trips"])
    currencies = currencies_of(network)
    bundle.facts |= {
        "timezones": timezones,
        "period": period and [day.isoformat() for day in period],
        "currencies": currencies,
    }
    stops = compile_stops(
        network["stops"], rows_of(network["calls"]["stop_id"], network["stops"]["id"]), bundle
    )
    walks = compile_walks(stops, network.settings.walk_radius)
    lines, trip_patterns = compile_lines(network, stops, walks)
    bundle.put("walks", walks)
    bundle.put("lines", lines)
    bundle.put("trips", compile_trips(network, trip_patterns, timezones))
    bundle.put("calendar", compile_calendar(network["services"]))
    bundle.put("paths", compile_paths(network, stops))
    for currency in currencies or (None,):
        bundle.put(f"tariff.{currency}", compile_tariff(network, lines, currency))
    compile_signs(network, bundle)


class Timetable:
    def __init__(self, bundle: Bundle, places: Places) -> None:
        self.places = places
        self.lines = bundle.get("lines", Lines)
        self.walks = bundle.get("walks", Walks)
        self.trips = bundle.get("trips", Trips)
        self.calendar = bundle.get("calendar", Calendar)
        self.timezones = [ZoneInfo(name) for name in bundle.facts["timezones"]]
        self.period = [date.fromisoformat(day) for day in bundle.facts["period"] or ()]
        # A network with no fares has one tariff, of no currency, which prices nothing.
        self.tariffs: dict[str | None, Tariff] = {
            currency: bundle.get(f"tariff.{currency}", Tariff)
            for currency in bundle.facts["currencies"] or [None]
        }
        lines, trips, calendar, timezones = self.lines, self.trips, self.calendar, self.timezones
        self._window = lru_cache(_WINDOWS_KEPT)(
            lambda day, reach: build_window(lines, trips, calendar, timezones, day, reach)
        )

    def window(self, day: date, travel_time: int) -> Window:
        """Reaches are whole days, so that the queries of one date nearly always share a window."""
        return self._window(day, max(1, -(-travel_time // DAY)) * DAY)
