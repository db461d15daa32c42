"""The frontier of two objectives, by the epsilon-constraint method."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from planning.solving.model import Floats, Model, Sum
from planning.solving.rounding import ascending, exceeds
from planning.solving.solver import Solution, Solver

Plan = TypeVar("Plan")

# Of the first objective's range. It breaks ties, and must never outweigh a real difference.
_AUGMENTATION = 1e-6


class Point(NamedTuple, Generic[Plan]):
    first: float
    second: float
    plan: Plan


class Frontier(NamedTuple, Generic[Plan]):
    points: list[Point[Plan]]  # none beats another; by the second objective
    complete: bool  # every solve was proved, and no stretch was left unexplored


class _Stretch(NamedTuple):
    """Limits on the second objective that no point accounts for yet."""

    low: float
    high: float
    is_likely_empty: bool = False  # since its lower neighbour held no new point

    @property
    def limit(self) -> float:
        return self.high if self.is_likely_empty else (self.low + self.high) / 2


def halve(
    solver: Solver,
    ends: Sequence[Point[Plan]],
    best_within: Callable[[list[float], float], dict[float, Point[Plan]]],
    most_points: int,
    resolution: float,
) -> Frontier[Plan]:
    """Fill in between the two ends of a frontier. Both objectives are minimised.

    `best_within` takes limits on the second objective, and the share of the time that each may have. Every
    wave halves all the stretches left, widest first, so the points are evenly spread wherever it stops, and
    its solves are independent. The second objective counts in `resolution`s.
    """
    found = list(ends)
    stretches = [_Stretch(ends[0].second + resolution, ends[1].second - resolution)]
    while True:
        stretches = [each for each in stretches if each.low <= each.high + resolution / 2]
        wanted = most_points - len(undominated(found))
        if not stretches or wanted <= 0 or not solver.has_time:
            return Frontier(undominated(found), complete=not stretches)

        stretches.sort(key=lambda each: (round((each.low - each.high) / resolution, 3), each.low))
        wave = stretches[:wanted]
        stretches = stretches[wanted:]
        points = best_within([each.limit + resolution / 2 for each in wave], max(0.2, 1 / wanted))
        found += points.values()
        for stretch in wave:
            point = points.get(stretch.limit + resolution / 2)
            above = _Stretch(stretch.limit + resolution, stretch.high)
            if point is not None and point.second >= stretch.low - resolution / 2:
                below = _Stretch(stretch.low, min(point.second, stretch.limit) - resolution)
                stretches += [above, below]
            else:
                stretches.append(above._replace(is_likely_empty=True))


def sweep(
    solver: Solver,
    model: Model,
    first: Sum,
    second: Sum,
    read: Callable[[Floats], Point[Plan]],
    most_points: int,
    resolution: float,
) -> Frontier[Plan]:
    """The frontier of a programme. `read` gives a solution's true objectives."""
    found: list[tuple[Point[Plan], Floats]] = []
    proved = True

    def solve(objective: Sum, limits: list[float], share: float) -> dict[float, Point[Plan]]:
        nonlocal proved
        doing = f"The frontier: {len(undominated([point for point, _ in found]))} points so far"
        cases = [(limit, hint_within(limit)) for limit in limits]
        solved = solver.each(partial(_minimise_within, model, objective, second, doing), cases, doing, share)
        settled = [solution for _, solution in solved if solution.status in ("optimal", "infeasible")]
        if len(settled) < len(limits):
            proved = False

        points = {}
        for limit, solution in solved:
            if solution.found:
                points[limit] = read(solution.values)
                found.append((points[limit], solution.values))
        return points

    def hint_within(limit: float) -> Floats | None:
        within = [(point.first, values) for point, values in found if point.second <= limit]
        if not within:
            return None
        best = ascending([objective for objective, _ in within])[0]
        return within[int(best)][1]

    ends = [*solve(second, [math.inf], 0.25).values(), *solve(first, [math.inf], 0.25).values()]
    if len(ends) < 2:
        return Frontier(ends, complete=False)

    lowest, highest = ends
    first_range = max(abs(lowest.first - highest.first), 1e-9)
    second_range = max(highest.second - lowest.second, resolution)
    within = partial(solve, first + second * (_AUGMENTATION * first_range / second_range))
    # The least second objective was found with no regard to the first.
    least_limit = lowest.second + resolution / 2
    lowest = within([least_limit], 0.2).get(least_limit, lowest)
    _, exhausted = halve(solver, [lowest, highest], within, most_points, resolution)
    return Frontier(undominated([point for point, _ in found]), proved and exhausted)


def _minimise_within(
    model: Model, objective: Sum, second: Sum, doing: str, solver: Solver, case: tuple[float, Floats | None]
) -> tuple[float, Solution]:
    limit, hint = case
    return limit, solver.minimise(model.limited("epsilon", second, limit), objective, doing, hint=hint)


def undominated(found: Sequence[Point[Plan]]) -> list[Point[Plan]]:
    """Those that no other beats, by the second objective. Of points that tie in both, the first found."""
    order = ascending([round(point.second, 6) for point in found], [point.first for point in found])
    points: list[Point[Plan]] = []
    for index in order.tolist():
        if not points or exceeds(points[-1].first, found[index].first):
            points.append(found[index])
    return points
