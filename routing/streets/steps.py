"""Turn-by-turn steps: as few as a rider needs, from a path's many pieces."""

from dataclasses import dataclass
from typing import NamedTuple

from graph.model.streets.arrays import WALK_PACE, Singles
from graph.model.streets.travel import Path
from routing.api.answer import Step, Turn
from routing.streets.compile import Streets

_SHORTEST = 20  # metres; less than this, like a crossing, is part of the step before
_REAL_TURN = 50  # degrees
_ROUNDABOUT: Turn = "CIRCLE_CLOCKWISE"
_ALWAYS_TOLD: dict[str, Turn] = {"steps": "STAIRS", "elevator": "ELEVATOR"}
_TURNS: tuple[tuple[int, Turn, Turn], ...] = (
    (25, "CONTINUE", "CONTINUE"),
    (55, "SLIGHTLY_LEFT", "SLIGHTLY_RIGHT"),
    (120, "LEFT", "RIGHT"),
    (165, "HARD_LEFT", "HARD_RIGHT"),
    (181, "UTURN_LEFT", "UTURN_RIGHT"),
)


class _Sign(NamedTuple):
    name: int
    instruction: Turn | None  # of its own, whichever way it turns
    is_pushed: bool


@dataclass(slots=True)
class _Run:
    """Pieces that need no instruction between them."""

    sign: _Sign
    street: int  # of its longest piece
    longest: float
    metres: float
    point: int
    heading: float
    turn: float

    def takes_in(self, sign: _Sign, turn: float) -> bool:
        return sign == self.sign and (abs(turn) < _REAL_TURN or sign.instruction == _ROUNDABOUT)


def steps_of(path: Path, streets: Streets, bicycle_paces: Singles | None) -> list[Step]:
    """The gaps to and from the streets count with the first and last step."""
    runs = _without_short_ones(_runs(path, streets, bicycle_paces))
    runs[0].metres += path.gaps[0]
    runs[-1].metres += path.gaps[1]

    steps: list[Step] = []
    travelled = 0.0
    for run in runs:
        point = run.point if steps else 0
        lat, lon = path.points[point].tolist()
        step: Step = {
            "relativeDirection": _instruction(run) if steps else "DEPART",
            "heading": round(run.heading) % 360,
            "streetName": streets.names[streets.signs.name.item(run.street)] or None,
            "streetKind": streets.kinds[streets.signs.kind.item(run.street)],
            "distance": round(travelled + run.metres) - round(travelled),  # so that they add up to the leg's
            "lat": round(lat, 6),
            "lon": round(lon, 6),
            "point": point,
        }
        if run.sign.is_pushed:
            step["pushed"] = True
        steps.append(step)
        travelled += run.metres
    return steps


def _runs(path: Path, streets: Streets, bicycle_paces: Singles | None) -> list[_Run]:
    names, kinds, roundabouts = (column.data for column in streets.signs)
    runs: list[_Run] = []
    for start, end, street, point, heading, turn in path.pieces.tolist():
        metres = abs(end - start)
        is_pushed = (
            bicycle_paces is not None and bicycle_paces.item(2 * street + (end < start)) > WALK_PACE / 2
        )
        if roundabouts[street]:
            sign = _Sign(0, _ROUNDABOUT, is_pushed)
        else:
            sign = _Sign(names[street], _ALWAYS_TOLD.get(streets.kinds[kinds[street]]), is_pushed)
        if runs and (runs[-1].takes_in(sign, turn) or (not metres and sign.instruction != "ELEVATOR")):
            run = runs[-1]
            run.metres += metres
            if metres > run.longest:
                run.street = street
                run.longest = metres
        elif (
            runs and not runs[-1].metres and runs[-1].sign.instruction != "ELEVATOR"
        ):  # it set out from a junction
            runs[-1] = _Run(sign, street, metres, metres, point, heading, turn)
        else:
            runs.append(_Run(sign, street, metres, metres, point, heading, turn))
    return runs


def _without_short_ones(runs: list[_Run]) -> list[_Run]:
    kept: list[_Run] = []
    before_the_first = 0.0
    untold_turn = 0.0  # a turn is told from the step before, and not from the crossing between
    for run in runs:
        run.turn = (untold_turn + run.turn + 180) % 360 - 180
        is_told = run.metres >= _SHORTEST or run.sign.instruction is not None
        untold_turn = 0 if is_told else run.turn
        if kept and (not is_told or kept[-1].takes_in(run.sign, run.turn)):
            kept[-1].metres += run.metres
        elif is_told:
            kept.append(run)
        else:
            before_the_first += run.metres
    if not kept:
        kept.append(max(runs, key=lambda run: run.metres))
        kept[0].metres = 0
    kept[0].metres += before_the_first
    return kept


def _instruction(run: _Run) -> Turn:
    own = run.sign.instruction
    if own == _ROUNDABOUT and run.turn > 0:  # entered by turning right
        return "CIRCLE_COUNTERCLOCKWISE"
    _, left, right = next(row for row in _TURNS if abs(run.turn) < row[0])
    return own or (left if run.turn < 0 else right)
