import os

import pytest

from graph import open_store
from graph.stores.neo4j.connection import Connection
from graph.stores.neo4j.server import NEO4J_VERSION, LocalServer
from service.runtime.lean import collect_seldom
from tests.support.processes import free_port, installed

collect_seldom()


def pytest_collection_modifyitems(config, items):
    """One worker takes all that needs Neo4j, and the other files go whole, the service's slow ones first."""
    if not hasattr(config, "workerinput"):
        return
    for item in items:
        item.add_marker(pytest.mark.xdist_group("neo4j" if _needs_neo4j(item) else item.module.__name__))
    items.sort(key=_turn)


def _needs_neo4j(item):
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    return "neo4j_server" in item.fixturenames or "neo4j" in map(str, parameters.values())


def _turn(item):
    """A restart makes Neo4j plan each statement anew, so the tests that cause one come last of its own."""
    if _needs_neo4j(item):
        return 1 if item.get_closest_marker("restarts_neo4j") else 0
    return 2 if item.nodeid.startswith("tests/service/") else 3


@pytest.fixture(scope="session", autouse=True)
def _own_folders(tmp_path_factory):
    """No test sees the developer's store, cache, Neo4j or settings."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("MASIR_")]:
            patch.delenv(name)
        for name in ("MASIR_STORE", "MASIR_CACHE", "MASIR_NEO4J_HOME"):
            patch.setenv(name, str(tmp_path_factory.mktemp(name.lower())))
        # A test's Neo4j is gone before Java's optimising compiler has paid for itself.
        patch.setenv("JDK_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
        yield


@pytest.fixture(scope="session")
def neo4j_server(_own_folders):
    installed("java")
    installed("mvn")
    server = LocalServer(free_port(), os.environ.get("NEO4J_VERSION") or NEO4J_VERSION)
    server.start(heap="1g")
    yield server
    server.stop()


@pytest.fixture
def cypher(neo4j_server):
    """Runs a statement on the real server, which starts each test empty."""
    connection = Connection(neo4j_server.address)
    connection.write("MATCH (node) DETACH DELETE node", timeout=120)
    yield lambda statement, **parameters: [
        row.data() for row in connection.write(statement, 60, **parameters)
    ]
    connection.close()


@pytest.fixture
def neo4j_address(neo4j_server, cypher):
    return neo4j_server.address


@pytest.fixture(params=["embedded", "neo4j"])
def address(request, tmp_path):
    """The address of an empty store, of each kind in turn."""
    return (
        str(tmp_path / "store") if request.param == "embedded" else request.getfixturevalue("neo4j_address")
    )


@pytest.fixture
def store(address):
    with open_store(address) as opened:
        yield opened
