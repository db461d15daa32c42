"""Long work that was asked for over HTTP, as the store records it. Times are Unix seconds."""

import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Literal, Protocol, Self

State = Literal["queued", "running", "done", "failed", "cancelled", "interrupted"]

SILENT_SECONDS = 30  # without a heartbeat, after which a running job is taken to be dead


@dataclass(frozen=True, kw_only=True)
class Job:
    id: str
    kind: str
    title: str
    options: str  # JSON
    created: float
    state: State = "queued"
    attempt: int = 1
    started: float | None = None
    finished: float | None = None
    heartbeat: float | None = None
    doing: str | None = None
    share: float = 0
    outcome: str | None = None  # in a sentence: what was decided, or what went wrong

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls(**{field.name: record[field.name] for field in fields(cls) if field.name in record})

    def to_record(self) -> dict[str, Any]:
        return asdict(self)

    def as_seen_now(self) -> Self:
        """Interrupted, if its heartbeat has stopped: a machine that dies cannot record that it has."""
        silence = time.time() - (self.heartbeat or 0)
        if self.state == "running" and silence > SILENT_SECONDS:
            return replace(self, state="interrupted", outcome="The machine that ran it has gone silent.")
        return self


class JobLog(Protocol):
    """Jobs, each with named files. Safe across threads and machines."""

    def all(self, state: State | None = None) -> list[Job]:
        """The newest first."""

    def get(self, job_id: str) -> Job | None: ...

    def add(self, job: Job, files: Mapping[str, bytes]) -> None: ...

    def change(self, seen: Job, files: Mapping[str, bytes] | None = None, /, **changes: Any) -> Job | None:
        """In one transaction, and only if the job is still in the state and attempt that were seen."""

    def files(self, job_id: str, prefix: str) -> dict[str, bytes]:
        """Those whose names start so."""

    def delete(self, job_id: str) -> None: ...
