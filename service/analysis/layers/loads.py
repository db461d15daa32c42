"""Today's riders on each link."""

from collections import defaultdict

import numpy as np

from planning.riders.outcome import link_loads, route_name
from service.analysis.geojson import Json, feature, line_of
from service.analysis.layers.lacking import layer, without_timetable
from service.analysis.sketch.drawing_board import DrawingBoard, Trial
from service.analysis.sketch.judge import described_trial


def loads_layer(board: DrawingBoard, trial: Trial) -> Json:
    """One feature for each direction between two stops, with all its routes together. The fullest is last."""
    if empty := without_timetable(board.version):
        return empty
    today = board.today(trial)
    routes = board.network["routes"].to_pylist()
    stops = board.network["stops"].select(["id", "name"]).to_pylist()
    shared = defaultdict(list)
    for (route, first, second), load in link_loads(today.assignment).items():
        shared[first, second].append((routes[route], load))

    features = []
    for (first, second), loads in shared.items():
        loads.sort(key=lambda each: -each[1]["riders"])
        riders = sum(load["riders"] for _, load in loads)
        runs = sum(load["runs"] for _, load in loads)
        properties = {
            "from": stops[first]["id"],
            "to": stops[second]["id"],
            "fromName": stops[first]["name"],
            "toName": stops[second]["name"],
            "riders": riders,
            "runs": runs,
            "ridersPerVehicle": riders / runs,
            "routes": list(dict.fromkeys(route_name(route) for route, _ in loads)),
        }
        features.append(feature(_geometry(board, first, second, loads[0][0]["mode"]), properties))
    features.sort(key=lambda each: each["properties"]["riders"])
    most = features[-1]["properties"]["riders"]
    return layer(board.version, features, **described_trial(board, today, trial), most=most)


def _geometry(board: DrawingBoard, first: int, second: int, mode: str) -> Json | None:
    today = board.courses.today
    run = today.run_between(first, second, mode)
    points = today.path(run.first_call, run.last_call) if run else today.points[[first, second]]
    return None if np.isnan(points).any() else line_of(points.tolist())
