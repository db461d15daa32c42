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
    settings = problem.settings
    design = operation.design
    roles = dict.fromkeys(design.hubs, "hub") | dict.fromkeys(design.spoke_stations, "spoke")
    carried = problem.probabilities @ operation.served
    riders = np.bincount(operation.pairs.ravel(), np.repeat(carried, 2), len(problem.stops))
    wanted = problem.mean_demand.sum(axis=0) + problem.mean_demand.sum(axis=1)
    tiers = [("hub", settings.hub)] * len(design.hub_edges) + [("spoke", settings.spoke)] * len(
        design.spoke_edges
    )
    edges = [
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
        for ends, (name, tier), loads in zip(
            design.hub_edges + design.spoke_edges, tiers, operation.loads.T, strict=True
        )
    ]
    return {
        "bindingLimits": _binding_limits(problem, operation, edges),
        "transferSeconds": settings.transfer_hours * 3600,
        "scenarios": [
            {
                "name": name,
                "probability": float(chance),
                "demand": float(demand.sum()),
                "passengers": float(served.sum()),
            }
            for name, chance, demand, served in zip(
                problem.scenarios, problem.probabilities, problem.demand, operation.served, strict=True
            )
        ],
        "stops": [
            described(stop)
            | {"role": roles.get(row), "demand": float(wanted[row]), "passengers": float(riders[row])}
            for row, stop in enumerate(problem.stops)
        ],
        "edges": edges,
    }


def _binding_limits(problem: Problem, operation: Operation, edges: list[dict[str, Any]]) -> list[str]:
    settings = problem.settings
    design = operation.design
    limits = []
    for name, tier, lines in (
        ("hub", settings.hub, design.hub_lines),
        ("spoke", settings.spoke, design.spoke_lines),
    ):
        own = [edge for edge in edges if edge["tier"] == name]
        longest = sum(len(line) - (name == "spoke") == tier.max_stations for line in lines)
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
