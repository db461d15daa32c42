"""Writing live state, and showing it: what the routes and the commands share."""

import time
from collections.abc import Mapping
from dataclasses import asdict
from datetime import UTC, datetime, tzinfo
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from graph import Disruption, LiveState, MasirError, Store
from graph.model.live import RealtimeFeed
from loaders.realtime import read_realtime
from routing import Router
from routing.api.query import parse_time
from service.networks.summary import camel

SOURCE_NAME = r"^[\w.-]{1,64}$"
MAX_LIFETIME = 604_800

_CLOCK_SKEW = 60  # seconds by which a publisher's clock may be ahead of ours
_OLD = 600  # seconds


def disruption_key(disruption_id: str) -> str:
    return f"disruption:{disruption_id}"


def source_key(source: str) -> str:
    return f"realtime:{source}"


def instant(router: Router, text: str | None) -> int | None:
    """Unix seconds. A time with no offset is the network's local time, or UTC where it has none."""
    if not text:
        return None
    moment = parse_time(text, router.timezone)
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


class Taken(NamedTuple):
    header: RealtimeFeed
    accepted: bool
    standing: LiveState  # with the source's message that now counts


def take_message(
    store: Store,
    router: Router,
    data: bytes,
    source: str,
    lifetime: int,
    feed: str | None,
    ignore_no_service: bool = False,
) -> dict[str, Any]:
    return receipt(router, store_message(store, router, data, source, lifetime, feed, ignore_no_service))


def store_message(
    store: Store,
    router: Router,
    data: bytes,
    source: str,
    lifetime: int,
    feed: str | None,
    ignore_no_service: bool = False,
) -> Taken:
    """Store a realtime message, unless its source has a newer one. A feed that stops moving thus expires."""
    assert router.version
    name = router.version.network
    feeds = router.version.sources
    if router.version.kind != "timetable":
        raise MasirError("GTFS Realtime needs a timetable, and this is a link network.")
    if len(feeds) > 1 and feed not in feeds:
        raise MasirError(f"Say which feed the message's ids belong to: {', '.join(feeds)}.")
    prefix = feed if len(feeds) > 1 else None
    header, entries = read_realtime(data, source, lifetime, prefix, ignore_no_service)
    state = router.live
    if state.expired or state.revision != store.live_revisions().get(name):
        state = store.read_live(name)
    accepted = all(last.source != source or _supersedes(header, last) for last in state.feeds)
    if accepted:
        store.write_live(name, source_key(source), [header, *entries])
        state = LiveState.of([header, *entries])
    return Taken(header, accepted, state)


def receipt(router: Router, taken: Taken) -> dict[str, Any]:
    """A router that has the message already need not match it again."""
    source = taken.header.source
    if not any(feed.source == source and feed in router.live.feeds for feed in taken.standing.feeds):
        router = router.with_live(taken.standing)
    (described,) = (each for each in describe_sources(router) if each["source"] == source)
    if warning := _clock_warning(router, taken.header):
        described["warning"] = warning
    return described | {"accepted": taken.accepted}


def describe_sources(router: Router) -> list[dict[str, Any]]:
    """Each realtime source's last message, and how it matched the timetable."""
    outcomes = router.realtime_outcomes()
    unused = router.realtime_unused()
    return [
        {
            "source": feed.source,
            "timestamp": _iso(router, feed.timestamp),
            "expires": _iso(router, feed.expires),
            "age": int(time.time()) - feed.timestamp,
            "trips": outcomes[feed.source],
            "unused": unused[feed.source],
            "alerts": sum(alert.source == feed.source for alert in router.live.alerts),
            "vehicles": sum(vehicle.source == feed.source for vehicle in router.live.vehicles),
        }
        for feed in router.live.feeds
    ]


def _supersedes(new: RealtimeFeed, last: RealtimeFeed) -> bool:
    """An earlier stamp is a message out of order only while the last one is believed, and was not ahead."""
    if new.timestamp > last.timestamp:
        return True
    if new.digest == last.digest:
        return False
    now = time.time()
    return new.timestamp == last.timestamp or last.expires <= now or last.timestamp > now + _CLOCK_SKEW


def _clock_warning(router: Router, feed: RealtimeFeed) -> str | None:
    age = int(time.time()) - feed.timestamp
    stamp = _iso(router, feed.timestamp)
    if age > _OLD:
        return f"This message is old: it is stamped {stamp}, {_roughly(age)} ago."
    if age < -_CLOCK_SKEW:
        return f"This message is stamped {stamp}, {_roughly(-age)} in the future."
    return None


def _roughly(seconds: int) -> str:
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds // length:,} {unit}"
    return f"{seconds} seconds"


def _timezone(router: Router) -> tzinfo:
    name = router.describe()["timezone"]
    return ZoneInfo(name) if name else UTC


def _iso(router: Router, seconds: int) -> str:
    return datetime.fromtimestamp(seconds, _timezone(router)).isoformat()
