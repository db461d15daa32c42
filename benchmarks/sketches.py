"""Sketches on real cities, in processor time: the first, with today's side, and then one of each kind."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import masir, print_table
from graph import Store, open_store
from graph.support.progress import silent
from service import assign_demand
from service.analysis.sketch.drawing_board import DrawingBoard, Trial
from service.analysis.sketch.judge import judge_on
from service.analysis.sketch.save import save_sketch

_TURNS = 3


def run(data: Path, scratch: Path) -> None:
    kaunas = data / "data/gtfs/kaunas.zip"
    poa = data / "data/streets/poa"
    morning = Trial("2018-07-10", "07:00", "09:00")
    cities = {
        "Kaunas": (morning, [kaunas, "--demand", data / "cases/redesign/kaunas/demand.csv"]),
        "Kaunas, estimated demand": (morning, [kaunas]),
        "Porto Alegre, zones and streets": (
            Trial("2019-05-13", "13:00", "15:00"),
            [*sorted(poa.glob("*.zip")), poa / "poa_osm.pbf", "--zones", poa / "poa_hexgrid.csv"],
        ),
    }

    def rows() -> Iterator[dict[str, object]]:
        for number, (city, (trial, sources)) in enumerate(cities.items()):
            name = f"city-{number}"
            masir("load", *sources, "--name", name, "--store", scratch / "store")
            with open_store(scratch / "store") as store:
                yield {"City": city} | _measured(store, name, trial)

    print_table("Sketches, in seconds of processor time", rows())


def _measured(store: Store, name: str, trial: Trial) -> dict[str, object]:
    started = time.process_time()
    version = store.current(name)
    board = DrawingBoard(version, store.read(version))
    judge_on(board, {}, trial)
    row: dict[str, object] = {"Today": f"{time.process_time() - started:.2f}"}

    sketches = _sketches(board)
    sketches["All five"] = {kind: edits for each in sketches.values() for kind, edits in each.items()}
    for label, edits in sketches.items():
        seconds = []
        for _ in range(_TURNS):
            started = time.process_time()
            judged = judge_on(board, edits, trial)
            seconds.append(time.process_time() - started)
        row[label] = f"{np.median(seconds):.2f}"

    save_sketch(store, "saved", name, sketches["All five"], trial, silent)
    assigned = assign_demand(store, "saved", date=trial.date, start=trial.start, end=trial.end)
    figures = ("vehicleHours", "fleet", "meanMinutes", "meanChanges", "boardings")
    apart = max(abs(judged["after"][figure] / assigned[figure] - 1) for figure in figures)
    return row | {"Off `masir assign` by": f"{apart:.0e}" if apart else "0"}


def _sketches(board: DrawingBoard) -> dict[str, dict[str, Any]]:
    """On the busiest long bus routes. The new line follows the first, and cuts across to the second."""
    today = board.courses.today
    ways: dict[str, list[str]] = {}
    for pattern in np.argsort(-today.call_runs[today.offsets[:-1]], kind="stable").tolist():
        first, end = today.offsets[pattern : pattern + 2]
        if today.call_mode[first] == "BUS" and end - first >= 20:
            stops = [board.courses.kerbs.ids[stop] for stop in today.call_stop[first:end]]
            ways.setdefault(board.network["patterns"]["route_id"][pattern].as_py(), stops)
    routes = list(ways)
    one, other = list(ways.values())[:2]
    return {
        "Add a line": {"add_lines": [{"name": "New", "stops": one[:10] + other[-10:], "headway": 600}]},
        "Reroute": {"reroutes": [{"route": routes[0], "stops": [*one[:-4], other[3]]}]},
        "Speed": {"speeds": [{"route": routes[1], "factor": 1.2}]},
        "Headway": {"headways": [{"route": routes[2], "seconds": 300}]},
        "Remove": {"remove_routes": [routes[3]]},
    }
