"""What realtime adds to a ride beyond its times: the platform it left, its vehicle, and alerts."""

from collections.abc import Sequence
from datetime import datetime, tzinfo
from typing import cast

from graph import LiveState
from graph.model.columns import NONE
from graph.model.live import VehiclePosition
from routing.api.answer import Leg, Notice, Place, Vehicle
from routing.timetable.itineraries.alerts import Ride, alerts_for, notice
from routing.timetable.live.matching import DatedRun
from routing.timetable.live.operation import Operation
from routing.timetable.live.window import Window


class News:
    def __init__(self, operation: Operation, live: LiveState) -> None:
        self._timetable = operation.timetable
        self._predictions = operation.predictions
        self._alerts = live.alerts
        self._agency_languages = self._timetable.details.agency_languages
        self.vehicles = _vehicles(operation, live)
        """Each with its run, if that is known."""
        self._by_run = {(dated.day, dated.run): vehicle for vehicle, dated in self.vehicles if dated}

    def notices(self, language: str | None) -> list[Notice]:
        """All the alerts."""
        return [notice(alert, language, *self._agency_languages.values()) for alert in self._alerts]

    def add_to(
        self, leg: Leg, window: Window, run: int, board: int, times: tuple[int, int], language: str | None
    ) -> None:
        """`times` are the ride's start and end on the window's clock."""
        trip = window.run_trip.item(run)
        source = window.run_source.item(run)
        day = window.days[window.run_day.item(run)]
        if vehicle := self._by_run.get((day, source)):
            leg["vehicle"] = describe_vehicle(vehicle, self._timetable.timezones[0])
            if vehicle.occupancy:
                leg["occupancy"] = vehicle.occupancy
        if prediction := self._predictions.by_day.get(day, {}).get(source):
            if prediction.occupancies and prediction.occupancies[board]:
                leg["occupancy"] = prediction.occupancies[board]
            if prediction.extra != NONE:
                self._add_scheduled_stops(trip, board, [leg["from"], *leg["intermediateStops"], leg["to"]])
        if self._alerts:
            ride = Ride(
                direction=self._timetable.details.arrays.trip_direction.item(trip),
                start_time=self._timetable.trips.run_start.item(source),
                first=window.origin + times[0],
                last=window.origin + times[1],
            )
            own_language = self._agency_languages.get(leg["agencyId"])
            if alerts := alerts_for(self._alerts, leg, ride, language, own_language):
                leg["alerts"] = alerts

    def _add_scheduled_stops(self, trip: int, board: int, places: Sequence[Place]) -> None:
        timetable = self._timetable
        original = timetable.original_of(trip)
        if original == NONE:
            return
        stops = timetable.details.arrays.call_stop[timetable.calls_of(original)][board:]
        for place, stop in zip(places, stops.tolist(), strict=False):
            if timetable.places.ids[stop] != place["stopId"]:
                place["scheduledStopId"] = timetable.places.ids[stop]
                if track := timetable.places.described[stop].get("track"):
                    place["scheduledTrack"] = track


def describe_vehicle(vehicle: VehiclePosition, timezone: tzinfo) -> Vehicle:
    shown = {
        "id": vehicle.id,
        "timestamp": datetime.fromtimestamp(vehicle.timestamp, timezone).isoformat(),
        "label": vehicle.label,
        "lat": vehicle.lat,
        "lon": vehicle.lon,
        "bearing": vehicle.bearing,
        "speed": vehicle.speed,
        "stopId": vehicle.stop_id,
        "status": vehicle.status,
        "occupancy": vehicle.occupancy,
        "occupancyPercentage": vehicle.occupancy_percentage,
    }
    return cast(Vehicle, {name: value for name, value in shown.items() if value is not None})


def _vehicles(operation: Operation, live: LiveState) -> list[tuple[VehiclePosition, DatedRun | None]]:
    """The oldest first, so that a run shows the newest report of it."""
    by_age = sorted(live.vehicles, key=lambda vehicle: vehicle.timestamp)
    return [(vehicle, operation.predictions.find(vehicle, vehicle.timestamp)) for vehicle in by_age]
