"""What a worker does ahead of its riders."""

import threading
from contextlib import suppress
from datetime import datetime

from graph import Disruption, open_store
from routing import Router, warm
from service.networks import catalog as catalog_module
from service.networks.catalog import Catalog, NotReadyError
from tests.support.feeds import feed, journeys, load
from tests.support.processes import eventually


class _InMay(datetime):
    @classmethod
    def now(cls, tz=None):
        return datetime(2024, 5, 14, 12, tzinfo=tz)


def test_dates_and_live_state_are_prepared_outside_the_queries(tmp_path, monkeypatch):
    days = []
    served_meanwhile = []
    monkeypatch.setattr(catalog_module, "datetime", _InMay)
    disrupted = set()

    def prepare_date(router, day):
        days.append(day.day)
        if router.live.disruptions:
            disrupted.add(day.day)

    monkeypatch.setattr(Router, "prepare_date", prepare_date)
    store = open_store(tmp_path / "store")
    store.publish("city", load(feed("bus 1: A 08:00, B 08:10"))[0])
    catalog = Catalog(store)
    try:
        before = catalog.router("city")
        assert set(days) == set(range(12, 30))
        monkeypatch.setattr(Router, "prepare", lambda _: served_meanwhile.append(catalog.router("city")))
        with catalog.writing("city") as writable:
            writable.write_live("city", "disruption:a", [Disruption(id="a", type="stop-closed", stop_id="A")])
        assert served_meanwhile == [before]
        assert journeys(catalog.router("city"), "A", "B") == []
        eventually(lambda: disrupted == set(days))
    finally:
        catalog.close()


def test_a_network_answers_while_the_later_kernels_are_compiled(tmp_path, monkeypatch):
    compiled = threading.Event()
    monkeypatch.setitem(warm.STAGES, "ants on links", compiled.wait)
    store = open_store(tmp_path / "store")
    store.publish("city", load(feed("bus 1: A 08:00, B 08:10"))[0])
    catalog = Catalog(store)

    def readiness():
        with suppress(NotReadyError):
            return catalog.check_ready()

    try:
        assert journeys(catalog.router("city"), "A", "B")
        assert readiness() is None
        compiled.set()
        assert eventually(readiness) == {"city": "ready"}
    finally:
        compiled.set()
        catalog.close()
