"""A real Neo4j behind a bad link, a wrong password or the wrong scheme."""

import ssl
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from graph import StoreError, StoreUnavailableError, open_store
from graph.stores.neo4j import connection, login
from tests.support.feeds import feed, load
from tests.support.processes import eventually, installed
from tests.support.proxy import Proxy

COMMIT = b"\x00\x02\xb0\x12\x00\x00"


def city():
    return load(feed("bus 1: A 08:00, B 08:10, C 08:20"))[0]


def why_not(address):
    with open_store(address) as store, pytest.raises(StoreUnavailableError) as error:
        store.networks()
    return str(error.value)


@pytest.fixture
def proxy(neo4j_server, cypher, monkeypatch):
    monkeypatch.setenv("MASIR_NEO4J_PASSWORD", neo4j_server.password())
    link = Proxy(neo4j_server.port)
    yield link
    link.close()


def test_a_load_outlasts_a_break(proxy):
    said = []

    def cut(doing, _):
        said.append(doing)
        if doing == "Storing trips" and said.count(doing) == 1:
            proxy.state = "broken"
            threading.Timer(5, setattr, (proxy, "state", "open")).start()
            time.sleep(0.2)

    with open_store(proxy.address) as store:
        assert store.read(store.publish("city", city(), cut)) == city()
    assert "Waiting for Neo4j to answer" in said


@pytest.mark.parametrize("fault", ["lose the answer", "strand the server"])
@pytest.mark.parametrize("statement", [b"CREATE (start)-[edge:CALLS_AT]", b"version.state = 'ready'"])
def test_a_step_whose_commit_is_cut_off_is_made_exactly_once(proxy, fault, statement):
    seen = []

    def on_request(data):
        if statement in data and not seen:
            seen.append(statement)
        elif data == COMMIT and seen == [statement]:
            seen.append(COMMIT)
            return fault
        return None

    proxy.on_request = on_request
    with open_store(proxy.address) as store:
        version = store.publish("city", city())
        assert seen == [statement, COMMIT]
        assert (store.read(version), store.current("city"), store.previous("city")) == (city(), version, None)


def test_a_poll_on_a_silent_link_fails_in_seconds_and_then_recovers(proxy):
    with open_store(proxy.address) as store:
        assert store.networks() == {}
        proxy.state = "silent"
        started = time.monotonic()
        with pytest.raises(StoreUnavailableError, match="does not answer"):
            store.networks()
        assert time.monotonic() - started < 30  # it takes 7, and the driver alone 120
        proxy.state = "open"
        assert store.networks() == {}


def test_long_work_on_a_good_link_is_not_given_up(neo4j_address, monkeypatch):
    monkeypatch.setattr(connection, "CHECK_SECONDS", 0.02)
    link = connection.Connection(neo4j_address)
    assert link.transact(lambda _: time.sleep(0.3) or "done") == "done"
    link.close()


def test_a_stale_password_is_tried_once_and_locks_nobody_out(proxy, neo4j_address, monkeypatch):
    def refusal(store):
        with pytest.raises(StoreError, match=r"refused the login.*lock out every client"):
            store.networks()

    with monkeypatch.context() as patch:
        patch.setenv("MASIR_NEO4J_PASSWORD", "stale")
        stale = open_store(proxy.address)
    with stale, ThreadPoolExecutor(4) as threads:
        list(threads.map(refusal, [stale] * 20))
        assert proxy.connections == 1
        with open_store(neo4j_address) as store:
            assert store.networks() == {}

        later = time.monotonic() + login.FIRST_PAUSE
        with monkeypatch.context() as patch:
            patch.setattr(login, "monotonic", lambda: later)
            refusal(stale)
            refusal(stale)
        assert proxy.connections == 2


def test_a_user_whom_another_client_has_locked_out_is_told_so(neo4j_address, monkeypatch):
    def fault():
        with open_store(neo4j_address) as store:
            try:
                store.networks()
            except StoreError as error:
                return str(error)
        return ""

    with monkeypatch.context() as patch:
        patch.setenv("MASIR_NEO4J_PASSWORD", "stale")
        assert "some client keeps giving a wrong password" in [fault() for _ in range(4)][-1]
    eventually(lambda: not fault())


@pytest.mark.parametrize("scheme", ["bolt+s", "neo4j+ssc"])
def test_tls_to_a_server_without_it(neo4j_address, scheme):
    assert "It does not use TLS" in why_not(neo4j_address.replace("bolt", scheme))


def test_a_server_with_tls(neo4j_server, cypher, tmp_path, monkeypatch):
    pem = tmp_path / "self-signed.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost"
    subprocess.run([installed("openssl"), *request.split(), "-keyout", pem, "-out", pem], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(pem)
    monkeypatch.setenv("MASIR_NEO4J_PASSWORD", neo4j_server.password())
    link = Proxy(neo4j_server.port, tls)
    assert "It takes only TLS" in why_not(link.address)
    assert "certificate is not trusted: self" in why_not(link.address.replace("bolt", "bolt+s"))
    with open_store(link.address.replace("bolt", "bolt+ssc")) as store:
        assert store.networks() == {}
    link.close()
