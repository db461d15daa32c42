"""Where a study comes from: its folder, and any stored network that it names."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from graph import Network, Selection, Subgraph, open_store
from loaders.studies.folder import StudyFolder
from planning import StudyError
from planning.inputs.settings import StudySettings

Address = str | os.PathLike[str] | None
Settings = TypeVar("Settings", bound=StudySettings)


class Stored(NamedTuple):
    network: Network
    subgraph: Subgraph  # within the study's modes, routes and bbox


@dataclass(frozen=True)
class StudySource:
    folder: StudyFolder
    overrides: Sequence[str]
    store: Address

    def settings(self, model: type[Settings]) -> Settings:
        """study.toml with the overrides, checked."""
        where = "study.toml or --set" if self.overrides else "study.toml"
        return model.parse(self.folder.settings(self.overrides), where)

    def stored(self, settings: StudySettings, in_place_of: Sequence[str]) -> Stored | None:
        """The network that the settings name, if any. The folder may then have none of those tables."""
        if not settings.network:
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
        if not len(subgraph.links):
            raise StudyError(
                f"No link of network {settings.network!r} is within the study's modes, routes and bbox."
            )
        return Stored(network, subgraph)
