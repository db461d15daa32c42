"""Jobs in a folder's store. They have a file of their own, so that their heartbeats hold up no load."""

import json
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from graph.stores.jobs import Job, JobLog, State

_CREATE = """
CREATE TABLE IF NOT EXISTS jobs (id TEXT PRIMARY KEY, record TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS files (job TEXT, name TEXT, content BLOB NOT NULL, PRIMARY KEY (job, name));
"""
_ALL = "SELECT record FROM jobs ORDER BY rowid DESC"
_IN_STATE = "SELECT record FROM jobs WHERE json_extract(record, '$.state') = ? ORDER BY rowid DESC"
_ONE = "SELECT record FROM jobs WHERE id = ?"
_FILES = "SELECT name, content FROM files WHERE job = ? AND instr(name, ?) = 1"


class EmbeddedJobs(JobLog):
    def __init__(self, path: Path, guard: Callable[[], AbstractContextManager[object]]) -> None:
        """`guard` checks the store's format, and makes its errors clear."""
        self._path = path
        self._guard = guard

    def all(self, state: State | None = None) -> list[Job]:
        rows = self._select(_IN_STATE, state) if state else self._select(_ALL)
        return [_job(record) for (record,) in rows]

    def get(self, job_id: str) -> Job | None:
        rows = self._select(_ONE, job_id)
        return _job(rows[0][0]) if rows else None

    def add(self, job: Job, files: Mapping[str, bytes]) -> None:
        with self._transaction() as log:
            _write(log, job, files)

    def change(self, seen: Job, files: Mapping[str, bytes] | None = None, /, **changes: Any) -> Job | None:
        with self._transaction() as log:
            row = log.execute(_ONE, (seen.id,)).fetchone()
            if row is None:
                return None
            job = _job(row[0])
            if job.state != seen.state or job.attempt != seen.attempt:
                return None
            changed = replace(job, **changes)
            _write(log, changed, files or {})
            return changed

    def files(self, job_id: str, prefix: str) -> dict[str, bytes]:
        return dict(self._select(_FILES, job_id, prefix))

    def delete(self, job_id: str) -> None:
        with self._transaction() as log:
            log.execute("DELETE FROM jobs WHERE id = ?", (job_id,))
            log.execute("DELETE FROM files WHERE job = ?", (job_id,))

    def _select(self, statement: str, *parameters: str) -> list[Any]:
        with self._guard():
            if not self._path.exists():  # reading creates nothing
                return []
            with self._connection() as log:
                return log.execute(statement, parameters).fetchall()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._guard():
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._connection() as log, log:
                log.execute("BEGIN IMMEDIATE")
                yield log

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self._path, timeout=30)) as log:
            log.executescript(_CREATE)
            yield log


def _job(record: str) -> Job:
    return Job.from_record(json.loads(record))


def _write(log: sqlite3.Connection, job: Job, files: Mapping[str, bytes]) -> None:
    log.execute(
        "INSERT INTO jobs VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET record = excluded.record",
        (job.id, json.dumps(job.to_record())),
    )
    rows = [(job.id, name, content) for name, content in files.items()]
    log.executemany("INSERT OR REPLACE INTO files VALUES (?, ?, ?)", rows)
