"""Assignment beside AequilibraE's on the same graph, and estimated demand beside BART's real trips."""

import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import masir, print_table

_CITIES = {"bart": ("bart-2019", "2019-02-26"), "kaunas": ("kaunas", "2018-07-10")}
_REPEATS = 7


def run(data: Path, scratch: Path) -> None:
    print_table("Assignment", (_assignment(data, scratch, city) for city in _CITIES))
    print_table("Demand from BART's station totals", [_estimate(data, scratch)])


def _assignment(data: Path, scratch: Path, city: str) -> dict[str, object]:
    from graph import open_store
    from graph.model.period import choose_period
    from planning.riders.assignment import load_graph
    from planning.riders.demand import Demand
    from tests.support.peer_assignment import Peer, without_ties
    from tests.support.riders import assigned

    feed, day = _CITIES[city]
    where = ("--store", scratch / "store")
    given = data / f"cases/redesign/{city}/demand.csv"
    masir("load", data / f"data/gtfs/{feed}.zip", "--name", city, "--demand", given, *where)
    with open_store(scratch / "store") as store:
        network = store.read(store.current(city))
    demand = Demand.of_table(network["demand"])
    assignment = assigned(network, demand, choose_period(network, day, "10:00", "14:00"))
    graph = without_ties(assignment.graph)

    ours = partial(load_graph, graph, demand, assignment.walking)
    peer = Peer(graph, demand, assignment.walking, with_times=False)
    turns = [(_processor_seconds(ours), _processor_seconds(peer.assign)) for _ in range(_REPEATS)]
    our_seconds, their_seconds = map(statistics.median, zip(*turns, strict=True))
    whole = masir("assign", city, "--date", day, "--from", "10:00", "--to", "14:00", "--json", *where)
    return {
        "City": city,
        "Edges": f"{len(graph.tail):,}",
        "Pairs": f"{len(demand.trips):,}",
        "Masir (ms)": f"{our_seconds * 1000:.1f}",
        "AequilibraE (ms)": f"{their_seconds * 1000:.1f}",
        "Times faster": f"{their_seconds / our_seconds:.1f}",
        "Largest difference in a load": f"{np.abs(ours()[0].edges - peer.assign()).max():.0e}",
        "The whole command (s)": f"{whole:.1f}",
    }


def _estimate(data: Path, scratch: Path) -> dict[str, object]:
    import pandas as pd

    from graph import open_store
    from service import estimate_demand

    real = pd.read_csv(data / "data/bart-ridership/demand.csv")
    boardings, alightings = (real.groupby(end)["demand"].sum() for end in ("from", "to"))
    counts = pd.DataFrame({"boardings": boardings, "alightings": alightings}).rename_axis("stop")
    with open_store(scratch / "store") as store:
        both = real.merge(estimate_demand(store, "bart", counts=counts), on=["from", "to"])
    shared = both[["demand_x", "demand_y"]].min(axis=1).sum()
    return {
        "Real trips": f"{real['demand'].sum():,}",
        "Shared by the estimate": f"{shared / real['demand'].sum():.1%}",
    }


def _processor_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started
