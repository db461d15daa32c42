"""A real Neo4j on loopback, run from Maven Central's jars, for machines without Docker."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs
import psutil
from filelock import FileLock

from graph.support.errors import MasirError
from graph.support.progress import Progress, silent

NEO4J_VERSION = "5.26.30"
DEFAULT_PORT = 7687
_START_TIMEOUT = 180
_STOP_TIMEOUT = 120

_CONFIGURATION = """\
server.default_listen_address=127.0.0.1
server.bolt.listen_address=127.0.0.1:{port}
server.bolt.advertised_address=127.0.0.1:{port}
server.http.enabled=false
server.https.enabled=false
dbms.security.auth_enabled=true
dbms.usage_report.enabled=false
server.memory.pagecache.size=512m
db.tx_log.preallocate=false
db.tx_log.rotation.retention_policy=keep_none
"""


class LocalServer:
    """The server of one port. Its data outlives it, in a folder of its own."""

    def __init__(self, port: int = DEFAULT_PORT, version: str = NEO4J_VERSION) -> None:
        self.version = version
        self.port = port
        self.address = f"bolt://127.0.0.1:{port}"
        root = os.environ.get("MASIR_NEO4J_HOME") or platformdirs.user_data_path("masir") / "neo4j"
        self.home = Path(root).expanduser().absolute() / str(port)
        self.password_file = self.home / "password"
        self._log = self.home / "console.log"

    def password(self) -> str | None:
        try:
            return self.password_file.read_text().strip()
        except OSError:
            return None

    def process(self) -> psutil.Process | None:
        """The running server. A recorded id that now belongs to another program does not count."""
        with suppress(OSError, ValueError, psutil.Error):
            process = psutil.Process(int((self.home / "pid").read_text()))
            if f"--home-dir={self.home}" in process.cmdline():
                return process
        return None

    def start(self, heap: str = "2g", progress: Progress = silent) -> None:
        """Return once the server answers queries; at once if it already does."""
        with _writable("MASIR_NEO4J_HOME"):
            self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
            (self.home / "start.lock").touch()
        with FileLock(self.home / "start.lock"):
            if self.process() is None:
                self._launch(heap, progress)
            progress("Waiting for Neo4j to answer", 0.6)
            deadline = time.monotonic() + _START_TIMEOUT
            while not self._answers():
                if self.process() is None or time.monotonic() > deadline:
                    self.stop()
                    raise MasirError(
                        f"Neo4j did not start. The end of {self._log}:\n{_tail(self._log.read_text())}"
                    )
                time.sleep(0.25)

    def stop(self) -> bool:
        """Shut the server down cleanly, and say whether it was running."""
        process = self.process()
        if process is None:
            return False
        process.terminate()
        deadline = time.monotonic() + _STOP_TIMEOUT
        while self.process():
            if time.monotonic() > deadline:
                raise MasirError(f"Neo4j (process {process.pid}) is still shutting down. See {self._log}.")
            time.sleep(0.1)
        return True

    def _launch(self, heap: str, progress: Progress) -> None:
        java = _program("java", "Java 17 or 21")
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                raise MasirError(f"Another program is using port {self.port}. Choose one with --port.")
        jars = _fetch_jars(self.version, progress)
        (self.home / "neo4j.conf").write_text(_CONFIGURATION.format(port=self.port))
        if not self.password():
            self.password_file.touch(mode=0o600)
            self.password_file.write_text(secrets.token_urlsafe(24))
        with self._log.open("w") as log:
            server = subprocess.Popen(
                self._command(java, jars, heap),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self.home,
                start_new_session=True,
            )
        (self.home / "pid").write_text(str(server.pid))
        # For a moment a new process shows no command line, and would be taken for one that has died.
        deadline = time.monotonic() + _START_TIMEOUT
        while self.process() is None and server.poll() is None and time.monotonic() < deadline:
            time.sleep(0.01)

    def _command(self, java: str, jars: Path, heap: str) -> list[str]:
        return [
            java,
            f"-Xmx{heap}",
            "--add-opens=java.base/java.nio=ALL-UNNAMED",
            "--add-opens=java.base/java.io=ALL-UNNAMED",
            "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
            "-cp",
            str(jars / "*"),
            _main_class(jars / f"neo4j-{self.version}.jar"),
            f"--home-dir={self.home}",
            f"--config-dir={self.home}",
            "--console-mode",
        ]

    def _answers(self) -> bool:
        import neo4j  # slow to import, and `status` does without it
        from neo4j.exceptions import AuthError, DriverError, Neo4jError

        def run(password: str | None, database: str, statement: str) -> None:
            auth = ("neo4j", password or "")
            with (
                neo4j.GraphDatabase.driver(self.address, auth=auth) as driver,
                driver.session(database=database) as session,
            ):
                session.run(statement, password=self.password()).consume()

        with suppress(DriverError, Neo4jError, OSError):
            try:
                run(self.password(), "neo4j", "RETURN 1")
            except AuthError:  # a new server has the factory password, and forces a change
                run("neo4j", "system", "ALTER CURRENT USER SET PASSWORD FROM 'neo4j' TO $password")
            else:
                return True
        return False


def _fetch_jars(version: str, progress: Progress) -> Path:
    jars = platformdirs.user_cache_path("masir") / f"neo4j-{version}"
    if jars.is_dir():
        return jars
    with _writable("XDG_CACHE_HOME"):
        jars.parent.mkdir(parents=True, exist_ok=True)
        Path(f"{jars}.lock").touch()
    with FileLock(f"{jars}.lock"):
        if jars.is_dir():  # another process fetched them while this one waited
            return jars
        maven = _program("mvn", "Maven")
        progress(f"Fetching Neo4j {version} with Maven (once, about 125 MB)", 0.1)
        with tempfile.TemporaryDirectory(dir=jars.parent) as scratch:
            shutil.copy(Path(__file__).with_name("pom.xml"), scratch)
            options = [f"-Dneo4j.version={version}", "-DincludeScope=runtime", "-DoutputDirectory=jars"]
            command = [maven, "--batch-mode", "--quiet", "dependency:copy-dependencies", *options]
            fetch = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
            if fetch.returncode:
                raise MasirError(f"Maven could not fetch Neo4j:\n{_tail(fetch.stdout + fetch.stderr)}")
            Path(scratch, "jars").rename(jars)
    return jars


def _main_class(jar: Path) -> str:
    """It was renamed after Neo4j 5."""
    is_renamed = zipfile.Path(jar, "org/neo4j/server/Neo4jCommunity.class").exists()
    return f"org.neo4j.server.{'Neo4jCommunity' if is_renamed else 'CommunityEntryPoint'}"


@contextmanager
def _writable(setting: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise MasirError(
            f"Cannot write to {error.filename}: {error.strerror}. Set {setting} to a writable folder."
        ) from error


def _program(command: str, product: str) -> str:
    path = shutil.which(command)
    if command == "java" and (home := os.environ.get("JAVA_HOME")):
        path = shutil.which(Path(home, "bin", "java")) or path
    if path is None:
        raise MasirError(
            f"A local Neo4j needs {product}, and `{command}` is not on the PATH. "
            "On Debian or Ubuntu: apt install openjdk-17-jre-headless maven"
        )
    return path


def _tail(output: str) -> str:
    return "\n".join(output.splitlines()[-12:])
