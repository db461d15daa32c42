"""The store that needs no server: Parquet files for tables and SQLite for the catalogue.

catalog.sqlite                  which versions exist, which are current, and live state
jobs.sqlite                     jobs and their files
versions/ID/TABLE.parquet       never changed once the catalogue names them
versions/ID.lock                held while ID is being written
"""

import errno
import json
import logging
import os
import secrets
import shutil
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import orjson
import pyarrow as pa
from filelock import FileLock, Timeout

from graph.model.columns import build_table
from graph.model.live import Entry, LiveState, from_record, to_record
from graph.model.network import Network
from graph.model.subgraph import Selection, Subgraph
from graph.stores.echo import Echo, Keyed, Written
from graph.stores.embedded.jobs import EmbeddedJobs
from graph.stores.protocol import FORMAT, Store, Version, check_format, nothing_to_roll_back, version_gone
from graph.support.errors import StoreError
from graph.support.progress import Progress, silent

_CREATE = (
    """CREATE TABLE networks (
        name TEXT PRIMARY KEY,
        current TEXT NOT NULL,  -- a Version record, as JSON
        previous TEXT,
        revision TEXT NOT NULL DEFAULT ''
    )""",
    "CREATE TABLE live (network TEXT, key TEXT, entries TEXT NOT NULL, PRIMARY KEY (network, key))",
)

log = logging.getLogger(__name__)


