"""The workshop's limits. Its process runs its own loop, on tasks that need no network."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from graph import MasirError
from service.networks.catalog import NotReadyError
from service.workshop import client
from service.workshop.client import BusyError, Workshop

PROGRAM = """
import os, signal, sys, types

class Tasks:
    def __init__(self, store):
        pass

    def do(self, task, network, options):
        if task == "endless":
            signal.pause()
        if task == "wrong":
            from graph import MasirError
            raise MasirError("No such stop.")
        return os.getpid()

sys.modules["service.workshop.tasks"] = types.SimpleNamespace(Tasks=Tasks)
from service.workshop.process import main
main()
"""


@pytest.fixture
def workshop(tmp_path, monkeypatch):
    monkeypatch.setattr(client, "_PROGRAM", PROGRAM)
    monkeypatch.setattr(client, "PATIENCE_SECONDS", 300)
    opened = Workshop(str(tmp_path / "store"))
    yield opened
    opened.close()


def test_workers_share_one_process_which_outlives_a_mistake_but_not_its_time(workshop, monkeypatch):
    workshop.seconds = 2
    first = workshop.ask("quick", "town", {})
    other = Workshop("elsewhere")
    other.folder = workshop.folder
    other.seconds = 2
    with pytest.raises(MasirError, match="No such stop"):
        other.ask("wrong", "town", {})
    assert other.ask("quick", "town", {}) == first

    with pytest.raises(NotReadyError, match="took over 2 s"):
        other.ask("endless", "town", {})
    assert workshop.ask("quick", "town", {}) != first

    monkeypatch.setattr(client, "PATIENCE_SECONDS", 0)
    with pytest.raises(NotReadyError, match="still being worked out"):
        workshop.ask("endless", "town", {})


def test_only_two_of_a_workers_threads_wait(workshop, monkeypatch):
    waiting = threading.Barrier(3)

    def exchange(request):
        waiting.wait()
        waiting.wait()
        return "done", 1

    monkeypatch.setattr(workshop, "_exchange", exchange)
    with ThreadPoolExecutor(2) as threads:
        answers = [threads.submit(workshop.ask, "quick", "town", {}) for _ in range(2)]
        waiting.wait()
        with pytest.raises(BusyError):
            workshop.ask("quick", "town", {})
        waiting.wait()
    assert [answer.result() for answer in answers] == [1, 1]
