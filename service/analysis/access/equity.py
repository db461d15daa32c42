"""How evenly access is spread over the people. They are ranked by their access, since no income is known."""

from typing import Any

import numpy as np

from graph.support.jit import Floats

_LORENZ_STEPS = 50


def spread_over_people(reached: Floats, residents: Floats) -> dict[str, Any]:
    """Both are by zone. What cannot be measured, because nobody reaches anything, is None."""
    order = np.argsort(reached, kind="stable")
    order = order[residents[order] > 0]
    low, median, high = np.quantile(
        reached[order], (0.1, 0.5, 0.9), weights=residents[order], method="inverted_cdf"
    ).tolist()
    levels = {
        "mean": float(np.average(reached, weights=residents)),
        "byResident": {"p10": low, "p50": median, "p90": high},
        "residentsWithNone": float(residents[reached == 0].sum()),
    }
    if not levels["mean"]:
        return levels | {"gini": None, "palma": None, "lorenz": []}

    people = _running_share(residents[order])
    access = _running_share((residents * reached)[order])
    worst_served, all_but_best_served = np.interp((0.4, 0.9), people, access).tolist()
    steps = np.arange(_LORENZ_STEPS + 1) / _LORENZ_STEPS
    curve = zip(steps.tolist(), np.interp(steps, people, access).tolist(), strict=True)
    return levels | {
        "gini": max(0.0, float(1 - 2 * np.trapezoid(access, people))),
        "palma": ((1 - all_but_best_served) / 0.1) / (worst_served / 0.4) if worst_served else None,
        "lorenz": [{"residents": share, "access": held} for share, held in curve],
    }


def _running_share(amounts: Floats) -> Floats:
    running = np.cumsum(np.append(0, amounts))
    return np.asarray(running / running[-1])
