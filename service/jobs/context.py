"""What a job's task is given, and where the job's files are in the store."""

from concurrent.futures import Executor
from typing import Any, NamedTuple

from graph import Store
from graph.stores.jobs import Job
from graph.support.progress import Progress

STUDY = "study/"
TABLES_IN = "given/"  # each named after its field
RESULT = "result.json"
REPORT = "report.html"
TABLES_OUT = "tables/"

Options = dict[str, Any]


class Context(NamedTuple):
    store: Store
    job: Job
    progress: Progress
    executor: Executor | None
