"""Which alerts a leg should show, and in which language."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, cast

from graph.model.live import UNSET, Alert, Selector
from routing.api.answer import Notice, Wording
from routing.timetable.live.selectors import fits_route


class Ride(NamedTuple):
    """What a selector can name beyond what a leg shows."""

    direction: int
    start_time: int  # of its run, on the service day's clock
    first: int  # the Unix times at which it begins and ends
    last: int


def notice(alert: Alert, *languages: str | None) -> Notice:
    """An alert as an answer shows it: each text in the first of these languages that has it."""
    shown: Notice = {
        "id": alert.id,
        "headerText": alert.header,
        "descriptionText": alert.description,
        "url": alert.url,
        "cause": alert.cause,
        "effect": alert.effect,
    }
    wordings = _wordings(alert)
    for language in reversed(languages):
        for tag in reversed(_closest(list(wordings), language)):
            shown.update(cast(Notice, wordings[tag]))
    if wordings:
        shown["translations"] = wordings
    return shown


def alerts_for(
    alerts: Sequence[Alert], leg: Mapping[str, Any], ride: Ride, *languages: str | None
) -> list[Notice]:
    """Those in force during the ride that have a selector all of whose fields fit it."""
    ends = (leg["from"], leg["to"])
    stop_ids = {place.get(key) for place in ends for key in ("stopId", "parentId")}

    def fits(selector: Selector) -> bool:
        return (
            fits_route(selector, leg)
            and selector.trip_id in ("", leg["tripId"])
            and (not selector.stop_id or selector.stop_id in stop_ids)
            and selector.direction in (UNSET, ride.direction)
            and selector.start_date in ("", leg["serviceDate"])
            and selector.start_time in (UNSET, ride.start_time)
        )

    return [
        notice(alert, *languages)
        for alert in alerts
        if any(map(fits, alert.selectors)) and alert.overlaps(ride.first, ride.last)
    ]


def _wordings(alert: Alert) -> dict[str, Wording]:
    wordings = {}
    for language, *texts in zip(alert.languages, alert.headers, alert.descriptions, alert.urls, strict=True):
        named = zip(("headerText", "descriptionText", "url"), texts, strict=True)
        if language:
            wordings[language] = cast(Wording, {name: text for name, text in named if text})
    return wordings


def _closest(tags: list[str], language: str | None) -> list[str]:
    """The tag that is the same, and then those of that language in any region or script."""
    wanted = _subtags(language or "")
    related = [tag for tag in tags if _subtags(tag)[0] == wanted[0]]
    return sorted(related, key=lambda tag: (_subtags(tag) != wanted, len(tag)))


def _subtags(tag: str) -> list[str]:
    return tag.strip().lower().replace("_", "-").split("-")
