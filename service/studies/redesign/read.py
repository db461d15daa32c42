"""A redesign from its folder, and from any stored network that it names."""

import tempfile
from pathlib import Path

from graph import Network, Selection, Settings, Subgraph, open_store
from graph.model.columns import build_table
from loaders import load_network
from loaders.studies.demand import read_demand
from loaders.studies.folder import StudyFolder
from loaders.studies.network import read_subgraph
from loaders.studies.redesign import read_own_lines, read_own_links
from loaders.studies.zones import read_zones
from planning import RedesignSettings, RedesignStudy, StudyError
from planning.redesign.study import OwnLine, OwnLink
from service.analysis.comparison.ride import ride_both
from service.example import city as example
from service.example.streets import write_map
from service.studies.source import StudySource


def read_redesign(source: StudySource) -> RedesignStudy:
    folder = source.folder
    settings = source.settings(RedesignSettings)
    links = []
    if settings.network:
        network = _named(source, settings)
        links = [OwnLink(*link) for link in read_own_links(folder, network)]
    else:
        network = _own(folder)
    if file := folder.find("zones"):
        network = network.with_tables({"zones": read_zones(file.source, folder.report, folder.encoding)})
    demand = None
    if file := folder.find("demand"):
        demand = read_demand(file.source, network, folder.report, folder.encoding, network["zones"]["id"])
    lines = [OwnLine(*line) for line in read_own_lines(folder, network)]
    return RedesignStudy(network, settings, demand, lines, links, ride_both)


def _named(source: StudySource, settings: RedesignSettings) -> Network:
    """The example city need not be in the store, so that a new study runs as it is."""
    name = settings.network or ""
    with open_store(source.store) as store:
        if name == example.NAME and name not in store.networks():
            with tempfile.TemporaryDirectory() as folder:
                return load_network([example.write_feed(Path(folder)), write_map(Path(folder))])[0]
        network = store.read(store.current(name))
    if network.kind == "timetable":
        return network
    selection = Selection(modes=settings.modes, routes=settings.routes, bbox=settings.bbox)
    part = Subgraph.select(network["stops"], network["links"], network["measures"], selection)
    if not len(part.links):
        raise StudyError(f"No link of network {name!r} is within the study's modes, routes and bbox.")
    part = part.with_demand(network["demand"])
    return network.with_tables({"stops": part.stops, "links": part.links, "demand": part.demand})


def _own(folder: StudyFolder) -> Network:
    own = read_subgraph(folder, "stops", "stations", "nodes", is_directed=True)
    if own is None or not len(own.links):
        raise folder.missing("links", ", and study.toml names no network")
    if own.links["time"].null_count:
        raise StudyError("A redesign's links need a column time, in minutes.")
    tables = {
        "stops": own.stops,
        "links": own.links,
        "measures": build_table("measures", {"id": own.measures}),
    }
    return Network(tables, Settings(walk_radius=0, change_time=0))
