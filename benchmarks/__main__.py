import argparse
import importlib
import os
import platform
import tempfile
from pathlib import Path

import psutil

from graph.support.cores import usable_cores

PARTS = (
    "mixed",
    "queries",
    "journeys",
    "http",
    "motis",
    "live",
    "scale",
    "country",
    "links",
    "planning",
    "hubs",
    "headways",
    "route_sets",
    "redesign",
    "cities",
    "access",
    "riders",
    "sketches",
    "streets",
    "maps",
    "first_run",
)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[2] / "shared")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    if not (arguments.data / "data").is_dir():
        parser.error(f"{arguments.data} has no reference data; docs/performance.md lists what it needs")
    memory = psutil.virtual_memory().total / 2**30
    print(
        f"{usable_cores()} cores, {memory:.0f} GiB, {platform.machine()}, Python {platform.python_version()}"
    )
    for part in arguments.parts or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            os.environ.update(MASIR_CACHE=f"{scratch}/cache", MASIR_NEO4J_HOME=f"{scratch}/neo4j")
            importlib.import_module(f"benchmarks.{part}").run(arguments.data, Path(scratch))


if __name__ == "__main__":
    main()
