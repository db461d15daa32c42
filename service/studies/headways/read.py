"""A headway study from its folder, and from any stored route that it names."""

import pyarrow as pa
import pyarrow.compute as pc

from graph import Network, Subgraph
from graph.model.columns import rows_of
from loaders.studies.folder import StudyFolder
from loaders.studies.headways import read_line, read_line_demand, read_runs, spread_over_day
from planning import HeadwaySettings, HeadwayStudy
from planning.headways.line import line_of
from planning.headways.study import Runs, Timings, TwoWayLine


def headway_study(
    folder: StudyFolder, settings: HeadwaySettings, stored: tuple[Network, Subgraph] | None
) -> HeadwayStudy:
    runs = read_runs(folder)
    line = None
    demand = None
    if stored:
        line = line_of(*stored, settings)
        stops = stored[0]["stops"]
    elif own := read_line(folder, settings.dwell_seconds):
        line = TwoWayLine(own[0].to_pylist(), Timings(*own[1:]))
        stops = own[0]
    elif not runs:
        raise folder.missing("stops", ", nor runs.csv, and study.toml names no network")
    if line and settings.periods and not runs:
        stations = rows_of(
            pc.coalesce(stops["parent_id"], stops["id"]), pa.array(stop["id"] for stop in line.stops)
        )
        places = stops["id"].combine_chunks(), stations, settings.periods
        demand = read_line_demand(folder, *places)
        if demand is None and stored and len(stored[0]["demand"]) and not settings.made_up_riders_per_hour:
            demand = spread_over_day(stored[0]["demand"], *places)
    return HeadwayStudy(settings, line, demand, Runs(*runs) if runs else None)
