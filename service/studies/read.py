"""A study's folder, and any stored network that it names, as the study that a model takes."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from graph import Network, Selection, Subgraph, open_store
from graph.model.workings import busiest_day, workings_on
from loaders import Finding
from loaders.studies.demand import read_demand
from loaders.studies.folder import StudyFolder
from loaders.studies.hubs import read_ap, read_demand_scenarios, read_existing_track
from loaders.studies.lines import read_fleet, read_pool
from loaders.studies.network import read_subgraph
from loaders.studies.stations import read_candidates
from loaders.studies.zones import read_zones
from planning import (
    HeadwaySettings,
    HeadwayStudy,
    HubSettings,
    HubStudy,
    LineSettings,
    LineStudy,
    StationSettings,
    StationStudy,
    StudyError,
)
from planning.hubs.study import DemandScenario
from planning.inputs.settings import StudySettings
from planning.lines.study import RunningLine
from service.studies.headways.read import headway_study

Study = HeadwayStudy | HubStudy | LineStudy | StationStudy
Address = str | os.PathLike[str] | None


def read_study(
    kind: str,
    path: str | os.PathLike[str],
    overrides: Sequence[str] = (),
    *,
    store: Address = None,
    encoding: str | None = None,
) -> tuple[Study, list[Finding]]:
    """The study, and the warnings about its files. `overrides` are like "time_limit=60"."""
    if kind not in _READERS:
        raise StudyError(f"The kinds of study are {', '.join(_READERS)}, not {kind!r}.")
    folder = StudyFolder(Path(path), encoding)
    return _READERS[kind](folder, overrides, store), folder.report.findings


def _line_study(folder: StudyFolder, overrides: Sequence[str], address: Address) -> LineStudy:
    settings = LineSettings.parse(folder.settings(overrides), _where(overrides))
    today = list[RunningLine]()
    if settings.network:
        network, subgraph = _stored(address, folder, settings, "links", "existing")
        stop_ids = network["stops"]["id"]
        today = _todays_lines(network, settings, subgraph)
    else:
        own = read_subgraph(folder, "stops", "stations", "nodes")
        if own is None or not len(own.links):
            raise folder.missing("links", ", and study.toml names no network")
        subgraph = own
        stop_ids = own.stops["id"]
    if file := folder.find("demand"):
        subgraph = subgraph.with_demand(read_demand(file, stop_ids, folder.report, folder.encoding))
    fleet = read_fleet(folder)
    pool = read_pool(
        folder, subgraph.by_station().stops["id"].combine_chunks(), fleet["type"].combine_chunks()
    )
    return LineStudy(subgraph, fleet, settings, pool, today)


def _station_study(folder: StudyFolder, overrides: Sequence[str], address: Address) -> StationStudy:
    settings = StationSettings.parse(folder.settings(overrides), _where(overrides))
    if settings.network:
        subgraph: Subgraph | None = _stored(address, folder, settings, "links", "existing")[1]
    else:
        subgraph = read_subgraph(folder, "existing", "stops")
    if file := folder.find("zones"):
        zones = read_zones(file, folder.report, folder.encoding)
    elif subgraph and len(subgraph.zones):
        zones = subgraph.zones
    else:
        raise folder.missing("zones", ", and no stored network gives it zones")
    return StationStudy(zones, settings, read_candidates(folder), subgraph)


def _hub_study(folder: StudyFolder, overrides: Sequence[str], address: Address) -> HubStudy:
    settings = HubSettings.parse(folder.settings(overrides), _where(overrides))
    if settings.network:
        network, subgraph = _stored(address, folder, settings, "links")
        stop_ids = network["stops"]["id"]
    elif own := read_ap(folder) or read_subgraph(folder, "stops", "stations", "nodes"):
        subgraph = own
        stop_ids = own.stops["id"]
    else:
        raise folder.missing("stops", ", nor a file in the AP format, and study.toml names no network")
    scenarios = [DemandScenario(*each) for each in read_demand_scenarios(folder, stop_ids)]
    if not scenarios and not len(subgraph.demand):
        raise folder.missing("demand", ", and no stored network gives it demand")
    return HubStudy(
        subgraph, settings, scenarios, read_existing_track(folder, subgraph.by_station().stops["id"])
    )


def _headway_study(folder: StudyFolder, overrides: Sequence[str], address: Address) -> HeadwayStudy:
    settings = HeadwaySettings.parse(folder.settings(overrides), _where(overrides))
    return headway_study(
        folder, settings, _stored(address, folder, settings, "stops", "line") if settings.network else None
    )


_READERS: dict[str, Callable[[StudyFolder, Sequence[str], Address], Study]] = {
    "hubs": _hub_study,
    "lines": _line_study,
    "stations": _station_study,
    "headways": _headway_study,
}


def _stored(
    address: Address, folder: StudyFolder, settings: StudySettings, *rivals: str
) -> tuple[Network, Subgraph]:
    """The named network, and its selected part. `rivals` are the tables that it stands in for."""
    if own := next(filter(None, map(folder.find, rivals)), None):
        raise StudyError(
            f"The study has {own.name} and also names the network {settings.network!r}. Keep one."
        )
    with open_store(address) as store:
        version = store.current(settings.network or "")
        selection = Selection(modes=settings.modes, routes=settings.routes, bbox=settings.bbox)
        network = store.read(version)
        subgraph = store.subgraph(version, selection)
    if not len(subgraph.links):
        raise StudyError(
            f"No link of network {settings.network!r} is within the study's modes, routes and bbox."
        )
    return network, subgraph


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


def _where(overrides: Sequence[str]) -> str:
    return "study.toml or --set" if overrides else "study.toml"
