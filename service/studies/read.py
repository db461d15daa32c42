"""Any kind of study, from its folder or from DataFrames."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from loaders import Findings
from loaders.studies.folder import Overrides, StudyFolder
from loaders.tables.source import TableSource
from planning import StudyError
from service.studies.register import KINDS, load_kind
from service.studies.source import Address, StudySource


def read_study(
    kind: str,
    path: str | os.PathLike[str] | Mapping[str, TableSource] | None = None,
    overrides: Overrides = (),
    *,
    store: Address = None,
    encoding: str | None = None,
    settings: Mapping[str, Any] | None = None,
    **tables: TableSource,
) -> tuple[Any, Findings]:
    """The study that the kind's planner takes, and the warnings about its files.

    `overrides` are like ["time_limit=60"], and `settings` like {"time_limit": 60}; either is over study.toml.
    `tables` are DataFrames or files, like fleet=frame, in place of the folder's. Then `path` is optional.
    """
    if kind not in KINDS:
        raise StudyError(f"The kinds of study are {', '.join(KINDS)}, not {kind!r}.")
    if settings and overrides:
        raise StudyError("Give overrides or settings, not both.")
    if isinstance(path, Mapping):
        folder = StudyFolder(None, encoding, {**path, **tables})
    else:
        folder = StudyFolder(None if path is None else Path(path), encoding, tables)
    study = load_kind(kind).read(StudySource(folder, settings or overrides, store))
    folder.name_unused()
    return study, folder.report.findings
