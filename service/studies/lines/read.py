"""A line study from its folder, and from any stored network that it names."""

from dataclasses import replace

import pyarrow as pa

from graph import Subgraph
from graph.model.period import Period, choose_period
from graph.support.clock import DAY
from loaders.studies.demand import read_demand
from loaders.studies.lines import read_fleet, read_pool
from loaders.studies.network import read_subgraph
from loaders.tables.known import Stops
from planning import LineSettings, LineStudy
from planning.drafts.choices import Choices
from planning.lines.today import is_two_way, on_places, place_ids, require_lines, running_lines, station_ids
from planning.riders.baseline import Baseline
from planning.riders.demand import Demand
from service.studies.source import Stored, StudySource


def read_line_study(source: StudySource) -> LineStudy:
    folder = source.folder
    settings = source.settings(LineSettings)
    stored = source.stored(settings, in_place_of=("links", "existing"))
    if stored and stored.network.kind == "timetable":
        baseline = source.baseline(settings, stored, period=_period(stored, settings))
        assert baseline
        return _on_timetable(
            source, settings, stored.subgraph, replace(baseline, total=settings.total_demand)
        )

    stops: Stops
    if stored:
        subgraph = stored.subgraph
        stops = stored.network
    else:
        own = read_subgraph(folder, "stops", "stations", "nodes")
        if own is None or not len(own.links):
            raise folder.missing("links", ", and study.toml names no network")
        subgraph = own
        stops = own.stops
    if file := folder.find("demand"):
        subgraph = subgraph.with_demand(read_demand(file.source, stops, folder.report, folder.encoding))
    if settings.total_demand and len(subgraph.demand):
        subgraph = _scaled(subgraph, settings.total_demand)
    fleet = read_fleet(folder)
    stations = subgraph.by_station().stops["id"].to_pylist()
    pool = read_pool(folder, dict(zip(stations, stations, strict=True)), fleet["type"].combine_chunks())
    return LineStudy(subgraph, fleet, settings, pool)


def _period(stored: Stored, settings: LineSettings) -> Period:
    """With no hours named, it is when the plan's scenario would run."""
    day = settings.date or settings.today
    seconds = min(DAY, max(60, round(settings.period_hours * 3600)))
    start = settings.start
    if start is None:
        start = Choices().start if settings.end is None else max(0, settings.end - seconds)
    if day and not settings.has_hours:  # a day off the calendar only leaves `today` out
        return Period(day, start, start + seconds)
    return choose_period(stored.network, day, start, settings.end or start + seconds)


def _on_timetable(
    source: StudySource, settings: LineSettings, selected: Subgraph, baseline: Baseline
) -> LineStudy:
    network = baseline.network
    by_direction = settings.has_hours or not is_two_way(network, selected)
    if by_direction:
        wholes = place_ids(network["stops"])
        subgraph = on_places(network, selected, baseline.stop_demand)
        today = require_lines(running_lines(baseline, selected, wholes), baseline)
    else:
        wholes = station_ids(network)
        subgraph = selected.with_demand(baseline.stop_demand)
        today = running_lines(baseline, selected, wholes)

    fleet = read_fleet(source.folder)
    studied = set(subgraph.stops["id"].to_pylist())
    whole_of = zip(network["stops"]["id"].to_pylist(), wholes.to_pylist(), strict=True)
    places = {stop: whole for stop, whole in whole_of if whole in studied}
    pool = read_pool(source.folder, places, fleet["type"].combine_chunks())
    return LineStudy(subgraph, fleet, settings, pool, today, by_direction, baseline)


def _scaled(subgraph: Subgraph, total: float) -> Subgraph:
    demand = subgraph.demand
    passengers = pa.array(demand["passengers"].to_numpy() * total / Demand.of_table(demand).total)
    column = demand.schema.get_field_index("passengers")
    return replace(subgraph, demand=demand.set_column(column, "passengers", passengers))
