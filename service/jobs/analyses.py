"""Analyses of a stored network as jobs. A new one is a line in `_WORK`, and a form in api/analyses.py."""

import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

from graph import MasirError
from service.jobs.context import TABLES_IN, Context, Options

# By the kind of job. Each takes the store, its form's fields by name, `progress` and `executor`, and returns
# a result that has a report. An uploaded table is given to it as a path.
_WORK = {
    "access": "service.analysis.access.measure:measure_access",
    "assignment": "service.analysis.assignment.assign:assign_demand",
    "demand": "service.analysis.demand.estimate:demand_job",
    "matrix": "service.analysis.matrix.forms:matrix_job",
}


def is_analysis(kind: str) -> bool:
    return kind in _WORK


def run_analysis(context: Context, options: Options) -> dict[str, Any]:
    store, job, progress, executor = context
    module, function = _WORK[job.kind].split(":")
    work = getattr(import_module(module), function)
    with tempfile.TemporaryDirectory() as folder:
        tables = {}
        for name, content in store.jobs.files(job.id, TABLES_IN).items():
            path = Path(folder, name.removeprefix(TABLES_IN))
            path.write_bytes(content)
            tables[path.stem] = path
        try:
            return dict(work(store, **options, **tables, progress=progress, executor=executor))
        except MasirError as error:
            raise MasirError(str(error).replace(f"{folder}/", "")) from error
