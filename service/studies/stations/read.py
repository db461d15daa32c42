"""A station study from its folder, and from any stored network that it names."""

from dataclasses import replace

from loaders.studies.network import read_subgraph
from loaders.studies.stations import read_candidates
from loaders.studies.zones import read_zones
from planning import StationSettings, StationStudy
from service.studies.source import StudySource


def read_station_study(source: StudySource) -> StationStudy:
    folder = source.folder
    settings = source.settings(StationSettings)
    stored = source.stored(settings, in_place_of=("links", "existing"))
    # Zones come first: they cover the most ground, and so show best what x and y are in.
    file = folder.find("zones")
    zones = read_zones(file.source, folder.report, folder.encoding) if file else None
    subgraph = stored.subgraph if stored else read_subgraph(folder, "existing", "stops")
    if zones is None:
        if not subgraph or not len(subgraph.zones):
            raise folder.missing("zones", ", and no stored network gives it zones")
        zones = subgraph.zones
    baseline = source.baseline(settings, stored, zones=zones)
    if baseline:
        baseline = replace(baseline, has_hours=True, total=settings.total_demand)
    network = stored.network if stored else None
    return StationStudy(zones, settings, read_candidates(folder), subgraph, baseline, network)
