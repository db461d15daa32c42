"""How good each routing method's front is, beside the best one known."""

import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from random import Random
from typing import TypedDict, get_args

import numpy as np

from graph.support.jit import Floats
from graph.support.moments import local_time
from graph.support.progress import Progress
from routing import Itinerary, Plan, Query, QueryError, Router
from routing.ants.quality import non_dominated, quality
from routing.api.query import Method


class Score(TypedDict):
    """Of one method on one query. routing/ants/quality.py defines the measures."""

    method: str
    complete: bool
    seconds: float
    nns: int
    er: float
    sm: float
    hypervolume: float
    front: list[list[float]]


class QueryScores(TypedDict):
    fromPlace: str
    toPlace: str
    criteria: Sequence[str]
    exactReference: bool
    methods: list[Score]


def draw_queries(router: Router, like: Query, count: int) -> list[Query]:
    """Seeded pairs of stops that have a journey between them."""
    random = Random(like.colony.seed)
    stops = router.stop_ids(platforms_only=True)
    queries = []
    for _ in range(50 * count):
        query = replace(like, from_place=random.choice(stops), to_place=random.choice(stops))
        plan = router.plan(replace(query, criteria=("time",)))
        if plan["itineraries"]:
            queries.append(query)
        if len(queries) == count or plan["reasonCode"] == "outside-service-period":
            break
    if not queries:
        raise QueryError(f"None of the pairs drawn has a journey. {plan['reason']}")
    return queries


def compare_methods(
    router: Router, queries: list[Query], methods: Sequence[str], progress: Progress
) -> tuple[list[QueryScores], list[str]]:
    """With no methods named, all are tried, and why any was skipped is returned too."""
    comparisons = []
    skipped = dict[str, str]()
    for done, asked in enumerate(queries):
        query = replace(asked, time=asked.time or datetime.now(UTC))  # the same "now" for every method
        runs = {}
        applicable = [name for name in get_args(Method) if name not in skipped]
        for method in methods or applicable:
            progress(f"{query.from_place} to {query.to_place} by {method}", done / len(queries))
            try:
                runs[method] = _timed(router, replace(query, method=method))  # type: ignore[arg-type]
            except QueryError as error:
                if methods or method != "epsilon":
                    raise
                skipped[method] = str(error)
        comparisons.append(_score_query(query, runs))
    return comparisons, list(skipped.values())


def _timed(router: Router, query: Query) -> tuple[Plan, float]:
    router.plan(replace(query, timeout=0))  # imports and first-use caches are no part of a method's time
    started = time.perf_counter()
    return router.plan(query), time.perf_counter() - started


def _score_query(query: Query, runs: dict[str, tuple[Plan, float]]) -> QueryScores:
    everything = [itinerary for plan, _ in runs.values() for itinerary in plan["itineraries"]]
    # An unpriced journey counts as twice as dear as the dearest that has a price.
    dearest = max((each["fare"]["amount"] for each in everything if each["fare"]), default=0)
    unpriced = 2 * dearest if dearest else 1
    fronts = {method: _front(plan, query, unpriced) for method, (plan, _) in runs.items()}
    reference = non_dominated(np.concatenate(list(fronts.values())))

    scores: list[Score] = []
    for method, (plan, seconds) in runs.items():
        nns, er, sm, hypervolume = quality(fronts[method], reference)
        scores.append(
            Score(
                method=method,
                complete=plan["complete"],
                seconds=seconds,
                nns=nns,
                er=er,
                sm=sm,
                hypervolume=hypervolume,
                front=fronts[method].tolist(),
            )
        )
    exact = any(plan["exact"] for plan, _ in runs.values())
    return QueryScores(
        fromPlace=str(query.from_place),
        toPlace=str(query.to_place),
        criteria=query.criteria,
        exactReference=exact,
        methods=scores,
    )


def _front(plan: Plan, query: Query, unpriced: float) -> Floats:
    """By itinerary and criterion."""
    points = [_point(itinerary, query, unpriced) for itinerary in plan["itineraries"]]
    return np.array(points).reshape(-1, len(query.criteria))


def _point(itinerary: Itinerary, query: Query, unpriced: float) -> list[float]:
    """Time is in minutes, and on a timetable counts from the query's."""
    seconds = itinerary["duration"]
    if query.time and "endTime" in itinerary:
        end = datetime.fromisoformat(itinerary["endTime"])
        start = local_time(query.time, end.tzinfo or UTC)
        seconds = (end - start).total_seconds()
    fare = itinerary["fare"]["amount"] if itinerary["fare"] else unpriced
    totals = {
        "time": seconds / 60,
        "fare": fare,
        "changes": itinerary["transfers"],
        **itinerary.get("totals", {}),
    }
    return [totals[name] for name in query.criteria]
