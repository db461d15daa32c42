"""`make demo` in a fresh clone, with nothing downloaded or compiled, beside the first release's."""

import os
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from benchmarks.http import DIRECT
from benchmarks.measure import free_port, print_table

_REVISIONS = {"The first release": "8afd2a9", "This release": "HEAD"}
_PATHS = {
    "A journey (s)": "/api/v1/networks/example/plan?fromPlace=Airport&toPlace=University",
    "Every kernel (s)": "/readyz",
}


def run(data: Path, scratch: Path) -> None:
    rows = ({"Masir": name} | _demo(revision, scratch / revision) for name, revision in _REVISIONS.items())
    print_table("From `make demo`", rows)


def _demo(revision: str, folder: Path) -> dict[str, object]:
    clone = folder / "clone"
    subprocess.run(["git", "clone", "--quiet", Path(__file__).parents[1], clone], check=True)
    subprocess.run(["git", "checkout", "--quiet", "--detach", revision], cwd=clone, check=True)
    ours = ("MASIR_", "NUMBA_", "PYTHONPATH")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    environment |= {"XDG_CACHE_HOME": str(folder / "cache"), "XDG_DATA_HOME": str(folder / "data")}
    bind = f"127.0.0.1:{free_port()}"
    command = f"make .venv/installed && .venv/bin/masir demo --bind {bind}"  # `make demo`, on a free port
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    started = time.perf_counter()
    with (folder / "log").open("w") as log:
        demo = subprocess.Popen(
            command, shell=True, cwd=clone, env=environment, stdout=log, stderr=log, start_new_session=True
        )
    row: dict[str, object] = {}
    try:
        for title, path in _PATHS.items():
            while not _answers(f"http://{bind}{path}"):
                if demo.poll() is not None:
                    raise RuntimeError((folder / "log").read_text())
                time.sleep(0.2)
            row[title] = f"{time.perf_counter() - started:.0f}"
    finally:
        with suppress(ProcessLookupError):
            os.killpg(demo.pid, signal.SIGTERM)
        demo.wait()
    return row


def _answers(url: str) -> bool:
    with suppress(OSError), DIRECT.open(url):
        return True
    return False
