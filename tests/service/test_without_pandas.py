"""pandas is slow to import, and Arrow imports it unasked. Each cache is empty, so that Arrow has work."""

import re

import pytest

from graph import open_store
from loaders import load_network
from tests.support.feeds import DAY, FARES, feed, load
from tests.support.processes import masir, serving
from tests.support.studies import write_study


@pytest.fixture
def environment(tmp_path):
    town = feed("bus 1: A 08:00, B 08:20", fare_attributes=FARES + "any,1.40,EUR")
    links = write_study(tmp_path / "web", {"links.csv": "from,to,time\nA,B,5"})
    with open_store(tmp_path / "store") as store:
        store.publish("town", load(town)[0])
        store.publish("web", load_network([links])[0])
    folders = {"MASIR_STORE": str(tmp_path / "store"), "MASIR_CACHE": str(tmp_path / "cache")}
    return folders | {"PYTHONPROFILEIMPORTTIME": "1"}


def packages_in(log):
    """Those of which a module was imported. A failed attempt names only the package itself."""
    return set(re.findall(r"^import time:.*\| +(\w+)\.", log, re.MULTILINE))


def test_route_does_not_import_pandas(environment):
    done = masir("route", "town", "A", "B", "--time", f"{DAY} 7:30", **environment)
    assert "08:20" in done.stdout
    assert packages_in(done.stderr) & {"pandas", "pyarrow"} == {"pyarrow"}


def test_no_request_imports_pandas(environment):
    with serving("serve", "--workers", "1", **environment) as service:
        for route, parameters in {
            "town/plan": {"fromPlace": "A", "toPlace": "B"},
            "web/plan": {"fromPlace": "A", "toPlace": "B"},
            "town/one-to-all": {"one": "A"},
            "town/stoptimes": {"stopId": "A"},
            "town/trip": {"tripId": "t1", "date": DAY},
            "town/geocode": {"text": "stret"},
            "town/stops": {"date": DAY},
            "town/links": {"mode": "bus"},
            "town/health": {},
        }.items():
            service.get(f"/api/v1/networks/{route}", time=f"{DAY}T07:30", **parameters)
        assert packages_in(service.output()) & {"pandas", "pyarrow"} == {"pyarrow"}
