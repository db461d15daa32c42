"""Any kind of study, from its folder."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from loaders import Finding
from loaders.studies.folder import StudyFolder
from planning import StudyError
from service.studies.register import KINDS, load_kind
from service.studies.source import Address, StudySource


def read_study(
    kind: str,
    path: str | os.PathLike[str],
    overrides: Sequence[str] = (),
    *,
    store: Address = None,
    encoding: str | None = None,
) -> tuple[Any, list[Finding]]:
    """The study that the kind's planner takes, and the warnings about its files.

    `overrides` are like "time_limit=60".
    """
    if kind not in KINDS:
        raise StudyError(f"The kinds of study are {', '.join(KINDS)}, not {kind!r}.")
    folder = StudyFolder(Path(path), encoding)
    study = load_kind(kind).read(StudySource(folder, overrides, store))
    return study, folder.report.findings
