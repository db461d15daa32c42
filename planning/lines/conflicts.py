"""Why a study has no plan, in the planner's terms."""

from collections.abc import Sequence

import numpy as np

from planning.inputs.vehicles import plural
from planning.lines.model import Supply
from planning.lines.pool import Candidate
from planning.lines.study import LineStudy
from planning.lines.tracks import Tracks
from planning.solving.model import Sum
from planning.solving.solver import Solver


def link_conflicts(study: LineStudy, tracks: Tracks, pool: Sequence[Candidate]) -> list[str]:
    """Those that show on one link alone."""
    vehicles = plural(study.vehicle)
    largest: dict[tuple[str, str], float] = {}
    for candidate in pool:
        for link in tracks.links_on(candidate.paths):
            largest[link] = max(largest.get(link, 0), candidate.type.capacity)
    conflicts = []
    for link, load in tracks.load.items():
        if not load:
            continue
        if link not in largest:
            conflicts.append(
                f"No candidate line runs on link {tracks.link_name(link)}, "
                f"which {_people(load)} passengers use."
            )
            continue
        seats = largest[link] * np.floor(tracks.max_trains[link])
        if seats < load:
            conflicts.append(
                f"Link {tracks.link_name(link)} is too narrow for its demand: "
                f"{tracks.max_trains[link]:g} {vehicles} of {largest[link]:g} seats carry "
                f"{_people(seats)} of its {_people(load)} passengers. "
                f"It needs {np.ceil(load / largest[link]):g} {vehicles}."
            )
    return conflicts


def joint_conflicts(solver: Solver, study: LineStudy, tracks: Tracks, pool: Sequence[Candidate]) -> list[str]:
    """Let the limits stretch, and see which must. Trains, easier to come by than track, go first."""
    settings = study.settings
    vehicles = plural(study.vehicle)
    solver.restart_clock()
    supply = Supply(tracks, pool, settings, elastic=True)
    stretch = Sum.of(supply.extra_trains) + Sum.of(supply.extra_runs, 1e4)
    solution = solver.minimise(supply.model, stretch, "Finding which limits conflict", share=0.2, gap=0.02)
    if not solution.found:
        return ["The fleet, the links' limits and any budget cannot all hold."]

    runs = np.rint(solution.values[supply.extra_runs]).tolist()
    trains = np.rint(solution.values[supply.extra_trains]).tolist()
    conflicts = [
        f"Link {tracks.link_name(link)} is too narrow for the lines that must cross it to serve others. "
        f"{extra:g} more {vehicles} there would do."
        for link, extra in zip(supply.links, runs, strict=True)
        if extra
    ]
    wanted = [
        f"{extra:g} more of type {kind.name} (it has {kind.trains:g})"
        for kind, extra in zip(supply.types, trains, strict=True)
        if extra
    ]
    if wanted:
        often = f" at least every {settings.longest_headway:g} minutes" if settings.longest_headway else ""
        conflicts.append(
            f"The fleet is too small to seat everyone{often}. "
            f"Enough {vehicles} would be {' and '.join(wanted)}."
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


def _people(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 else f"{count:.2g}"
