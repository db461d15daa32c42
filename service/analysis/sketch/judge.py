"""What a sketch costs, who rides it, and who gains and loses."""

import datetime
from collections.abc import Mapping
from typing import Any

from graph import Store
from graph.model.map_credit import attribution_of
from graph.model.period import When
from planning.riders.demand import stored_table
from planning.riders.outcome import summary
from service.analysis.sketch.drawing_board import DrawingBoard, Side, Trial
from service.analysis.sketch.gains import gains
from service.analysis.sketch.lines import sketched_lines


def judge_sketch(
    store: Store,
    network: str,
    edits: Mapping[str, Any],
    *,
    date: datetime.date | str | None = None,
    start: When = None,
    end: When = None,
    trips: float | None = None,
    transfer_minutes: float = 5,
) -> dict[str, Any]:
    """Today beside the edited network, with nothing stored. docs/scenarios.md has the result."""
    version = store.current(network)
    board = DrawingBoard(version, store.read(version))
    return judge_on(board, edits, Trial(date, start, end, trips, transfer_minutes))


def judge_on(board: DrawingBoard, edits: Mapping[str, Any], trial: Trial) -> dict[str, Any]:
    sketch = board.sketched(edits)
    before = board.today(trial)
    after = board.beside(before, sketch.network)
    lines = sketched_lines(before, after, sketch.routes)
    idle = [
        f"Line {line['name']} has no run from {before.service.period}."
        for line in (feature["properties"] for feature in lines["features"])
        if line["after"] and not line["after"]["runs"]
    ]
    unseen = ["The assignment knows no fares, so theirs change no figure here."] if edits.get("fares") else []
    return {
        **described_trial(board, before, trial),
        "before": _figures(before),
        "after": _figures(after),
        **gains(board.network, before.assignment, after.assignment),
        "lines": lines,
        "warnings": [*sketch.warnings, *idle, *unseen],
    }


def described_trial(board: DrawingBoard, today: Side, trial: Trial) -> dict[str, Any]:
    """As an assignment's result states it."""
    table = stored_table(board.network)
    has_no_hours = table is not None and table["start_time"].null_count > 0
    return {
        "network": board.version.network,
        "version": board.version.id,
        **attribution_of(board.network),
        "period": today.service.period.described(),
        "demand": today.assignment.demand.described() | {"allInPeriod": has_no_hours and trial.trips is None},
        "transferMinutes": trial.transfer_minutes,
    }


def _figures(side: Side) -> dict[str, Any]:
    costs = {"vehicleHours": side.service.vehicle_hours(), "fleet": side.service.fleet()}
    return costs | summary(side.assignment)
