"""Writing live state, and showing it: what the routes and the commands share."""

import time
from collections.abc import Mapping
from dataclasses import asdict
from datetime import UTC, datetime, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

from graph import Disruption, LiveState, MasirError, Store
from loaders.realtime import read_realtime
from routing import Router
from routing.api.query import parse_time
from service.networks.summary import camel


def disruption_key(disruption_id: str) -> str:
    return f"disruption:{disruption_id}"


def source_key(source: str) -> str:
    return f"realtime:{source}"


def instant(router: Router, text: str | None) -> int | None:
    """Unix seconds. A time with no offset is the network's local time, or UTC where it has none."""
    if not text:
        return None
    moment = parse_time(text)
    return int(moment.replace(tzinfo=moment.tzinfo or _timezone(router)).timestamp())


def describe_disruption(router: Router, disruption: Disruption) -> dict[str, Any]:
    """The fields that are set, with local times, and whether it holds now."""
    described = {camel(name): value for name, value in asdict(disruption).items() if value}
    for name, seconds in (("start", disruption.start), ("end", disruption.end)):
        if seconds is not None:
            described[name] = _iso(router, seconds)
    return described | {"active": disruption.holds_at(time.time())}


def health_report(router: Router, now: float) -> Mapping[str, Any]:
    active = [describe_disruption(router, each) for each in router.live.disruptions if each.holds_at(now)]
    return {**router.health(), "activeDisruptions": active}


def take_message(
    store: Store, router: Router, data: bytes, source: str, lifetime: int, feed: str | None
) -> dict[str, Any]:
    """Store a realtime message, unless its source has one as new. A feed that stops moving thus expires."""
    assert router.version
    name = router.version.network
    feeds = router.version.sources
    if router.version.kind != "timetable":
        raise MasirError("GTFS Realtime needs a timetable, and this is a link network.")
    if len(feeds) > 1 and feed not in feeds:
        raise MasirError(f"Say which feed the message's ids belong to: {', '.join(feeds)}.")
    header, entries = read_realtime(data, source, lifetime, feed if len(feeds) > 1 else None)
    state = store.read_live(name)
    accepted = all(last.source != source or last.timestamp < header.timestamp for last in state.feeds)
    if accepted:
        store.write_live(name, source_key(source), [header, *entries])
        state = LiveState.of([header, *entries])
    (receipt,) = (each for each in describe_sources(router.with_live(state)) if each["source"] == source)
    return receipt | {"accepted": accepted}


def describe_sources(router: Router) -> list[dict[str, Any]]:
    """Each realtime source's last message, and how it matched the timetable."""
    outcomes = router.realtime_outcomes()
    return [
        {
            "source": feed.source,
            "timestamp": _iso(router, feed.timestamp),
            "expires": _iso(router, feed.expires),
            "trips": outcomes[feed.source],
            "alerts": sum(alert.source == feed.source for alert in router.live.alerts),
        }
        for feed in router.live.feeds
    ]


def _timezone(router: Router) -> tzinfo:
    name = router.describe()["timezone"]
    return ZoneInfo(name) if name else UTC


def _iso(router: Router, seconds: int) -> str:
    return datetime.fromtimestamp(seconds, _timezone(router)).isoformat()
