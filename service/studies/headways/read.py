"""A headway study from its folder, and from any stored route that it names."""

import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import rows_of
from graph.support.jit import Floats
from loaders.studies.folder import StudyFolder
from loaders.studies.headways import read_line, read_line_demand, read_runs, spread_over_day
from planning import HeadwaySettings, HeadwayStudy
from planning.headways.line import line_of
from planning.headways.study import Runs, Timings, TwoWayLine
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

    if runs or not settings.periods:
        return HeadwayStudy(settings, line, runs=runs)
    return HeadwayStudy(settings, line, _demand(folder, settings, line, stops, stored))


def _demand(
    folder: StudyFolder, settings: HeadwaySettings, line: TwoWayLine, stops: pa.Table, stored: Stored | None
) -> Floats | None:
    """The folder's own; or else the stored network's, unless the settings make some up."""
    stop_ids = stops["id"].combine_chunks()
    station_ids = pc.coalesce(stops["parent_id"], stops["id"])
    stations = rows_of(station_ids, pa.array(stop["id"] for stop in line.stops))
    demand = read_line_demand(folder, stop_ids, stations, settings.periods)
    if demand is None and stored and len(stored.network["demand"]) and not settings.made_up_riders_per_hour:
        return spread_over_day(stored.network["demand"], stop_ids, stations, settings.periods)
    return demand
