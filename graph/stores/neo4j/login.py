"""Holding back a login that was refused.

After three wrong passwords Neo4j locks the user out for 5 s, and again after each further one.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from neo4j.exceptions import AuthError, Neo4jError

from graph.support.errors import StoreError, StoreUnavailableError

FIRST_PAUSE = 60.0  # seconds, doubled by each further refusal
LONGEST_PAUSE = 600.0
_LOCKED = "Neo.ClientError.Security.AuthenticationRateLimit"


class Login:
    def __init__(self, address: str) -> None:
        self.has_worked = False
        self._address = address
        self._trying = threading.Lock()
        self._pause = FIRST_PAUSE
        self._next_try = 0.0

    def check(self, log_in: Callable[[], None]) -> None:
        """Until it is known to work, only one thread tries it."""
        if self.has_worked:
            return
        with self._trying, self.guard():
            if not self.has_worked:
                log_in()
            self.has_worked = True
            self._pause = FIRST_PAUSE

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Around anything that may open a connection."""
        if monotonic() < self._next_try:
            raise self._refusal()
        try:
            yield
        except AuthError as error:
            self.has_worked = False
            self._next_try = monotonic() + self._pause
            self._pause = min(2 * self._pause, LONGEST_PAUSE)
            raise self._refusal() from error
        except Neo4jError as error:
            if error.code != _LOCKED:
                raise
            # A try during the lock does not prolong it.
            self.has_worked = False
            raise StoreUnavailableError(
                f"Neo4j at {self._address} has locked the user for a few seconds, "
                "because some client keeps giving a wrong password."
            ) from error

    def _refusal(self) -> StoreError:
        return StoreError(
            f"Neo4j at {self._address} refused the login. Set MASIR_NEO4J_USER and MASIR_NEO4J_PASSWORD. "
            "Masir waits a minute or more between tries, since wrong passwords lock out every client."
        )
