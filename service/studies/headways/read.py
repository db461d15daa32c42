"""A headway study from its folder, and from any stored route that it names."""

from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import NONE, rows_of
from graph.model.period import Period
from graph.model.places import group_places
from graph.support.clock import DAY
from graph.support.jit import Ints
from loaders.studies.folder import StudyFolder
from loaders.studies.headways import by_period, read_line, read_line_demand, read_runs, trips_off_line
from planning import HeadwaySettings, HeadwayStudy
from planning.headways.line import line_of
from planning.headways.study import Runs, Timings, TwoWayLine
from planning.riders.baseline import Baseline, described_demand
from planning.riders.demand import Demand
from service.studies.source import Stored, StudySource


def read_headway_study(source: StudySource) -> HeadwayStudy:
    folder = source.folder
    settings = source.settings(HeadwaySettings)
    stored = source.stored(settings, in_place_of=("stops", "line"))
    measured = read_runs(folder)
    runs = Runs(*measured) if measured else None

    if stored:
        line = line_of(stored.network, stored.subgraph, settings)
        stops = stored.network["stops"]
    elif own := read_line(folder, settings.dwell_seconds):
        stops, run, dwell = own
        line = TwoWayLine(stops.to_pylist(), Timings(run, dwell))
    elif runs:
        return HeadwayStudy(settings, runs=runs)
    else:
        raise folder.missing("stops", ", nor runs.csv, and study.toml names no network")

    study = HeadwayStudy(settings, line, runs=runs)
    if not settings.periods:
        return study
    stop_ids = stops["id"].combine_chunks()
    stations = _positions(stops, line, by_place=line.today is not None)
    zone_ids = stored.network["zones"]["id"] if stored and line.today else None
    named = stored.network if stored else stops
    table = None if runs else read_line_demand(folder, named, stations, settings.periods, zone_ids)
    study = replace(study, baseline=_baseline(source, settings, stored, line, table))
    if runs or (table is None and settings.made_up_riders_per_hour):
        return study

    off_line = trips_off_line(table, stop_ids, stations) if table is not None else 0
    if study.baseline and _is_assigned(settings, table, off_line):
        return study
    if table is None and stored and len(stored.network["demand"]):
        table = stored.network["demand"]
    return study if table is None else _with_riders(study, folder, table, stop_ids, stations, off_line)


def _is_assigned(settings: HeadwaySettings, table: pa.Table | None, off_line: float) -> bool:
    """A table that keeps to the line is taken for its own riders, and any other for the whole network's."""
    if table is not None and "from_zone_id" in table.column_names:
        return True
    if settings.assign is not None:
        return settings.assign
    return table is None or off_line > 0


def _with_riders(
    study: HeadwayStudy,
    folder: StudyFolder,
    table: pa.Table,
    stop_ids: pa.Array,
    stations: Ints,
    off_line: float,
) -> HeadwayStudy:
    settings = study.settings
    demand = by_period(table, stop_ids, stations, settings.periods)
    if off_line and (file := folder.find("demand")):
        folder.report.add(file.name, f"{off_line:,.0f} passengers start or end off the line; left out")
    if settings.total_demand:
        demand *= settings.total_demand / Demand.of_table(table, _hours(settings)).total
    return replace(study, demand=demand, described_demand=described_demand(None, table).get("demand"))


def _hours(settings: HeadwaySettings, day: date = date.min) -> Period:
    opening, *_, closing = settings.periods
    return Period(day, opening, min(closing, opening + DAY))


def _baseline(
    source: StudySource,
    settings: HeadwaySettings,
    stored: Stored | None,
    line: TwoWayLine,
    table: pa.Table | None,
) -> Baseline | None:
    if line.today is None:
        return None
    baseline = source.baseline(settings, stored, period=_hours(settings, line.today.day), demand=table)
    return baseline and replace(baseline, has_hours=True, total=settings.total_demand)


def _positions(stops: pa.Table, line: TwoWayLine, by_place: bool) -> Ints:
    """By stop: where its station is on the line, or else its place; NONE if neither is."""
    line_ids = pa.array(stop["id"] for stop in line.stops)
    positions = rows_of(pc.coalesce(stops["parent_id"], stops["id"]), line_ids)
    if not by_place:
        return positions
    places = group_places(stops).of_stop
    of_place = rows_of(pa.array(places), pa.array(places[rows_of(line_ids, stops["id"])]))
    return np.where(positions == NONE, of_place, positions)
