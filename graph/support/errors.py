"""Errors whose message is written for the person who has to act on it."""

from collections.abc import Iterable


class MasirError(Exception):
    """Base of every error that is no bug of ours: show its message, not its traceback."""


class StoreError(MasirError):
    """The store refused or failed. What it held before is unchanged."""


class StoreUnavailableError(StoreError):
    """The store cannot be reached now; the same call may work later."""


class UnknownNetworkError(MasirError):
    """No stored network has this name."""

    def __init__(self, name: str, known: Iterable[str]) -> None:
        names = ", ".join(sorted(known))
        hint = f"The store has: {names}." if names else "The store is empty; add one with `masir load`."
        super().__init__(f"There is no network named {name!r}. {hint}")
