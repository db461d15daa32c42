"""What the checkers share. Each recomputes a result from its study, with no solver and no model."""

import math

TOLERANCE = 1e-6


class CheckError(AssertionError):
    """A plan breaks its study's rules, or misstates its own figures. From a solve, that is a bug of ours."""


def require(holds: bool, fault: str) -> None:
    if not holds:
        raise CheckError(fault)


def require_at_most(value: float, limit: float, what: str) -> None:
    require(value <= limit + TOLERANCE * max(1, abs(limit)), f"{what}: {value:g} is over {limit:g}")


def require_equal(stated: float, recomputed: float, what: str) -> None:
    close = math.isclose(stated, recomputed, rel_tol=TOLERANCE, abs_tol=1e-3)
    require(close, f"{what} is stated as {stated:g}, and comes to {recomputed:g}")
