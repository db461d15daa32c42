"""Serving where nothing can be written, or where the store's link goes silent."""

import pytest

from graph import MasirError, StoreError, StoreUnavailableError, open_store
from graph.stores.neo4j.server import LocalServer
from service.networks.catalog import Catalog
from tests.support.feeds import feed, journeys, load
from tests.support.processes import eventually, free_port
from tests.support.proxy import Proxy

RIDE = ["A 08:00 bus 1 B 08:10"]


def city():
    return load(feed("bus 1: A 08:00, B 08:10"))[0]


@pytest.fixture
def nowhere(tmp_path):
    """A folder that not even root can make."""
    (tmp_path / "file").touch()
    return tmp_path / "file/folder"


def test_a_worker_serves_with_no_cache(tmp_path, nowhere, monkeypatch):
    monkeypatch.setenv("MASIR_CACHE", str(nowhere))
    store = open_store(tmp_path / "store")
    store.publish("city", city())
    catalog = Catalog(store)
    assert journeys(catalog.router("city"), "A", "B") == RIDE
    catalog.close()
    assert catalog.fault is None


def test_what_must_be_written_names_its_setting(nowhere, monkeypatch):
    with pytest.raises(StoreError, match="Choose a writable folder with MASIR_STORE"):
        open_store(nowhere).publish("city", city())
    monkeypatch.setenv("MASIR_NEO4J_HOME", str(nowhere))
    with pytest.raises(MasirError, match="Set MASIR_NEO4J_HOME to a writable folder"):
        LocalServer(free_port()).start()


def test_a_worker_says_that_a_silent_store_is_down_and_goes_on_routing(
    neo4j_server, cypher, monkeypatch, caplog
):
    monkeypatch.setenv("MASIR_NEO4J_PASSWORD", neo4j_server.password())
    link = Proxy(neo4j_server.port)
    store = open_store(link.address)
    store.publish("city", city())
    catalog = Catalog(store)
    catalog.router("city")
    link.state = "silent"
    eventually(lambda: "It does not answer" in (catalog.fault or ""), 60)
    assert "It does not answer" in caplog.text
    assert journeys(catalog.router("city"), "A", "B") == RIDE
    with pytest.raises(StoreUnavailableError):
        catalog.reachable_store()
    link.state = "open"
    eventually(lambda: catalog.fault is None)
    catalog.close()
    link.close()
