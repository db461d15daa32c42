"""The frontier of two objectives, by the augmented epsilon-constraint method."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from planning.model import Floats, Model, Sum
from planning.solver import Solver

Plan = TypeVar("Plan")

_AUGMENTATION = (
    1e-6  # of the first objective's range; it breaks ties, and must never outweigh a real difference
)


class Point(NamedTuple, Generic[Plan]):
    first: float
    second: float
    plan: Plan


class Frontier(NamedTuple, Generic[Plan]):
    points: list[Point[Plan]]  # none beats another; by the second objective
    complete: bool  # every solve was proved, and no stretch was left unexplored


def sweep(
    solver: Solver,
    model: Model,
    first: Sum,
    second: Sum,
    read: Callable[[Floats], Point[Plan]],
    most_points: int,
    resolution: float,
) -> Frontier[Plan]:
    """Minimise both. `read` gives a solution's true objectives; the second counts in `resolution`s.

    The limit on the second objective always halves the widest stretch that is unexplored, so the points are
    evenly spread wherever the sweep stops, and are the whole frontier if it does not have to.
    """
    found: list[tuple[Point[Plan], Floats]] = []
    proved = True

    def solve(objective: Sum, limit: float | None = None) -> Point[Plan] | None:
        nonlocal proved
        within = [
            (point.first, index)
            for index, (point, _) in enumerate(found)
            if limit is None or point.second <= limit
        ]
        solution = solver.minimise(
            model if limit is None else model.limited("epsilon", second, limit),
            objective,
            f"The frontier: {len(_undominated(found))} points so far",
            share=max(0.2, 1 / max(1, most_points - len(found))) if limit is not None else 0.25,
            hint=found[min(within)[1]][1] if within else None,
        )
        proved &= solution.status in ("optimal", "infeasible")
        if solution.found:
            found.append((read(solution.values), solution.values))
        return found[-1][0] if solution.found else None

    lowest = solve(second)
    highest = solve(first) if solver.has_time else None
    if not lowest or not highest:
        return Frontier(_undominated(found), False)
    ranges = max(abs(lowest.first - highest.first), 1e-9), max(highest.second - lowest.second, resolution)
    augmented = first + second * (_AUGMENTATION * ranges[0] / ranges[1])

    # Each is the least and the greatest limit not yet accounted for, and whether halving it was fruitless.
    stretches = [(lowest.second, highest.second - resolution, False)]
    if solver.has_time and (end := solve(augmented, lowest.second + resolution / 2)):
        stretches = [(end.second + resolution, highest.second - resolution, False)]
    while (
        stretches := [each for each in stretches if each[0] <= each[1] + resolution / 2]
    ) and solver.has_time:
        if len(_undominated(found)) >= most_points:
            break
        low, high, fruitless = stretch = max(stretches, key=lambda each: each[1] - each[0])
        stretches.remove(stretch)
        limit = high if fruitless else (low + high) / 2
        point = solve(augmented, limit + resolution / 2)
        is_new = point is not None and point.second >= low - resolution / 2
        stretches.append((limit + resolution, high, not is_new))
        if point and is_new:
            stretches.append((low, min(point.second, limit) - resolution, False))
    return Frontier(_undominated(found), proved and not stretches)


def _undominated(found: list[tuple[Point[Plan], Floats]]) -> list[Point[Plan]]:
    points: list[Point[Plan]] = []
    for point in sorted(
        (point for point, _ in found), key=lambda point: (round(point.second, 6), point.first)
    ):
        if not points or point.first < points[-1].first - 1e-9 * max(1, abs(point.first)):
            points.append(point)
    return points
