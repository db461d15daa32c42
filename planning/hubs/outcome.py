"""A design as the fields of a result."""

from typing import Any

import numpy as np

from planning.hubs.check import check_hubs
from planning.hubs.methods import Found
from planning.hubs.operation import Operation
from planning.hubs.problem import Problem
from planning.inputs.ground import described
from planning.solving.solver import relative_gap

_FULL = 1 - 1e-6


def figures(problem: Problem, found: Found) -> dict[str, Any]:
    """What is told of every design, once it has passed the check."""
    operation = found.operation
    names = [stop["id"] for stop in problem.stops]
    carried = float(problem.probabilities @ operation.served.sum(axis=1))
    result = {
        "status": "optimal" if found.is_proved else "feasible",
        "bound": found.bound,
        "gap": relative_gap(operation.objective, found.bound),
        "objective": operation.objective,
        "profit": operation.profit,
        "serviceHours": operation.hours,
        "passengers": carried,
        "shareServed": carried / float(problem.mean_demand.sum()),
        "hubLines": [[names[stop] for stop in line] for line in operation.design.hub_lines],
        "spokeLines": [[names[stop] for stop in line] for line in operation.design.spoke_lines],
        "profitBreakdown": operation.money,
    }
    check_hubs(problem, result, operation)
    return result


def details(problem: Problem, operation: Operation) -> dict[str, Any]:
    """What is told only of the chosen design: its limits, scenarios, stops and edges."""
    edges = _edges(problem, operation)
    return {
        "bindingLimits": _binding_limits(problem, operation, edges),
        "transferSeconds": problem.settings.transfer_hours * 3600,
        "scenarios": _scenarios(problem, operation),
        "stops": _stops(problem, operation),
        "edges": edges,
    }


def _scenarios(problem: Problem, operation: Operation) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "probability": float(problem.probabilities[row]),
            "demand": float(problem.demand[row].sum()),
            "passengers": float(operation.served[row].sum()),
        }
        for row, name in enumerate(problem.scenarios)
    ]


def _stops(problem: Problem, operation: Operation) -> list[dict[str, Any]]:
    design = operation.design
    roles = dict.fromkeys(design.hubs, "hub") | dict.fromkeys(design.spoke_stations, "spoke")
    carried = problem.probabilities @ operation.served
    riders = np.bincount(operation.pairs.ravel(), np.repeat(carried, 2), len(problem.stops))
    wanted = problem.mean_demand.sum(axis=0) + problem.mean_demand.sum(axis=1)
    return [
        described(stop)
        | {"role": roles.get(row), "demand": float(wanted[row]), "passengers": float(riders[row])}
        for row, stop in enumerate(problem.stops)
    ]


def _edges(problem: Problem, operation: Operation) -> list[dict[str, Any]]:
    hubs = [(ends, "hub", problem.settings.hub) for ends in operation.design.hub_edges]
    spokes = [(ends, "spoke", problem.settings.spoke) for ends in operation.design.spoke_edges]
    return [
        {
            "from": problem.stops[ends[0]]["id"],
            "to": problem.stops[ends[1]]["id"],
            "tier": name,
            "km": float(problem.km[ends]),
            "seconds": float(problem.km[ends] / tier.speed_kmh * 3600),
            "existing": bool(problem.existing[ends]),
            "capacity": tier.capacity if "capacity" in tier.model_fields_set else None,
            "loads": loads.tolist(),
        }
        for (ends, name, tier), loads in zip([*hubs, *spokes], operation.loads.T, strict=True)
    ]


def _binding_limits(problem: Problem, operation: Operation, edges: list[dict[str, Any]]) -> list[str]:
    settings = problem.settings
    design = operation.design
    limits = []
    for name, tier, lines, most_stops in (
        ("hub", settings.hub, design.hub_lines, settings.hub.max_stations),
        ("spoke", settings.spoke, design.spoke_lines, settings.spoke.max_stations + 1),
    ):
        own = [edge for edge in edges if edge["tier"] == name]
        longest = sum(len(line) == most_stops for line in lines)
        full = sum(max(edge["loads"]) >= tier.capacity * _FULL for edge in own)
        if lines and len(lines) == tier.lines:
            limits.append(f"Every {name} line that is allowed ({tier.lines}) is built.")
        if longest:
            limits.append(
                f"{name.capitalize()} lines at their limit of {tier.max_stations} "
                f"stations: {longest} of {len(lines)}."
            )
        if full:
            limits.append(f"{name.capitalize()} edges that are full in some scenario: {full} of {len(own)}.")
    return limits
