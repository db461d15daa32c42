"""Trapezoidal fuzzy numbers: the least value, the two ends of the most likely range, and the greatest."""

from collections.abc import Sequence
from typing import TypeVar

Value = TypeVar("Value")

_CORNERS = {1: (0, 0, 0, 0), 3: (0, 1, 1, 2), 4: (0, 1, 2, 3)}


def corners(values: Sequence[Value]) -> list[Value]:
    """One value is crisp, and three are a triangle."""
    if len(values) not in _CORNERS:
        raise ValueError("A fuzzy number has one, three or four values")
    return [values[index] for index in _CORNERS[len(values)]]


def trapezoid(values: Sequence[float]) -> list[float]:
    """The four corners, of values that are checked to rise from 0."""
    if list(values) != sorted(values) or min(values, default=0) < 0:
        raise ValueError("A fuzzy number's values rise from 0 up")
    return corners(values)
