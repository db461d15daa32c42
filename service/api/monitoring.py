"""Request ids, the access log and Prometheus metrics."""

import math
import os
import re
import sys
import time
from collections.abc import Iterator
from functools import cache
from typing import Any

from flask import Flask, Request, Response, current_app, request

from service.api.base import catalog
from service.runtime.environment import whole_number
from service.runtime.logs import log_line, request_id

POLLED_SOURCES = "POLLED_SOURCES"  # in the application's config: the network and source of each polled feed

_PLAIN_ID = re.compile(r"[\w.:-]{1,64}", re.ASCII)
_BUCKETS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10, 30)
_METHODS = {"GET", "HEAD", "OPTIONS", "POST", "DELETE"}  # so that a client cannot make up labels without end


def register(app: Flask) -> None:
    # Imported late: `masir serve` first names the folder in which the workers share their counts.
    import prometheus_client as prometheus
    from prometheus_client.multiprocess import MultiProcessCollector

    own = prometheus.CollectorRegistry()
    labels = ["route", "method", "status"]
    seconds = prometheus.Histogram(
        "masir_request_seconds", "Time to answer a request.", labels, registry=own, buckets=_BUCKETS
    )
    series = cache(seconds.labels)
    is_logged = whole_number("MASIR_ACCESS_LOG", 1)
    inner = app.full_dispatch_request

    def dispatch(*arguments: Any) -> Response:
        """Around Flask's own, so that refusals and faults are counted too."""
        started = time.perf_counter()
        asked = request._get_current_object()  # type: ignore[attr-defined]
        given = asked.environ.get("HTTP_X_REQUEST_ID", "")
        name = given if _PLAIN_ID.fullmatch(given) else os.urandom(8).hex()
        request_id.set(name)
        try:
            response = inner(*arguments)
        except Exception as error:
            response = app.handle_exception(error)
        request_id.set("")
        response.headers.add("X-Request-ID", name)
        took = time.perf_counter() - started
        route = asked.url_rule.rule if asked.url_rule else ""
        method = asked.method if asked.method in _METHODS else "other"
        series(route, method, response.status_code).observe(took)
        if is_logged:
            _log(asked, name, response.status_code, took)
        return response

    app.full_dispatch_request = dispatch  # type: ignore[method-assign]

    @app.route("/metrics")
    def metrics() -> Response:
        registry = prometheus.CollectorRegistry()
        if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
            registry.register(MultiProcessCollector(None))  # type: ignore[no-untyped-call]
        else:
            registry.register(own)
        registry.register(_State())
        return Response(prometheus.generate_latest(registry), content_type=prometheus.CONTENT_TYPE_LATEST)


def _log(asked: Request, name: str, status: int, took: float) -> None:
    """Without the query, which says where a rider is."""
    entry = {"level": "INFO", "requestId": name, "method": asked.method, "path": asked.path, "status": status}
    try:
        sys.stderr.write(log_line(entry | {"seconds": round(took, 6)}, time.time()).decode())
    except OSError:  # a full disk is no reason to fail a request
        return


class _State:
    """As the worker that answers sees it now."""

    def collect(self) -> Iterator[Any]:
        from prometheus_client.core import GaugeMetricFamily

        yield GaugeMetricFamily(
            "masir_store_up", "Whether the store answered the last poll.", not catalog().fault
        )
        served = GaugeMetricFamily(
            "masir_network_info", "The version being served.", labels=["network", "version"]
        )
        for name, version in catalog().serving().items():
            served.add_metric([name, version.id], 1)
        yield served
        age = GaugeMetricFamily(
            "masir_realtime_age_seconds",
            "Since the timestamp of a source's last message.",
            labels=["network", "source"],
        )
        for labels, seconds in _realtime_ages().items():
            age.add_metric(labels, seconds)
        yield age


def _realtime_ages() -> dict[tuple[str, str], float]:
    """Of expired messages too, since those are the ones to raise an alarm for."""
    ages = dict.fromkeys(current_app.config.get(POLLED_SOURCES, ()), math.inf)
    for name, live in catalog().live_states().items():
        for feed in (*live.feeds, *live.expired):
            ages[name, feed.source] = time.time() - feed.timestamp
    return ages
