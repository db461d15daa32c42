"""A hub-and-spoke study from its folder, and from any stored network that it names."""

from loaders.studies.hubs import read_ap, read_demand_scenarios, read_existing_track
from loaders.studies.network import read_subgraph
from planning import HubSettings, HubStudy
from planning.hubs.study import DemandScenario
from service.studies.source import StudySource


def read_hub_study(source: StudySource) -> HubStudy:
    folder = source.folder
    settings = source.settings(HubSettings)
    if stored := source.stored(settings, in_place_of=("links",)):
        subgraph = stored.subgraph
        stop_ids = stored.network["stops"]["id"]
    elif own := read_ap(folder) or read_subgraph(folder, "stops", "stations", "nodes"):
        subgraph = own
        stop_ids = own.stops["id"]
    else:
        raise folder.missing("stops", ", nor a file in the AP format, and study.toml names no network")

    scenarios = [DemandScenario(*each) for each in read_demand_scenarios(folder, stop_ids)]
    if not scenarios and not len(subgraph.demand):
        raise folder.missing("demand", ", and no stored network gives it demand")
    existing = read_existing_track(folder, subgraph.by_station().stops["id"])
    return HubStudy(subgraph, settings, scenarios, existing)
