"""What sketches and layers answer, for the OpenAPI document."""

from typing import Any, Literal

from pydantic import Field

from service.api.base import Model

_CREDIT = "The credit to show, where the network has a map."


class PeriodUsed(Model):
    date: str
    start: str = Field(alias="from")
    end: str = Field(alias="to")


class DemandUsed(Model):
    between: Literal["stops", "zones"]
    source: Literal["matrix", "counts", "zones", "service"]
    estimated: bool
    note: str | None = Field(description="How it was estimated, to show beside the figures.")
    trips: float
    pairs: int
    all_in_period: bool = Field(description="Whether a table with no hours was put whole in the period.")


class _Feature(Model):
    type: Literal["Feature"]
    geometry: dict[str, Any] | None = Field(description="Null where there is no lat and lon.")


class _Collection(Model):
    type: Literal["FeatureCollection"]


class NetworkFigures(Model):
    """As `masir assign` gives them."""

    vehicle_hours: float
    fleet: int
    mean_minutes: float | None = Field(description="Over the trips that are served.")
    mean_changes: float | None
    boardings: float
    trips: dict[str, float] = Field(description="`total`, `riding`, `onFoot` and `notServed`.")
    parts: dict[str, float | None] = Field(description="Mean minutes: `walk`, `wait`, `ride` and so on.")


class LineFigures(Model):
    runs: int
    minutes: float | None = Field(description="Of the mean run, from end to end.")
    vehicle_hours: float
    fleet: int
    boardings: float = Field(description="Its riders in the period.")
    peak_load: float
    peak_load_per_vehicle: float


class SketchedLine(Model):
    route_id: str
    name: str
    mode: str
    changes: list[Literal["added", "rerouted", "speed", "headway", "removed"]]
    timed_by: dict[str, int] = Field(
        description="Its new hops, by where their times are from: `today`, `streets`, `distance` or `speed`."
    )
    stops: list[list[str]] = Field(description="The ids that it calls at, for each line of the geometry.")
    before: LineFigures | None = Field(description="Null for one that is added.")
    after: LineFigures | None = Field(description="Null for one that is removed.")


class SketchedLineFeature(_Feature):
    properties: SketchedLine


class SketchedLines(_Collection):
    """Each a MultiLineString, with a line for each direction."""

    features: list[SketchedLineFeature]


class _Changed(Model):
    gain: float = Field(description="The share of trips that save 30 s or more.")
    lose: float
    cut_off: float
    newly_connected: float


class TripShares(_Changed):
    unchanged: float
    never_connected: float


class PlaceGains(_Changed):
    id: str
    name: str | None = Field(description="Null for a zone.")
    trips: float = Field(description="From it and to it.")
    minutes_saved: float
    minutes_saved_per_trip: float | None


class PlaceGainsFeature(_Feature):
    properties: PlaceGains


class PlacesGains(_Collection):
    """A Point for each place or zone where some trip changes."""

    features: list[PlaceGainsFeature]


class JudgedSketch(Model):
    network: str
    version: str
    attribution: str | None = Field(None, description=_CREDIT)
    period: PeriodUsed
    demand: DemandUsed
    transfer_minutes: float
    before: NetworkFigures
    after: NetworkFigures
    minutes_saved: float = Field(description="By all the trips that both serve. A loss is negative.")
    minutes_saved_per_trip: float | None
    shares: TripShares
    places: PlacesGains
    lines: SketchedLines
    warnings: list[str]


class _Layer(_Collection):
    network: str
    version: str
    attribution: str | None = Field(None, description=_CREDIT)
    reason: str | None = Field(description="What the network lacks, if the layer is empty.")
    reason_code: Literal["no-timetable", "no-zones", "no-coordinates"] | None
    most: float | None = Field(None, description="The highest `riders`, `reached` or `population`.")
    warnings: list[str] = Field([])


class LinkLoad(Model):
    start: str = Field(alias="from")
    end: str = Field(alias="to")
    from_name: str | None
    to_name: str | None
    riders: float = Field(description="In the period, on all its routes.")
    runs: float
    riders_per_vehicle: float
    routes: list[str] = Field(description="Their names, the busiest first.")


class LinkLoadFeature(_Feature):
    properties: LinkLoad


class LoadsLayer(_Layer):
    """A LineString for each direction between two stops. The fullest comes last."""

    features: list[LinkLoadFeature]
    period: PeriodUsed | None = None
    demand: DemandUsed | None = None
    transfer_minutes: float | None = None


class ZoneAccess(Model):
    id: str
    reached: float
    share: float = Field(description="Of the total.")
    population: float


class ZoneAccessFeature(_Feature):
    properties: ZoneAccess


class AccessLayer(_Layer):
    """A Point for each zone."""

    features: list[ZoneAccessFeature]
    to: str | None = Field(None, description="What is counted.")
    within_minutes: float | None = None
    period: PeriodUsed | None = None
    total: float | None = None
    mean: float | None = Field(None, description="What the average resident reaches.")


class ZonePeople(Model):
    id: str
    population: float
    jobs: float | None


class ZonePeopleFeature(_Feature):
    properties: ZonePeople


class PopulationLayer(_Layer):
    """A Point for each zone."""

    features: list[ZonePeopleFeature]
    total: float | None = None
