"""A mixed-integer linear programme, written a family of variables or constraints at a time."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from ortools.linear_solver.linear_solver_pb2 import MPModelProto
from scipy.sparse import coo_array

Indices = NDArray[np.int64]
Floats = NDArray[np.float64]
Terms = tuple[ArrayLike, ArrayLike, ArrayLike]
"""Rows within a family, variables and coefficients, which broadcast together."""


@dataclass(frozen=True)
class Sum:
    """A linear expression."""

    variables: Indices
    coefficients: Floats
    constant: float = 0.0

    @classmethod
    def of(cls, variables: ArrayLike, coefficients: ArrayLike = 1.0) -> Self:
        indices, rates = np.broadcast_arrays(np.asarray(variables, np.int64), np.asarray(coefficients, float))
        return cls(indices.ravel(), rates.ravel())

    @classmethod
    def total(cls, parts: Sequence["Sum"]) -> Self:
        return cls(
            np.concatenate([part.variables for part in parts]),
            np.concatenate([part.coefficients for part in parts]),
            sum(part.constant for part in parts),
        )

    def __add__(self, other: "Sum | float") -> "Sum":
        if isinstance(other, Sum):
            return Sum.total([self, other])
        return Sum(self.variables, self.coefficients, self.constant + other)

    def __mul__(self, factor: float) -> "Sum":
        return Sum(self.variables, self.coefficients * factor, self.constant * factor)

    def __sub__(self, other: "Sum") -> "Sum":
        return self + other * -1

    def at(self, values: Floats) -> float:
        """Summed exactly: it may become a later programme's limit, whose last bit can steer the solver."""
        return math.fsum((self.coefficients * values[self.variables]).tolist()) + self.constant


class Model:
    """Variables are indices. Each row and the objective is scaled before a solver sees it."""

    def __init__(self) -> None:
        self.size = 0
        self._rows = 0
        self._columns: list[tuple[str, Floats, Floats, bool]] = []
        self._families: list[tuple[str, Floats, Floats]] = []
        self._entries: list[NDArray[Any]] = [np.zeros((3, 0))]

    def variables(
        self, name: str, count: int, upper: ArrayLike = np.inf, *, lower: ArrayLike = 0, integer: bool = False
    ) -> Indices:
        """Add `count` variables, and return their indices."""
        self._columns.append((name, np.full(count, lower, float), np.full(count, upper, float), integer))
        self.size += count
        return np.arange(self.size - count, self.size)

    def constrain(
        self, name: str, count: int, *terms: Terms, at_least: ArrayLike = -np.inf, at_most: ArrayLike = np.inf
    ) -> None:
        """Add `count` constraints, each of which bounds the sum of its row's terms."""
        for rows, variables, coefficients in terms:
            entries = np.broadcast_arrays(np.add(rows, self._rows), variables, coefficients)
            self._entries.append(np.array(entries, float).reshape(3, -1))
        self._families.append((name, np.full(count, at_least, float), np.full(count, at_most, float)))
        self._rows += count

    def limited(self, name: str, total: Sum, most: float) -> Self:
        """A copy with one more constraint."""
        model = copy.copy(self)
        model._columns = self._columns[:]
        model._families = self._families[:]
        model._entries = self._entries[:]
        model.constrain(name, 1, (0, total.variables, total.coefficients), at_most=most - total.constant)
        return model

    def to_proto(self, objective: Sum, *, named: bool = False) -> tuple[MPModelProto, float]:
        """The programme that minimises the objective, and what the objective was divided by."""
        rates = np.bincount(objective.variables, objective.coefficients, self.size)
        scale = 1.0 if named else float(_scales(np.zeros(self.size, int), rates, 1)[0])
        proto = MPModelProto(objective_offset=objective.constant / scale)
        costs = iter((rates / scale).tolist())
        for name, lowers, uppers, integer in self._columns:
            for index, (lower, upper) in enumerate(zip(lowers.tolist(), uppers.tolist(), strict=True)):
                proto.variable.add(
                    name=f"{name}_{index}" if named else None,
                    lower_bound=lower,
                    upper_bound=upper,
                    is_integer=integer,
                    objective_coefficient=next(costs),
                )
        self._add_constraints(proto, named)
        return proto, scale

    def _add_constraints(self, proto: MPModelProto, named: bool) -> None:
        rows, variables, coefficients = np.concatenate(self._entries, axis=1)
        matrix = coo_array(
            (coefficients, (rows.astype(int), variables.astype(int))), (self._rows, self.size)
        ).tocsr()
        matrix.eliminate_zeros()
        rows = np.repeat(np.arange(self._rows), np.diff(matrix.indptr))
        scales = _scales(rows, matrix.data, self._rows)
        columns = matrix.indices.tolist()
        scaled = (matrix.data / scales[rows]).tolist()
        spans = zip(pairwise(matrix.indptr.tolist()), scales.tolist(), strict=True)
        for name, lowers, uppers in self._families:
            for index, (lower, upper) in enumerate(zip(lowers.tolist(), uppers.tolist(), strict=True)):
                (start, end), scale = next(spans)
                proto.constraint.add(
                    name=f"{name}_{index}" if named else None,
                    lower_bound=lower / scale,
                    upper_bound=upper / scale,
                    var_index=columns[start:end],
                    coefficient=scaled[start:end],
                )


def _scales(rows: NDArray[Any], coefficients: NDArray[Any], count: int) -> Floats:
    """By row, the power of two that brings its largest coefficient within 1 to 1024, rounding nothing."""
    largest = np.zeros(count)
    np.maximum.at(largest, rows, np.abs(coefficients))
    exponents = np.log2(np.where(largest > 0, largest, 1))
    return np.asarray(2.0 ** np.ceil(exponents - np.clip(exponents, 0, 10)))
