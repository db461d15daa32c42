"""How well the surfaces fit: analysis of variance, residual checks and confidence intervals."""

import math
import warnings
from typing import Any

import numpy as np
from scipy import stats

from graph.support.jit import Floats
from planning.headways.surfaces import RESPONSES, SPREADS, Surfaces, term_names, terms

_MOST_RESIDUALS = 2_000  # to report and to test for normality


def half_interval(variance: float, freedom: int) -> float:
    """Of a 95% confidence interval."""
    return float(stats.t.ppf(0.975, freedom) * math.sqrt(variance))


class Anova:
    def __init__(self, surfaces: Surfaces) -> None:
        self._surfaces = surfaces
        self._counts = np.bincount(surfaces.point_of_run)
        self._basis = terms(surfaces.region.coded(surfaces.points))
        self._fitted = (self._basis @ surfaces.means)[surfaces.point_of_run]
        self._residuals = surfaces.responses - self._fitted
        self._freedom = len(self._fitted) - self._basis.shape[1]
        self._error = (self._residuals**2).sum(axis=0) / self._freedom
        self._leverage = np.linalg.inv(self._basis.T * self._counts @ self._basis)

    def half_intervals(self, headways: Floats) -> list[float]:
        """Of the two mean responses there."""
        at = terms(self._surfaces.region.coded(headways))
        return [half_interval(at @ self._leverage @ at * error, self._freedom) for error in self._error]

    def describe(self) -> dict[str, Any]:
        surfaces = self._surfaces
        names = term_names(self._surfaces.points.shape[1])
        described = {name: self._response(column, names) for column, name in enumerate(RESPONSES)}
        for name, coefficients in zip(SPREADS, surfaces.spreads.T.tolist(), strict=True):
            described[name] = {"coefficients": dict(zip(names, coefficients, strict=True))}
        return described

    def _response(self, column: int, names: list[str]) -> dict[str, Any]:
        coefficients = self._surfaces.means[:, column]
        observed = self._surfaces.responses[:, column]
        errors = np.sqrt(self._leverage.diagonal() * self._error[column])
        variance = observed.var(ddof=1)
        chances = [
            _chance(each**2, error**2, 1, self._freedom)
            for each, error in zip(coefficients, errors, strict=True)
        ]
        unexplained = float(self._error[column] / variance) if variance else 0.0
        shown = np.linspace(0, len(observed) - 1, min(len(observed), _MOST_RESIDUALS)).astype(int)
        return {
            "coefficients": dict(zip(names, coefficients.tolist(), strict=True)),
            "standardErrors": dict(zip(names, errors.tolist(), strict=True)),
            "pValues": dict(zip(names, chances, strict=True)),
            "rSquared": 1 - unexplained * self._freedom / (len(observed) - 1),
            "adjustedRSquared": 1 - unexplained,
            "anova": self._table(column),
            "residualChecks": self._checks(self._residuals[:, column], shown),
            "fitted": self._fitted[shown, column].round(4).tolist(),
            "residuals": self._residuals[shown, column].round(4).tolist(),
        }

    def _table(self, column: int) -> list[dict[str, Any]]:
        """Sums of squares are sequential: each group of terms explains what those before it left."""
        surfaces = self._surfaces
        roots = np.sqrt(self._counts)
        observed = surfaces.responses[:, column]
        factors = surfaces.points.shape[1]
        means = np.bincount(surfaces.point_of_run, observed) / self._counts
        explained = (np.linalg.qr(self._basis * roots[:, None])[0].T @ (means * roots)) ** 2
        groups = zip(
            ("Linear", "Square", "Interaction"), np.split(explained[1:], [factors, 2 * factors]), strict=True
        )
        residual = self._error[column] * self._freedom, self._freedom
        pure = ((observed - means[surfaces.point_of_run]) ** 2).sum(), len(observed) - len(means)
        rows = [
            *(_row(name, (part.sum(), len(part)), residual) for name, part in groups),
            _row("Residual", residual),
            _row("Lack of fit", (max(0, residual[0] - pure[0]), residual[1] - pure[1]), pure),
            _row("Pure error", pure),
            _row("Total", (observed.var() * len(observed), len(observed) - 1)),
        ]
        return [row for row in rows if row["degreesOfFreedom"]]

    def _checks(self, residuals: Floats, shown: Any) -> dict[str, float | None]:
        """P-values of Shapiro and Wilk's test, and of Brown and Forsythe's across the points."""
        order = np.argsort(self._surfaces.point_of_run, kind="stable")
        by_point = np.split(residuals[order], np.cumsum(self._counts)[:-1])
        groups = [group for group in by_point if len(group) >= 3]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # residuals that do not vary give NaN
            chances = {
                "normality": stats.shapiro(residuals[shown]).pvalue,
                "equalVariance": stats.levene(*groups).pvalue if len(groups) > 1 else math.nan,
            }
        return {name: None if math.isnan(chance) else float(chance) for name, chance in chances.items()}


def _row(source: str, own: tuple[float, int], against: tuple[float, int] = (0, 0)) -> dict[str, Any]:
    square, error = (float(total / max(1, freedom)) for total, freedom in (own, against))
    is_tested = error > 0 and against[1] > 0 and own[1] > 0
    return {
        "source": source,
        "degreesOfFreedom": own[1],
        "sumOfSquares": float(own[0]),
        "meanSquare": square,
        "f": square / error if is_tested else None,
        "p": _chance(square, error, own[1], against[1]) if is_tested else None,
    }


def _chance(square: float, error: float, freedom: int, error_freedom: int) -> float | None:
    return float(stats.f.sf(square / error, freedom, error_freedom)) if error > 0 else None
