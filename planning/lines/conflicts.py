"""Why a study has no plan, in the planner's terms."""

from collections.abc import Sequence

import numpy as np

from planning.lines.model import Supply
from planning.lines.pool import Candidate
from planning.lines.study import LineSettings
from planning.lines.tracks import Tracks, links_of
from planning.solving.model import Sum
from planning.solving.solver import Solver


def link_conflicts(tracks: Tracks, pool: Sequence[Candidate]) -> list[str]:
    """Those that show on one link alone."""
    largest: dict[tuple[str, str], float] = {}
    for candidate in pool:
        for link in links_of(candidate.stops):
            largest[link] = max(largest.get(link, 0), candidate.type.capacity)
    conflicts = []
    for link, load in tracks.load.items():
        if not load:
            continue
        if link not in largest:
            conflicts.append(
                f"No candidate line runs on link {'-'.join(link)}, which {load:,g} passengers use."
            )
            continue
        seats = largest[link] * np.floor(tracks.max_trains[link])
        if seats < load:
            conflicts.append(
                f"Link {'-'.join(link)} is too narrow for its demand: "
                f"{tracks.max_trains[link]:g} trains of {largest[link]:g} seats carry "
                f"{seats:,g} of its {load:,g} passengers. It needs {np.ceil(load / largest[link]):g} trains."
            )
    return conflicts


def joint_conflicts(
    solver: Solver, tracks: Tracks, pool: Sequence[Candidate], settings: LineSettings
) -> list[str]:
    """Let the limits stretch, and see which must. Trains, easier to come by than track, go first."""
    solver.restart_clock()
    supply = Supply(tracks, pool, settings, elastic=True)
    stretch = Sum.of(supply.extra_trains) + Sum.of(supply.extra_runs, 1e4)
    solution = solver.minimise(supply.model, stretch, "Finding which limits conflict", share=0.2, gap=0.02)
    if not solution.found:
        return ["The fleet, the links' limits and any budget cannot all hold."]

    runs = np.rint(solution.values[supply.extra_runs]).tolist()
    trains = np.rint(solution.values[supply.extra_trains]).tolist()
    conflicts = [
        f"Link {'-'.join(link)} is too narrow for the lines that must cross it to serve others. "
        f"{extra:g} more trains there would do."
        for link, extra in zip(supply.links, runs, strict=True)
        if extra
    ]
    wanted = [
        f"{extra:g} more of type {kind.name} (it has {kind.trains:g})"
        for kind, extra in zip(supply.types, trains, strict=True)
        if extra
    ]
    if wanted:
        conflicts.append(
            f"The fleet is too small to seat everyone. Enough trains would be {' and '.join(wanted)}."
        )
    if conflicts or settings.budget is None:
        return conflicts

    free = Supply(tracks, pool, settings.model_copy(update={"budget": None}))
    cheapest = solver.minimise(free.model, free.cost, "Finding the least cost", share=0.2)
    least = "least" if cheapest.status == "optimal" else "least found"
    return [
        f"The budget of {settings.budget:,g} is too small. The {least} cost of seating "
        f"everyone is {cheapest.objective:,.2f}."
    ]
