"""Quadratic response surfaces: of the two means, and of their covariance matrix."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from graph.support.jit import Floats
from planning.headways.experiment import Region
from planning.headways.study import Runs
from planning.inputs.settings import StudyError

RESPONSES = ("travelTime", "fillPercent")
SPREADS = ("logVarianceTravelTime", "logVarianceFillPercent", "fisherCorrelation")
_MOST_CORRELATION = 0.99  # of few replicates, which can lie on a line by chance


def term_names(factors: int) -> list[str]:
    names = [f"x{factor + 1}" for factor in range(factors)]
    squares = [f"{name}^2" for name in names]
    products = [f"{first}*{second}" for first, second in combinations(names, 2)]
    return ["1", *names, *squares, *products]


def terms(coded: Floats) -> Floats:
    """In the order of `term_names`, along the last axis."""
    first, second = np.triu_indices(coded.shape[-1], 1)
    parts = np.ones_like(coded[..., :1]), coded, coded**2, coded[..., first] * coded[..., second]
    return np.concatenate(parts, axis=-1)


@dataclass(frozen=True)
class Surfaces:
    region: Region
    points: Floats  # the distinct headways of the runs
    point_of_run: NDArray[np.intp]
    responses: Floats  # by run
    means: Floats  # coefficients, by term and one of RESPONSES
    spreads: Floats  # by term and one of SPREADS
    is_spread_fitted: bool  # or else the replicates were too few, and it is one constant

    @classmethod
    def fit(cls, runs: Runs, region: Region) -> "Surfaces":
        """By least squares. Raises StudyError if the runs do not settle the surfaces of the means."""
        points, point_of_run = np.unique(runs.headways, axis=0, return_inverse=True)
        basis = terms(region.coded(points))
        counts = np.bincount(point_of_run)
        groups = np.split(runs.responses[np.argsort(point_of_run, kind="stable")], np.cumsum(counts)[:-1])
        # Weighted by their counts, the points' means give the same fit as all the runs.
        means = _least_squares(basis, np.array([group.mean(axis=0) for group in groups]), counts)
        if means is None or len(runs.responses) <= basis.shape[1]:
            raise StudyError(
                f"The {len(runs.responses)} runs, at {len(points)} sets of headways, cannot settle a surface "
                f"of {basis.shape[1]} terms. Each period needs three levels, and each pair must vary apart."
            )

        residuals = runs.responses - (basis @ means)[point_of_run]
        overall = residuals.T @ residuals / (len(residuals) - basis.shape[1])
        # A variance of nothing, as from rounded measurements, has no logarithm.
        floor = np.maximum(1e-4 * overall.diagonal(), 1e-18)
        repeated = counts >= 3
        observed = [_unbounded(np.cov(group.T), floor) for group in groups if len(group) >= 3]
        spreads = _least_squares(basis[repeated], np.reshape(observed, (-1, 3)), counts[repeated] - 1)
        is_spread_fitted = spreads is not None
        if spreads is None:
            spreads = np.zeros((basis.shape[1], len(SPREADS)))
            spreads[0] = _unbounded(overall, floor)
        return cls(region, points, point_of_run, runs.responses, means, spreads, is_spread_fitted)

    def predict(self, headways: Floats) -> Floats:
        """The means of RESPONSES."""
        return terms(self.region.coded(headways)) @ self.means

    def covariance(self, headways: Floats) -> Floats:
        """Positive definite everywhere, whatever the fit."""
        *logs, fisher = terms(self.region.coded(headways)) @ self.spreads
        deviations = np.exp(np.array(logs) / 2)
        correlation = np.tanh(np.clip(fisher, -7, 7))
        return np.asarray(np.outer(deviations, deviations) * [[1, correlation], [correlation, 1]])


def _unbounded(covariance: Floats, floor: Floats) -> Floats:
    """A covariance matrix as SPREADS, any values of which stand for a valid one."""
    variances = np.maximum(covariance.diagonal(), floor)
    correlation = np.clip(covariance[0, 1] / np.sqrt(variances.prod()), -_MOST_CORRELATION, _MOST_CORRELATION)
    return np.append(np.log(variances), np.arctanh(correlation))


def _least_squares(basis: Floats, values: Floats, weights: NDArray[np.intp]) -> Floats | None:
    """None where the points do not settle every term."""
    roots = np.sqrt(weights)[:, None]
    coefficients, _, rank, _ = np.linalg.lstsq(basis * roots, values * roots)
    return np.asarray(coefficients, float) if rank == basis.shape[1] else None
