"""Where a study comes from: its folder, and any stored network that it names."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import pyarrow as pa

from graph import Network, Selection, Subgraph, open_store
from graph.model.period import Period, choose_period
from loaders.studies.demand import read_demand
from loaders.studies.folder import Overrides, StudyFolder
from loaders.studies.zones import read_zones
from planning import StudyError
from planning.inputs.settings import StudySettings
from planning.riders.baseline import Baseline

Address = str | os.PathLike[str] | None
Settings = TypeVar("Settings", bound=StudySettings)


class Stored(NamedTuple):
    network: Network
    subgraph: Subgraph  # within the study's modes, routes and bbox


@dataclass(frozen=True)
class StudySource:
    folder: StudyFolder
    overrides: Overrides
    store: Address

    def settings(self, model: type[Settings]) -> Settings:
        """study.toml with the overrides, checked."""
        where = "study.toml or --set" if self.overrides else "study.toml"
        if self.folder.path is None:
            where = "The settings"
        return model.parse(self.folder.settings(self.overrides), where)

    def stored(self, settings: StudySettings, in_place_of: Sequence[str]) -> Stored | None:
        """The network that the settings name, if any. The folder may then have none of those tables."""
        if not settings.network:
            _refuse_hours(settings, "the study names no network")
            return None
        for table in in_place_of:
            if own := self.folder.find(table):
                raise StudyError(
                    f"The study has {own.name} and also names the network {settings.network!r}. Keep one."
                )
        with open_store(self.store) as store:
            version = store.current(settings.network)
            selection = Selection(modes=settings.modes, routes=settings.routes, bbox=settings.bbox)
            network = store.read(version)
            subgraph = store.subgraph(version, selection)
        if network.kind != "timetable":
            _refuse_hours(settings, f"{settings.network!r} is a link network")
        if not len(subgraph.links):
            raise StudyError(
                f"No link of network {settings.network!r} is within the study's modes, routes and bbox."
            )
        return Stored(network, subgraph)

    def baseline(
        self,
        settings: StudySettings,
        stored: Stored | None,
        *,
        period: Period | None = None,
        demand: pa.Table | None = None,
        zones: pa.Table | None = None,
    ) -> Baseline | None:
        """Today, if the study is of a stored timetable.

        A kind that has its own way to find the period, or to read the demand or the zones, gives them.
        """
        if stored is None or stored.network.kind != "timetable":
            return None
        folder = self.folder
        network = stored.network
        if zones is None and (file := folder.find("zones")):
            zones = read_zones(file.source, folder.report, folder.encoding)
        if zones is not None:
            network = network.with_tables({"zones": zones})
        if demand is None and (file := folder.find("demand")):
            demand = read_demand(file.source, network, folder.report, folder.encoding, network["zones"]["id"])
        period = period or choose_period(network, settings.date, settings.start, settings.end)
        return Baseline(network, period, settings.has_hours, demand)


def _refuse_hours(settings: StudySettings, cause: str) -> None:
    if settings.has_hours:
        raise StudyError(f"`from` and `to` are hours of a stored timetable, and {cause}.")
