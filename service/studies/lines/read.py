"""A line study from its folder, and from any stored network that it names."""

from graph import Network, Subgraph
from graph.model.workings import busiest_day, workings_on
from loaders.studies.demand import read_demand
from loaders.studies.lines import read_fleet, read_pool
from loaders.studies.network import read_subgraph
from planning import LineSettings, LineStudy
from planning.lines.study import RunningLine
from service.studies.source import StudySource


def read_line_study(source: StudySource) -> LineStudy:
    folder = source.folder
    settings = source.settings(LineSettings)
    if stored := source.stored(settings, in_place_of=("links", "existing")):
        subgraph = stored.subgraph
        stop_ids = stored.network["stops"]["id"]
        today = _todays_lines(stored.network, settings, subgraph)
    else:
        own = read_subgraph(folder, "stops", "stations", "nodes")
        if own is None or not len(own.links):
            raise folder.missing("links", ", and study.toml names no network")
        subgraph = own
        stop_ids = own.stops["id"]
        today = []

    if file := folder.find("demand"):
        subgraph = subgraph.with_demand(read_demand(file, stop_ids, folder.report, folder.encoding))
    fleet = read_fleet(folder)
    station_ids = subgraph.by_station().stops["id"].combine_chunks()
    pool = read_pool(folder, station_ids, fleet["type"].combine_chunks())
    return LineStudy(subgraph, fleet, settings, pool, today)


def _todays_lines(network: Network, settings: LineSettings, subgraph: Subgraph) -> list[RunningLine]:
    if network.kind != "timetable":
        return []
    names = dict(zip(subgraph.links["route_id"].to_pylist(), subgraph.links["line"].to_pylist(), strict=True))
    stations = {
        stop["id"]: stop["parent_id"] or stop["id"]
        for stop in network["stops"].select(["id", "parent_id"]).to_pylist()
    }
    # A run of the model is there and back.
    return [
        RunningLine(names[route], [stations[stop] for stop in stops], len(working.starts) / 2)
        for (route, stops), working in workings_on(network, settings.today or busiest_day(network)).items()
        if route in names
    ]
