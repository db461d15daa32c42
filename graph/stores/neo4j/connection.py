"""The driver, with a web service's time-outs and errors that say what to do."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j.exceptions import AuthError, ConfigurationError, DriverError, Neo4jError, TransientError

from graph.stores.neo4j.server import LocalServer
from graph.support.errors import StoreError, StoreUnavailableError

SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")
QUICK = 10.0  # seconds for a statement on the catalogue
BULK = 900.0  # seconds for one that moves a table's rows

Outcome = TypeVar("Outcome")


class Connection:
    """Create one after any fork: the driver's sockets cannot be shared."""

    def __init__(self, address: str) -> None:
        self.address = address
        port = _checked_port(address)
        self._database = os.environ.get("MASIR_NEO4J_DATABASE") or None
        self._driver = neo4j.GraphDatabase.driver(
            address,
            auth=_credentials(urlsplit(address).hostname, port),
            connection_timeout=3,
            connection_acquisition_timeout=5,
            max_transaction_retry_time=2,
            initial_retry_delay=0.1,
            notifications_min_severity="OFF",
            telemetry_disabled=True,
        )

    def read(self, statement: str, timeout: float = QUICK, **parameters: Any) -> list[neo4j.Record]:
        with self._session() as session:
            work = neo4j.unit_of_work(timeout=timeout)(lambda tx: list(tx.run(statement, parameters)))
            records: list[neo4j.Record] = session.execute_read(work)
            return records

    def write(self, statement: str, timeout: float = QUICK, **parameters: Any) -> list[neo4j.Record]:
        return self.transact(lambda tx: list(tx.run(statement, parameters)), timeout)

    def transact(
        self, work: Callable[[neo4j.ManagedTransaction], Outcome], timeout: float = QUICK
    ) -> Outcome:
        """Run `work` in one write transaction, and again if it loses a deadlock."""
        with self._session() as session:
            return session.execute_write(neo4j.unit_of_work(timeout=timeout)(work))

    def close(self) -> None:
        self._driver.close()

    @contextmanager
    def _session(self) -> Iterator[neo4j.Session]:
        # Shared bookmarks let a read on a cluster see this process's last write.
        bookmarks = self._driver.execute_query_bookmark_manager
        try:
            with self._driver.session(database=self._database, bookmark_manager=bookmarks) as session:
                yield session
        except AuthError as error:
            raise StoreError(
                f"Neo4j at {self.address} refused the login. Set MASIR_NEO4J_USER and MASIR_NEO4J_PASSWORD."
            ) from error
        except TransientError as error:
            raise StoreUnavailableError(f"Neo4j at {self.address} is busy: {error.message}") from error
        except Neo4jError as error:
            raise StoreError(f"Neo4j at {self.address} failed: {error.message}") from error
        except ConfigurationError as error:
            raise StoreError(f"Cannot use Neo4j at {self.address}: {error}") from error
        except (DriverError, OSError) as error:
            raise StoreUnavailableError(
                f"Cannot reach Neo4j at {self.address}. Is it running? `masir neo4j start` runs a local one."
            ) from error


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
