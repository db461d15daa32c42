"""A set of headways as the fields of a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from graph.support.jit import Floats
from planning.headways.anova import Anova, half_interval
from planning.headways.simulation import Replication
from planning.headways.study import HeadwaySettings
from planning.headways.surfaces import RESPONSES, Surfaces
from planning.solving.rounding import round_up


def relative_errors(predicted: Floats, days: Sequence[Replication]) -> Floats:
    """Of the two predicted means, against those of the days."""
    simulated = np.mean([day.responses for day in days], axis=0)
    return np.asarray(np.abs(predicted - simulated) / simulated)


def appraise(
    headways: Floats, surfaces: Surfaces, anova: Anova, days: Sequence[Replication]
) -> dict[str, Any]:
    """What the surfaces say of them, and what fresh days did if there are any."""
    predicted = surfaces.predict(headways)
    plan = {
        "headways": [int(each) if each.is_integer() else each for each in headways.tolist()],
        "predicted": _estimates(predicted, anova.half_intervals(headways)),
        "isExtrapolated": bool(np.abs(surfaces.region.coded(headways)).max() > 1 + 1e-9),
    }
    if not plan["isExtrapolated"]:
        plan["covariance"] = surfaces.covariance(headways).tolist()
    if len(days) >= 2:
        errors = dict(zip(RESPONSES, relative_errors(predicted, days).tolist(), strict=True))
        plan["simulated"] = simulated(days) | {"relativeError": errors}
    return plan


def running(headways: Floats, cycle: float | None, settings: HeadwaySettings) -> dict[str, Any]:
    """What it takes to run them, turnarounds included. Each is None if the study does not tell."""
    fields: dict[str, Any] = dict.fromkeys(("trainsNeeded", "vehicleHours", "runningCost"))
    if cycle is not None:
        fields["trainsNeeded"] = round_up(cycle / headways.min())
    if cycle is not None and settings.periods:
        fields["vehicleHours"] = float(np.diff(settings.periods) @ (cycle / headways) / 3600)
        if settings.cost_per_vehicle_hour is not None:
            fields["runningCost"] = fields["vehicleHours"] * settings.cost_per_vehicle_hour
    return fields


def simulated(days: Sequence[Replication]) -> dict[str, Any]:
    """What at least two days at one set of headways came to."""
    responses = np.array([day.responses for day in days])
    mean = Replication(*(np.mean(part, axis=0).tolist() for part in zip(*days, strict=True)))
    covariance = np.cov(responses.T)
    halves = [half_interval(variance / len(days), len(days) - 1) for variance in covariance.diagonal()]
    return _estimates(responses.mean(axis=0), halves) | {
        "replicates": len(days),
        "covariance": covariance.tolist(),
        "wait": mean.wait,
        "passengers": mean.passengers,
        "neverCarried": mean.never_carried,
        "leftBehind": mean.left_behind,
        "peakLoad": mean.peak_load,
        "meanLoads": mean.mean_loads,
        "peakLoads": mean.peak_loads,
    }


def _estimates(means: Floats, halves: Sequence[float]) -> dict[str, Any]:
    values = dict(zip(RESPONSES, means.tolist(), strict=True))
    intervals = {
        name: [mean - half, mean + half] for (name, mean), half in zip(values.items(), halves, strict=True)
    }
    return {**values, "intervals": intervals}
