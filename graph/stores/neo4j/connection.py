"""The driver, with a web service's time-outs and errors that say what to do."""

import copy
import os
import random
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j.exceptions import (
    ClientError,
    ConfigurationError,
    ConstraintError,
    DriverError,
    Neo4jError,
    TransientError,
)

from graph.stores.neo4j.diagnosis import SILENT, why_unreachable
from graph.stores.neo4j.login import Login
from graph.stores.neo4j.server import LocalServer
from graph.support.errors import StoreError, StoreUnavailableError

SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")
QUICK = 10.0  # seconds for a statement on the catalogue
BULK = 900.0  # seconds for one that moves a table's rows
CONNECT_SECONDS = 5.0
CHECK_SECONDS = 2.0  # without an answer, after which the server is asked whether it is still there
_RETRY_SECONDS = 2.0
_BULK_CHECKS = 3  # that must fail in a row before long work is given up

_OWN_TRANSACTIONS = """
SHOW TRANSACTIONS YIELD transactionId, metaData WHERE metaData.masir = $tag RETURN transactionId
"""

Outcome = TypeVar("Outcome")
Work = Callable[[neo4j.ManagedTransaction], Outcome]


class Rows(list[dict[str, Any]]):
    """As a parameter. The driver writes out each parameter for its log, even when nothing is logged."""

    def __repr__(self) -> str:
        return f"<{len(self)} rows>"


class Connection:
    """Create one after any fork: the driver's sockets cannot be shared."""

    def __init__(self, address: str) -> None:
        self.address = address
        self._port = _checked_port(address)
        self._database = os.environ.get("MASIR_NEO4J_DATABASE") or None
        self._driver = neo4j.GraphDatabase.driver(
            address,
            auth=_credentials(urlsplit(address).hostname, self._port),
            connection_timeout=3,
            connection_acquisition_timeout=CONNECT_SECONDS,
            liveness_check_timeout=CHECK_SECONDS,
            max_transaction_retry_time=0,  # `_run` repeats them
            notifications_min_severity="OFF",
            telemetry_disabled=True,
        )
        self._login = Login(address)
        self._patience = 0.0
        self._on_wait: Callable[[], None] = lambda: None

    def patient(self, seconds: float, on_wait: Callable[[], None]) -> Self:
        """This connection, but trying each transaction for so long. Only for work that is safe to repeat."""
        patient = copy.copy(self)
        patient._patience = seconds
        patient._on_wait = on_wait
        return patient

    def read(self, statement: str, timeout: float = QUICK, **parameters: Any) -> list[neo4j.Record]:
        return self._run(lambda tx: list(tx.run(statement, parameters)), timeout, writes=False)

    def write(self, statement: str, timeout: float = QUICK, **parameters: Any) -> list[neo4j.Record]:
        return self.transact(lambda tx: list(tx.run(statement, parameters)), timeout)

    def transact(self, work: Work[Outcome], timeout: float = QUICK) -> Outcome:
        """Run `work` in one write transaction, and again if it loses a deadlock."""
        return self._run(work, timeout, writes=True)

    def close(self) -> None:
        self._driver.close()

    def _run(self, work: Work[Outcome], timeout: float, writes: bool) -> Outcome:
        attempt = _Attempt(work, timeout, writes)
        first_failure = None
        while True:
            try:
                return self._watch(attempt)
            except StoreUnavailableError as error:
                first_failure = first_failure or time.monotonic()
                waited = time.monotonic() - first_failure
                if waited < _RETRY_SECONDS and attempt.is_worth_repeating(error.__cause__):
                    time.sleep(random.uniform(0.05, 0.15) + waited)
                elif waited < self._patience:
                    self._on_wait()
                    time.sleep(0.5)
                else:
                    raise
            attempt = attempt.again()

    def _watch(self, attempt: "_Attempt[Outcome]") -> Outcome:
        """The driver waits two minutes on a link that has gone silent, so it gets a thread of its own."""
        outcome: Future[Outcome] = Future()

        def run() -> None:
            try:
                outcome.set_result(self._execute(attempt))
            except BaseException as error:
                outcome.set_exception(error)

        threading.Thread(target=run, name="neo4j", daemon=True).start()
        deadline = attempt.started + attempt.timeout + CONNECT_SECONDS
        most_failures = 1 if attempt.timeout <= QUICK else _BULK_CHECKS
        failures = 0
        try:
            while not wait([outcome], CHECK_SECONDS).done:
                if self._login.has_worked:  # until then the driver keeps its own time limits
                    failures = 0 if self._answers() else failures + 1
                if not outcome.done() and (failures >= most_failures or time.monotonic() > deadline):
                    raise StoreUnavailableError(f"Cannot reach Neo4j at {self.address}. {SILENT}")
        finally:
            attempt.is_wanted = False
        return outcome.result()

    def _answers(self) -> bool:
        try:
            with self._login.guard():
                self._driver.verify_connectivity()
        except (DriverError, OSError):
            return False
        except (Neo4jError, StoreError):  # a refusal is an answer
            pass
        return True

    def _execute(self, attempt: "_Attempt[Outcome]") -> Outcome:
        # Shared bookmarks let a read on a cluster see this process's last write.
        bookmarks = self._driver.execute_query_bookmark_manager
        with self._clear_errors():
            self._login.check(self._driver.verify_connectivity)
            session = self._driver.session(database=self._database, bookmark_manager=bookmarks)
            with self._login.guard(), session:
                if attempt.writes and attempt.is_repeat:
                    _end_transactions(session, attempt.tag)
                execute = session.execute_write if attempt.writes else session.execute_read
                options = neo4j.unit_of_work(timeout=attempt.timeout, metadata={"masir": attempt.tag})
                outcome: Outcome = execute(options(attempt.run))
                return outcome

    @contextmanager
    def _clear_errors(self) -> Iterator[None]:
        try:
            yield
        except TransientError as error:
            raise StoreUnavailableError(f"Neo4j at {self.address} is busy: {error.message}") from error
        except ConstraintError as error:
            raise StoreError(
                f"A constraint in Neo4j at {self.address} refused a write: {error.message}. Masir's nodes "
                "have labels such as Stop too, so put your constraints on labels that it does not use."
            ) from error
        except Neo4jError as error:
            raise StoreError(f"Neo4j at {self.address} failed: {error.message}") from error
        except ConfigurationError as error:
            raise StoreError(f"Cannot use Neo4j at {self.address}: {error}") from error
        except (DriverError, OSError, ValueError) as error:
            if isinstance(error, ValueError) and not isinstance(error.__cause__, OSError):
                raise  # the driver reports some failures to find a host that way
            cause = why_unreachable(self.address, self._port)
            raise StoreUnavailableError(f"Cannot reach Neo4j at {self.address}. {cause}") from error


