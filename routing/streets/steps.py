"""Turn-by-turn steps: as few as a rider needs, from a path's many pieces."""

import math
from dataclasses import dataclass

from graph.model.streets.arrays import WALK_PACE, Singles
from graph.model.streets.travel import Path
from routing.api.answer import Step, Turn
from routing.streets.compile import Streets

_SHORTEST = 20  # metres; less than this, like a crossing, is part of the step before
_REAL_TURN = 50  # degrees
_SIGHT = 12 / 111_195  # degrees of latitude, over which a direction is judged
_ALWAYS_TOLD: dict[str, Turn] = {"steps": "STAIRS", "elevator": "ELEVATOR"}
_TURNS: tuple[tuple[int, Turn, Turn], ...] = (
    (25, "CONTINUE", "CONTINUE"),
    (55, "SLIGHTLY_LEFT", "SLIGHTLY_RIGHT"),
    (120, "LEFT", "RIGHT"),
    (165, "HARD_LEFT", "HARD_RIGHT"),
    (181, "UTURN_LEFT", "UTURN_RIGHT"),
)

Points = list[list[float]]


@dataclass(slots=True)
class _Run:
    """Pieces that need no instruction between them."""

    name: int
    kind: str
    is_roundabout: bool
    is_pushed: bool
    point: int
    metres: float

    @property
    def sign(self) -> tuple[object, ...]:
        if self.is_roundabout:
            return (self.is_pushed,)
        return self.name, _ALWAYS_TOLD.get(self.kind), self.is_pushed


def steps_of(path: Path, streets: Streets, bicycle_paces: Singles | None) -> list[Step]:
    """The gaps to and from the streets count with the first and last step."""
    points: Points = path.points.tolist()
    runs = _joined(_pieces(path, streets, bicycle_paces), points)
    runs = _joined(_without_short_ones(runs), points)
    runs[0].metres += path.gaps[0]
    runs[-1].metres += path.gaps[1]

    steps: list[Step] = []
    travelled = 0.0
    for run in runs:
        point = run.point if steps else 0
        step: Step = {
            "relativeDirection": _instruction(run, points) if steps else "DEPART",
            "heading": round(_heading(points, run.point, 1)) % 360,
            "streetName": streets.names[run.name] or None,
            "streetKind": run.kind,
            "distance": round(travelled + run.metres) - round(travelled),  # so that they add up to the leg's
            "lat": round(points[point][0], 6),
            "lon": round(points[point][1], 6),
            "point": point,
        }
        if run.is_pushed:
            step["pushed"] = True
        steps.append(step)
        travelled += run.metres
    return steps


def _pieces(path: Path, streets: Streets, bicycle_paces: Singles | None) -> list[_Run]:
    signs = streets.signs
    pieces = []
    for start, end, street, point in path.pieces.tolist():
        arc = 2 * street + (end < start)
        is_pushed = bicycle_paces is not None and bicycle_paces.item(arc) > WALK_PACE / 2
        kind = streets.kinds[signs.kind.item(street)]
        is_roundabout = signs.is_roundabout.item(street)
        pieces.append(_Run(signs.name.item(street), kind, is_roundabout, is_pushed, point, abs(end - start)))
    return [piece for piece in pieces if piece.metres or piece.kind == "elevator"] or pieces[:1]


def _joined(runs: list[_Run], points: Points) -> list[_Run]:
    joined = runs[:1]
    for run in runs[1:]:
        last = joined[-1]
        if run.sign == last.sign and (run.is_roundabout or abs(_turn_at(points, run.point)) < _REAL_TURN):
            if run.metres > last.metres:
                last.kind = run.kind
            last.metres += run.metres
        else:
            joined.append(run)
    return joined


def _without_short_ones(runs: list[_Run]) -> list[_Run]:
    kept: list[_Run] = []
    before_the_first = 0.0
    for run in runs:
        if run.metres >= _SHORTEST or run.kind in _ALWAYS_TOLD or run.is_roundabout:
            kept.append(run)
        elif kept:
            kept[-1].metres += run.metres
        else:
            before_the_first += run.metres
    if not kept:
        longest = max(runs, key=lambda run: run.metres)
        longest.metres = before_the_first
        return [longest]
    kept[0].metres += before_the_first
    return kept


def _instruction(run: _Run, points: Points) -> Turn:
    turn = _turn_at(points, run.point)
    if run.is_roundabout:  # one that is entered by turning right runs against the clock
        return "CIRCLE_COUNTERCLOCKWISE" if turn > 0 else "CIRCLE_CLOCKWISE"
    if run.kind in _ALWAYS_TOLD:
        return _ALWAYS_TOLD[run.kind]
    _, left, right = next(row for row in _TURNS if abs(turn) < row[0])
    return left if turn < 0 else right


def _turn_at(points: Points, point: int) -> float:
    """In degrees, to the right."""
    return (_heading(points, point, 1) - _heading(points, point, -1)) % 360 - 180


def _heading(points: Points, point: int, direction: int) -> float:
    """Towards the first point in that direction that is out of reach of a kerb's kinks."""
    lat, lon = points[point]
    narrowing = math.cos(math.radians(lat))
    north = 0.0
    east = 0.0
    for other in range(point + direction, len(points) - 1 if direction > 0 else 0, direction):
        north = points[other][0] - lat
        east = (points[other][1] - lon) * narrowing
        if math.hypot(north, east) >= _SIGHT:
            break
    return math.degrees(math.atan2(east, north))