class EmbeddedStore(Store):
    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()
        self._versions = self._folder / "versions"
        self.address = str(self._folder)
        self.jobs = EmbeddedJobs(self._folder / "jobs.sqlite", self._reading)
        self._echo = Echo(self.live_revisions, self._read_keyed)

    def networks(self) -> dict[str, Version]:
        return {name: _version(record) for name, record in self._select("name, current")}

    def previous(self, name: str) -> Version | None:
        self.current(name)
        record = dict(self._select("name, previous")).get(name)
        return _version(record) if record else None

    def read(self, version: Version) -> Network:
        tables = {name: self._read_table(name, version) for name, rows in version.counts.items() if rows}
        return Network(tables, version.settings, version.sources, version.base)

    def subgraph(self, version: Version, selection: Selection | None = None) -> Subgraph:
        stops, links, measures = (self._read_table(name, version) for name in ("stops", "links", "measures"))
        selected = Subgraph.select(stops, links, measures, selection or Selection())
        zones = self._read_table("zones", version)
        demand = self._read_table("demand", version)
        return replace(selected, zones=zones).with_demand(demand)

    def publish(
        self,
        name: str,
        network: Network,
        progress: Progress = silent,
        *,
        check: Callable[[], object] | None = None,
    ) -> Version:
        version = Version.new(name, network)
        self._sweep()
        try:
            with self._clear_errors(), self._lock(version.id):
                self._write(self._versions / version.id, network, progress)
                if check:
                    check()
                with self._transaction() as catalog:
                    catalog.execute(f"PRAGMA user_version = {FORMAT}")
                    catalog.execute(
                        "INSERT INTO networks (name, current) VALUES (?, ?) "
                        "ON CONFLICT (name) DO UPDATE SET previous = current, current = excluded.current",
                        (name, json.dumps(version.to_record())),
                    )
        finally:
            self._sweep()
        return version

    def rollback(self, name: str) -> Version:
        self.current(name)
        with self._transaction() as catalog:
            restored = catalog.execute(
                "UPDATE networks SET current = previous, previous = current "
                "WHERE name = ? AND previous IS NOT NULL RETURNING current",
                (name,),
            ).fetchall()
        if not restored:
            raise nothing_to_roll_back(name)
        return _version(restored[0][0])

    def delete(self, name: str) -> None:
        self.current(name)
        with self._transaction() as catalog:
            catalog.execute("DELETE FROM networks WHERE name = ?", (name,))
            catalog.execute("DELETE FROM live WHERE network = ?", (name,))
        self._sweep()

    def live_revisions(self) -> dict[str, str]:
        return dict(self._select("name, revision"))

    def read_live(self, name: str) -> LiveState:
        return self._echo.read(name)

    def write_live(self, name: str, key: str, entries: Sequence[Entry]) -> bool:
        self.current(name)
        records = _as_json([to_record(entry) for entry in entries])
        revision = secrets.token_hex(8)
        with self._transaction() as catalog:
            before = catalog.execute("SELECT revision FROM networks WHERE name = ?", (name,)).fetchone()
            catalog.execute("UPDATE networks SET revision = ? WHERE name = ?", (revision, name))
            replaced = catalog.execute("DELETE FROM live WHERE network = ? AND key = ?", (name, key)).rowcount
            if entries and before:
                catalog.execute("INSERT INTO live VALUES (?, ?, ?)", (name, key, records))
        if before:
            self._echo.note(name, key, entries, Written(bool(replaced), before[0], revision))
        return bool(replaced)

    def close(self) -> None:
        """Nothing stays open between calls."""

    def _read_keyed(self, name: str) -> Keyed:
        statement = (
            "SELECT revision, key, entries FROM networks LEFT JOIN live ON network = name WHERE name = ?"
        )
        with self._reading() as catalog:
            rows = catalog.execute(statement, (name,)).fetchall() if catalog else []
        entries = {key: list(map(from_record, _from_json(text))) for _, key, text in rows if text}
        return Keyed(rows[0][0] if rows else "", entries)

    def _read_table(self, name: str, version: Version) -> pa.Table:
        import pyarrow.parquet as pq  # a warm query never needs it

        if not version.counts.get(name):
            return build_table(name, {})
        path = self._versions / version.id / f"{name}.parquet"
        try:
            with pq.ParquetFile(path, page_checksum_verification=True) as file:
                stored = file.read()
        except (OSError, pa.ArrowException) as error:
            if version.id not in self._kept():
                raise version_gone(version) from error
            raise StoreError(f"{path} is damaged ({error}). Load the network again.") from error
        return build_table(name, dict(zip(stored.column_names, stored.columns, strict=True)))

    def _write(self, folder: Path, network: Network, progress: Progress) -> None:
        import pyarrow.parquet as pq

        with self._transaction():  # the catalogue must exist before any version does: see _sweep
            folder.mkdir()
        names = [name for name, rows in network.counts.items() if rows]
        for done, name in enumerate(names):
            progress(f"Storing {name}", done / len(names))
            path = folder / f"{name}.parquet"
            # Without dictionaries, a table of trips is written sooner and comes out smaller.
            pq.write_table(
                network[name], path, compression="zstd", use_dictionary=False, write_page_checksum=True
            )
            _flush(path)
        _flush(folder)
        _flush(folder.parent)

    def _sweep(self) -> None:
        """Remove the versions that the catalogue does not name and nobody is writing."""
        with self._reading() as catalog:
            if catalog is None:  # a lost catalogue is no reason to lose the tables too
                return
        for path in self._versions.glob("????????T??????-????????*"):
            try:
                self._remove_unless_kept(path.stem)
            except OSError as error:
                log.warning(
                    "An old version could not be removed; the next load or delete tries again. %s", error
                )

    def _remove_unless_kept(self, version_id: str) -> None:
        with suppress(Timeout), self._lock(version_id) as lock:
            # Asked under the lock, since the writer publishes before it lets go.
            if version_id not in self._kept():
                with suppress(FileNotFoundError):
                    shutil.rmtree(self._versions / version_id)
            Path(lock.lock_file).unlink(missing_ok=True)

    def _lock(self, version_id: str) -> FileLock:
        self._versions.mkdir(parents=True, exist_ok=True)
        return FileLock(self._versions / f"{version_id}.lock", timeout=0)

    def _kept(self) -> set[str]:
        """The ids of the versions that the catalogue names."""
        kept = set()
        for current, previous in self._select("current, previous"):
            kept.add(_version(current).id)
            if previous:
                kept.add(_version(previous).id)
        return kept

    @property
    def _catalog(self) -> Path:
        return self._folder / "catalog.sqlite"

    def _select(self, columns: str) -> list[tuple[str, str]]:
        with self._reading() as catalog:
            if catalog is None:
                return []
            return catalog.execute(f"SELECT {columns} FROM networks ORDER BY name").fetchall()

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection | None]:
        """The catalogue, if one was ever written. Reading creates nothing."""
        with self._clear_errors():
            if self._folder.is_file():
                raise NotADirectoryError("it is a file, not a folder")
            if not self._catalog.exists():
                yield None
                return
            with closing(sqlite3.connect(self._catalog, timeout=30)) as catalog:
                yield catalog if self._format(catalog) else None

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._clear_errors(), closing(sqlite3.connect(self._catalog, timeout=30)) as catalog, catalog:
            catalog.execute("BEGIN IMMEDIATE")
            if not self._format(catalog):
                self._create(catalog)
            yield catalog

    def _create(self, catalog: sqlite3.Connection) -> None:
        if any(path.is_dir() for path in self._versions.iterdir()):
            raise StoreError(
                f"{self._catalog} is missing or empty, though {self._versions} holds networks. "
                "Restore it from a backup, or choose another folder."
            )
        for statement in _CREATE:
            catalog.execute(statement)
        catalog.execute(f"PRAGMA user_version = {FORMAT}")

    def _format(self, catalog: sqlite3.Connection) -> int:
        found: int = catalog.execute("PRAGMA user_version").fetchone()[0]
        check_format(found, str(self._folder))
        return found

    @contextmanager
    def _clear_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            hint = ". Choose a writable folder with MASIR_STORE or --store." if _is_denial(error) else ""
            raise StoreError(f"Cannot use the store at {self._folder}: {error}{hint}") from error


def _is_denial(error: Exception) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.EACCES, errno.EROFS, errno.ENOTDIR)


def _as_json(records: list[dict[str, Any]]) -> str:
    """orjson is ten times as quick, but refuses half a surrogate pair, which a user's text may hold."""
    try:
        return orjson.dumps(records).decode()
    except orjson.JSONEncodeError:
        return json.dumps(records)


def _from_json(text: str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        return json.loads(text)


def _version(record: str) -> Version:
    return Version.from_record(json.loads(record))


def _flush(path: Path) -> None:
    """Reach the disk before the catalogue does, or a power cut could publish an empty file."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