@dataclass
class _Attempt(Generic[Outcome]):
    """At one transaction. Every attempt at the same work has the same tag."""

    work: Work[Outcome]
    timeout: float
    writes: bool
    tag: str = field(default_factory=lambda: secrets.token_hex(8))
    started: float = field(default_factory=time.monotonic)
    is_repeat: bool = False
    is_wanted: bool = True

    def again(self) -> Self:
        return replace(self, started=time.monotonic(), is_repeat=True, is_wanted=True)

    def run(self, transaction: neo4j.ManagedTransaction) -> Outcome:
        self._check_wanted()
        outcome = self.work(transaction)
        self._check_wanted()
        return outcome

    def is_worth_repeating(self, cause: BaseException | None) -> bool:
        """It is known not to have committed, and it lost a deadlock or failed at once."""
        if not isinstance(cause, DriverError | Neo4jError) or not cause.is_retryable():
            return False
        return isinstance(cause, Neo4jError) or time.monotonic() - self.started < _RETRY_SECONDS

    def _check_wanted(self) -> None:
        """One that was given up must not commit when its link comes back."""
        if not self.is_wanted:
            raise StoreUnavailableError("The transaction was given up.")


def _end_transactions(session: neo4j.Session, tag: str) -> None:
    """A server that never heard of a break still holds the locks of the attempt that it cut off."""
    with suppress(ClientError):  # without the right to, they end when they time out
        if ids := session.run(_OWN_TRANSACTIONS, tag=tag).value():
            session.run("TERMINATE TRANSACTIONS $ids", ids=ids).consume()


def _checked_port(address: str) -> int:
    # The address appears in messages and logs, so it is refused, unquoted, if it may hold a password.
    if "@" in address:
        raise StoreError("Put the login in MASIR_NEO4J_USER and MASIR_NEO4J_PASSWORD, not in the address.")
    try:
        parts = urlsplit(address)
        if parts.scheme in SCHEMES and parts.hostname and not parts.query:
            return parts.port or 7687
    except ValueError:
        pass
    raise StoreError(f"{address!r} is no store. Give a folder, or an address like bolt://127.0.0.1:7687.")


def _credentials(host: str | None, port: int) -> tuple[str, str] | None:
    password = os.environ.get("MASIR_NEO4J_PASSWORD")
    # The generated password goes to no server but the one it was made for.
    if not password and host in ("127.0.0.1", "localhost"):
        password = LocalServer(port).password()
    if not password:
        return None
    return os.environ.get("MASIR_NEO4J_USER") or "neo4j", password
