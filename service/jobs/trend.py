"""How a redesign's best design compares with today as it goes. It is kept as a file of the job."""

import time
from contextlib import suppress
from typing import Any

import orjson

from graph import StoreError
from graph.stores.jobs import Job, JobLog

NOTE = (
    "The search's own estimate, on a sample of the trips. It judges routes by their frequencies and then the "
    "timetable by its minutes, so the two stages differ. The result has the figures as ridden."
)


class Trend:
    """A search has under a hundred rounds, and so the series is short."""

    def __init__(self, jobs: JobLog, job: Job) -> None:
        self._jobs = jobs
        self._job = job
        self._points: list[dict[str, Any]] = []

    def add(self, stage: str, share: float, minutes: float, today: float, keeps_limits: bool) -> None:
        self._points.append(
            {
                "seconds": round(time.time() - (self._job.started or self._job.created), 1),
                "share": round(share, 4),
                "stage": stage,
                "minutes": round(minutes, 3),
                "minutesToday": round(today, 3),
                "gain": round(1 - minutes / today, 5) if today else 0,
                "keepsLimits": keeps_limits,
            }
        )
        with suppress(StoreError):  # the search goes on while the store is away
            self._jobs.change(self._job, {_file(self._job): orjson.dumps(self._points)})


def trend_of(jobs: JobLog, job: Job) -> dict[str, Any] | None:
    if job.kind != "redesign":
        return None
    points = jobs.files(job.id, _file(job)).get(_file(job), b"[]")
    return {"estimated": True, "note": NOTE, "points": orjson.loads(points)}


def _file(job: Job) -> str:
    return f"trend/{job.attempt}.json"
