"""A set of headways as the fields of a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from graph.support.jit import Floats
from planning.headways.anova import Anova, half_interval
from planning.headways.simulation import Replication
from planning.headways.surfaces import RESPONSES, Surfaces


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
        plan["simulated"] = _simulated(predicted, days)
    return plan


def _simulated(predicted: Floats, days: Sequence[Replication]) -> dict[str, Any]:
    responses = np.array([day.responses for day in days])
    mean = Replication(*(np.mean(part, axis=0).tolist() for part in zip(*days, strict=True)))
    covariance = np.cov(responses.T)
    halves = [half_interval(variance / len(days), len(days) - 1) for variance in covariance.diagonal()]
    return _estimates(responses.mean(axis=0), halves) | {
        "replicates": len(days),
        "relativeError": dict(zip(RESPONSES, relative_errors(predicted, days).tolist(), strict=True)),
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
