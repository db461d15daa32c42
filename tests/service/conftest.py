import pytest

from graph import Settings, open_store
from loaders import load_network
from tests.support.feeds import load
from tests.support.scenarios import LINKS, TOWN
from tests.support.studies import write_study


@pytest.fixture
def here(tmp_path):
    """One kind of store, where the other would show nothing more."""
    with open_store(tmp_path / "store") as store:
        store.publish("town", load(TOWN)[0])
        files = {"links.csv": LINKS, "stops.csv": "id,x,y\nA,0,0\nB,4,0\nC,12,0\nD,15,0"}
        store.publish("web", load_network([write_study(tmp_path / "web", files)], Settings(change_time=0))[0])
        yield store
