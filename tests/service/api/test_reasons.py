"""What an answer says of its own request."""

import json
import socket
from urllib.parse import urlsplit

import pytest

from graph import open_store
from service.analysis.matrix.forms import travel_matrix
from tests.support.feeds import DAY, feed, load
from tests.support.processes import serving

TOWN = "/api/v1/networks/town"
PLAN = f"{TOWN}/plan?fromPlace=A&toPlace=B&time={DAY}T07:00"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    files = feed("bus 1: A 08:00, B 08:20\ntram 2: A 08:00, B 08:10")
    files["stops"] = files["stops"].replace("A Street", "تجریش")
    with open_store(tmp_path_factory.mktemp("reasons")) as store:
        store.publish("town", load(files)[0])
        yield store


@pytest.fixture(scope="module")
def service(store):
    with serving("serve", "--workers", "1", MASIR_STORE=str(store.address)) as service:
        yield service


@pytest.mark.parametrize(
    ("path", "warning"),
    [
        (f"{PLAN}&arrive_by=true", "no parameter 'arrive_by', so it is ignored. Did you mean arriveBy?"),
        (f"{PLAN}&wheelChair=true", "Did you mean wheelchair?"),
        (f"{PLAN}&zzz=1", "no parameter 'zzz', so it is ignored."),
        (f"{PLAN}&maxTransfers=1&maxTransfers=2", "given 2 times. The first, '1', is used."),
        (f"{TOWN}/geocode?text=b&langauge=fa", "Did you mean language?"),
    ],
)
def test_a_parameter_that_is_not_used_gets_a_warning(service, path, warning):
    (found,) = json.loads(service.text(path))["warnings"]
    assert found.endswith(warning)


@pytest.mark.parametrize("modes", ["BUS&transitModes=TRAM", "TRAM&transitModes=BUS"])
def test_repeated_lists_are_joined(service, modes):
    plan = json.loads(service.text(f"{PLAN}&transitModes={modes}&numItineraries=1"))
    assert ([each["legs"][0]["mode"] for each in plan["itineraries"]], plan.get("warnings")) == (
        ["TRAM"],
        None,
    )
    reach = json.loads(service.text(f"{TOWN}/one-to-all?one=A&time={DAY}T08:00&transitModes={modes}"))
    assert reach["all"][-1]["duration"] == 600


def test_an_expired_feed_gives_one_reason_everywhere(service, store):
    time = "2031-01-01T08:00"
    reason = service.get(f"{TOWN}/plan", fromPlace="A", toPlace="B", time=time)["reason"]
    assert "2024-12-31" in reason
    assert service.get(f"{TOWN}/one-to-all", one="A", time=time)["reason"] == reason
    assert service.get(f"{TOWN}/stoptimes", stopId="A", time=time)["reason"] == reason
    with pytest.warns(UserWarning, match=reason):
        travel_matrix(store, "town", time=time)


def test_an_address_may_hold_raw_utf8(service):
    address = urlsplit(service.url)
    with socket.create_connection((address.hostname, address.port)) as connection:
        connection.sendall(f"GET {TOWN}/geocode?text=تجریش HTTP/1.0\r\n\r\n".encode())
        body = connection.makefile("rb").read().partition(b"\r\n\r\n")[2]
    assert json.loads(body)["matches"][0]["id"] == "A"
