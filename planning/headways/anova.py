"""How well the surfaces fit: analysis of variance, residual checks and confidence intervals."""

import math
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import fdtrc, stdtrit

from graph.support.jit import Floats
from planning.headways.study import Runs
from planning.headways.surfaces import RESPONSES, SPREADS, Surfaces, term_names, terms

_MOST_RESIDUALS = 2_000  # to report and to test for normality


class _Squares(NamedTuple):
    """A sum of squares, and its degrees of freedom."""

    total: float
    freedom: int

    @property
    def mean(self) -> float:
        return float(self.total / max(1, self.freedom))


def half_interval(variance: float, freedom: int) -> float:
    """Of a 95% confidence interval."""
    return float(stdtrit(freedom, 0.975) * math.sqrt(variance))


class Anova:
    def __init__(self, surfaces: Surfaces, checks: Sequence[Runs] = ()) -> None:
        """Each of `checks` is some days at one set of headways that the surfaces were not fitted to."""
        self._surfaces = surfaces
        self._check_runs = checks
        self._counts = np.bincount(surfaces.point_of_run)
        self._basis = terms(surfaces.region.coded(surfaces.points))
        self._fitted = (self._basis @ surfaces.means)[surfaces.point_of_run]
        self._residuals = surfaces.responses - self._fitted
        self._freedom = len(self._fitted) - self._basis.shape[1]
        self._error = (self._residuals**2).sum(axis=0) / self._freedom
        self._leverage = np.linalg.inv(self._basis.T * self._counts @ self._basis)

    def half_intervals(self, headways: Floats) -> list[float]:
        """Of the two mean responses there, with the surfaces' lack of fit."""
        at = terms(self._surfaces.region.coded(headways))
        leverage = at @ self._leverage @ at
        halves = []
        for column, error in enumerate(self._error):
            half = half_interval(leverage * error, self._freedom)
            misfit = self._misfit(column)
            if misfit.mean > 0:
                # More days do not average the misfit away, either there or in the coefficients.
                variance = misfit.mean + leverage * (error + self._counts.mean() * misfit.mean)
                half = half_interval(variance, misfit.freedom)
            halves.append(half)
        return halves

    def _misfit(self, column: int) -> _Squares:
        """How far true means lie from the surface: the misses of the points' means, less chance's part."""
        pure, lack_of_fit = self._parts_of_residual(column)
        total = 0.0
        freedom = 0
        if pure.freedom:  # or else the residual already holds all of it
            total = (lack_of_fit.total - lack_of_fit.freedom * pure.mean) / self._counts.mean()
            freedom = lack_of_fit.freedom
        for check in self._check_runs:
            observed = check.responses[:, column]
            miss = observed.mean() - self._surfaces.predict(check.headways[0])[column]
            total += miss**2 - pure.mean / len(observed)
            freedom += 1
        return _Squares(max(0, total) if freedom else 0, freedom)

    def _parts_of_residual(self, column: int) -> tuple[_Squares, _Squares]:
        """Pure error, and lack of fit."""
        point_of_run = self._surfaces.point_of_run
        observed = self._surfaces.responses[:, column]
        means = np.bincount(point_of_run, observed) / self._counts
        pure = _Squares(((observed - means[point_of_run]) ** 2).sum(), len(observed) - len(means))
        lacking = max(0, self._error[column] * self._freedom - pure.total)
        return pure, _Squares(lacking, self._freedom - pure.freedom)

    def describe(self) -> dict[str, Any]:
        """The result's `surfaces`."""
        surfaces = self._surfaces
        names = term_names(surfaces.points.shape[1])
        described = {name: self._response(column, names) for column, name in enumerate(RESPONSES)}
        for name, coefficients in zip(SPREADS, surfaces.spreads.T.tolist(), strict=True):
            described[name] = {"coefficients": dict(zip(names, coefficients, strict=True))}
        return described

    def _response(self, column: int, names: list[str]) -> dict[str, Any]:
        coefficients = self._surfaces.means[:, column]
        observed = self._surfaces.responses[:, column]
        errors = np.sqrt(self._leverage.diagonal() * self._error[column])
        variance = observed.var(ddof=1)
        p_values = [
            _p_value(each**2, error**2, 1, self._freedom)
            for each, error in zip(coefficients, errors, strict=True)
        ]
        unexplained = float(self._error[column] / variance) if variance else 0.0
        shown = np.linspace(0, len(observed) - 1, min(len(observed), _MOST_RESIDUALS)).astype(int)
        return {
            "coefficients": dict(zip(names, coefficients.tolist(), strict=True)),
            "standardErrors": dict(zip(names, errors.tolist(), strict=True)),
            "pValues": dict(zip(names, p_values, strict=True)),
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
        linear, square, interaction = np.split(explained[1:], [factors, 2 * factors])

        residual = _Squares(self._error[column] * self._freedom, self._freedom)
        pure, lack_of_fit = self._parts_of_residual(column)
        rows = [
            _row("Linear", _Squares(linear.sum(), len(linear)), against=residual),
            _row("Square", _Squares(square.sum(), len(square)), against=residual),
            _row("Interaction", _Squares(interaction.sum(), len(interaction)), against=residual),
            _row("Residual", residual),
            _row("Lack of fit", lack_of_fit, against=pure),
            _row("Pure error", pure),
            _row("Total", _Squares(observed.var() * len(observed), len(observed) - 1)),
        ]
        return [row for row in rows if row["degreesOfFreedom"]]

    def _checks(self, residuals: Floats, shown: Any) -> dict[str, float | None]:
        """P-values of Shapiro and Wilk's test, and of Brown and Forsythe's across the points."""
        from scipy import stats  # it takes a second, which a process that only simulates is spared

        order = np.argsort(self._surfaces.point_of_run, kind="stable")
        by_point = np.split(residuals[order], np.cumsum(self._counts)[:-1])
        groups = [group for group in by_point if len(group) >= 3]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # residuals that do not vary give NaN
            p_values = {
                "normality": stats.shapiro(residuals[shown]).pvalue,
                "equalVariance": stats.levene(*groups).pvalue if len(groups) > 1 else math.nan,
            }
        return {name: None if math.isnan(p_value) else float(p_value) for name, p_value in p_values.items()}


def _row(source: str, own: _Squares, against: _Squares | None = None) -> dict[str, Any]:
    row = {
        "source": source,
        "degreesOfFreedom": own.freedom,
        "sumOfSquares": float(own.total),
        "meanSquare": own.mean,
        "f": None,
        "p": None,
    }
    if against is not None and against.mean > 0 and against.freedom > 0 and own.freedom > 0:
        row["f"] = own.mean / against.mean
        row["p"] = _p_value(own.mean, against.mean, own.freedom, against.freedom)
    return row


def _p_value(square: float, error: float, freedom: int, error_freedom: int) -> float | None:
    return float(fdtrc(freedom, error_freedom, max(square, 0) / error)) if error > 0 else None
