"""What a kind of study supplies to the service."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from planning.drafts.records import PlanRecord
from planning.riders.baseline import Baseline
from service.reports.content import Reporter
from service.studies.source import StudySource

Study = TypeVar("Study")


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[Study]):
    """Its folder has one of these as `KIND`, and a study that runs as it is in example/."""

    study: type[Study]
    read: Callable[[StudySource], Study]
    solve: Callable[..., dict[str, Any]]
    """Takes the study, `progress`, `executor`, and whichever of `masir plan`'s options it names."""
    reporter: Reporter
    record: type[PlanRecord]
    """What a scenario is made from."""
    baseline: Callable[[Study], Baseline | None] | None = None
    """Today, as `StudySource.baseline` gave it. With one, the plan is ridden before it is reported."""
