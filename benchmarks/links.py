"""The three methods on link networks."""

import csv
import heapq
import json
import statistics
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import networkx as nx

from benchmarks.measure import print_table, time_each, timed
from graph import Settings
from graph.support.progress import silent
from loaders import load_network
from routing import Colony, Query, Router
from routing.warm import warm_up
from service.analysis.methods.scores import compare_methods

CHANGE_TIME = 180
SEEDS = 5


def run(data: Path, scratch: Path) -> None:
    warm_up()
    folder = data / "cases" / "links"
    print_table("Exact search on random-300", _exact(folder / "random-300"))
    print_table("Ants and epsilon", _others(folder))
    print_table("netmaker-10k", _netmaker(folder / "netmaker-10k"))


def _router(folder: Path) -> Router:
    return Router.of(load_network([folder], Settings(change_time=CHANGE_TIME))[0])


def _pairs(folder: Path) -> list[tuple[str, str]]:
    cases = json.loads((folder / "expected.json").read_text())["cases"]
    return [tuple(case["query"].values()) for case in cases]


def _exact(folder: Path) -> Iterator[dict[str, object]]:
    router = _router(folder)
    graph = nx.MultiDiGraph()
    pairs = _pairs(folder)
    with (folder / "links.csv").open() as file:
        for row in csv.DictReader(file):
            graph.add_edge(
                row["from"], row["to"], mode=row["mode"], time=int(row["time"]) * 60, cost=int(row["cost"])
            )
    ours, sizes = time_each(lambda pair: len(router.plan(Query(*pair))["itineraries"]), pairs * 5)
    plain, plain_sizes = zip(*(timed(_plain_label_setting, graph, *pair) for pair in pairs), strict=True)
    if list(plain_sizes) * 5 != sizes:
        raise SystemExit(f"The fronts differ: {sizes} and {plain_sizes}")
    for search, seconds in (("Masir, itineraries built", ours), ("Plain Python on NetworkX", plain)):
        median = statistics.median(seconds)
        yield {
            "Search": search,
            "Median (ms)": f"{median * 1000:.1f}",
            "Slowest (ms)": f"{max(seconds) * 1000:.1f}",
            "Times Masir's median": f"{median / statistics.median(ours):.0f}",
        }


def _plain_label_setting(graph: nx.MultiDiGraph, origin: str, target: str) -> int:
    """Martins' algorithm with labels by stop and mode, pruned by the target's; the size of the front."""
    settled = defaultdict(list)
    front = []
    queue = [(0, 0, 0, origin, "")]

    def is_beaten(cost: int, changes: int, labels: list[tuple[int, int]]) -> bool:
        return any(paid <= cost and changed <= changes for paid, changed in labels)

    while queue:
        time, cost, changes, stop, mode = heapq.heappop(queue)
        if is_beaten(cost, changes, front) or is_beaten(cost, changes, settled[stop, mode]):
            continue
        if stop == target:
            front.append((cost, changes))
            continue
        settled[stop, mode].append((cost, changes))
        for _, following, link in graph.out_edges(stop, data=True):
            next_time = time + link["time"]
            next_cost = cost + link["cost"]
            next_changes = changes
            if mode not in ("", link["mode"]):
                next_time += CHANGE_TIME
                next_changes += 1
            if not is_beaten(next_cost, next_changes, settled[following, link["mode"]]):
                heapq.heappush(queue, (next_time, next_cost, next_changes, following, link["mode"]))
    return len(front)


def _others(cases: Path) -> Iterator[dict[str, object]]:
    for name, method, seeds in (
        ("random-15", "epsilon", 1),
        ("random-100", "ants", SEEDS),
        ("random-300", "ants", SEEDS),
    ):
        queries = [
            Query(*pair, colony=Colony(seed=seed)) for pair in _pairs(cases / name) for seed in range(seeds)
        ]
        compared, _ = compare_methods(_router(cases / name), queries, ["exact", method], silent)
        exact, scores = zip(*(each["methods"] for each in compared), strict=True)
        shares = [score["nns"] / best["nns"] for best, score in zip(exact, scores, strict=True)]
        volumes = [score["hypervolume"] for score in scores]
        seconds = [score["seconds"] for score in scores]
        yield {
            "Network": name,
            "Method": method,
            "Exact points found, mean / worst": f"{statistics.mean(shares):.1%} / {min(shares):.1%}",
            "Hypervolume, mean / worst": f"{statistics.mean(volumes):.2%} / {min(volumes):.2%}",
            "Seconds, median / slowest": f"{statistics.median(seconds):.2f} / {max(seconds):.2f}",
        }


def _netmaker(folder: Path) -> Iterator[dict[str, object]]:
    router = _router(folder)
    ours = []
    published = []
    matched = 0
    with (folder / "expected.csv").open() as file:
        for row in csv.DictReader(file):
            query = Query(row["from"], row["to"], criteria="time,cost,co2", timeout=600)
            seconds, plan = timed(router.plan, query)
            if len(plan["itineraries"]) == int(row["front_size"]):
                matched += 1
            ours.append(seconds)
            published.append(float(row["published_seconds"]))
    ratios = [mine / theirs for mine, theirs in zip(ours, published, strict=True)]
    yield {
        "Front sizes matched": f"{matched} of {len(ours)}",
        "Seconds, median / slowest": f"{statistics.median(ours):.2f} / {max(ours):.2f}",
        "Published, median / slowest": f"{statistics.median(published):.2f} / {max(published):.2f}",
        "Share of published, median / worst": f"{statistics.median(ratios):.3f} / {max(ratios):.3f}",
    }
