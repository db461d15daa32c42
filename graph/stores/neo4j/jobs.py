"""Jobs in the graph: (:Job)-[:HAS_FILE]->(:JobFile {name, content})."""

from collections.abc import Callable, Mapping
from typing import Any

from graph.stores.jobs import Job, JobLog, State
from graph.stores.neo4j.connection import BULK, Connection
from graph.stores.neo4j.marks import let_go

_ALL = """
MATCH (job:MasirJob) WHERE $state IS NULL OR job.state = $state
RETURN properties(job) ORDER BY job.created DESC
"""
_WITH_FILES = """
FOREACH (file IN $files |
    MERGE (job)-[:HAS_FILE]->(kept:JobFile:MasirJobFile {name: file.name}) SET kept.content = file.content)
RETURN properties(job)
"""
# Setting anything first takes the job's lock, so that its state is read as it is.
_CHANGE = """
MATCH (job:MasirJob {id: $id}) SET job.changed = datetime()
WITH job WHERE job.state = $state AND job.attempt = $attempt
SET job += $changes
"""
_FILES = """
MATCH (:MasirJob {id: $id})-[:HAS_FILE]->(file:MasirJobFile) WHERE file.name STARTS WITH $prefix
RETURN file.name, file.content
"""
_DELETE = f"""
MATCH (job:MasirJob {{id: $id}}) SET job.changed = datetime()
WITH job
CALL {{ WITH job MATCH (job)-[edge:HAS_FILE]->(node:MasirJobFile) DELETE edge {let_go("JobFile")} }}
WITH job AS node {let_go("Job")}
"""


class Neo4jJobs(JobLog):
    def __init__(
        self, connection: Connection, prepare: Callable[[], None], catch_up: Callable[[], None]
    ) -> None:
        self._neo4j = connection
        self._prepare = prepare
        self._catch_up = catch_up

    def all(self, state: State | None = None) -> list[Job]:
        self._catch_up()
        records = self._neo4j.read(_ALL, state=state)
        return [Job.from_record(record) for (record,) in records if "id" in record]  # not one being deleted

    def get(self, job_id: str) -> Job | None:
        self._catch_up()
        return _first(self._neo4j.read("MATCH (job:MasirJob {id: $id}) RETURN properties(job)", id=job_id))

    def add(self, job: Job, files: Mapping[str, bytes]) -> None:
        self._prepare()
        self._neo4j.write(
            "CREATE (job:Job:MasirJob $record)" + _WITH_FILES,
            BULK,
            record=job.to_record(),
            files=_rows(files),
        )

    def change(self, seen: Job, files: Mapping[str, bytes] | None = None, /, **changes: Any) -> Job | None:
        self._catch_up()
        expected = {"id": seen.id, "state": seen.state, "attempt": seen.attempt}
        rows = _rows(files or {})
        records = self._neo4j.write(_CHANGE + _WITH_FILES, BULK, changes=changes, files=rows, **expected)
        return _first(records)

    def files(self, job_id: str, prefix: str) -> dict[str, bytes]:
        self._catch_up()
        records = self._neo4j.read(_FILES, BULK, id=job_id, prefix=prefix)
        return {name: bytes(content) for name, content in records}

    def delete(self, job_id: str) -> None:
        self._catch_up()
        self._neo4j.write(_DELETE, BULK, id=job_id)


def _rows(files: Mapping[str, bytes]) -> list[dict[str, Any]]:
    return [{"name": name, "content": content} for name, content in files.items()]


def _first(records: list[Any]) -> Job | None:
    if not records:
        return None
    (properties,) = records[0]
    if "id" not in properties:  # it is being deleted
        return None
    return Job.from_record(properties)
