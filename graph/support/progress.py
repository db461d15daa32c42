"""How long work tells its caller where it is."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done and the share of the whole that is finished, from 0 to 1."""


def silent(doing: str, share: float) -> None:
    """Report nothing."""
