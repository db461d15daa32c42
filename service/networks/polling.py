"""The realtime feeds that an operator has listed in a file, and keeping them polled."""

import logging
import os
import threading
import time
from pathlib import Path
from string import Template

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from graph import MasirError, Store
from loaders.files import read_file
from loaders.realtime import DEFAULT_LIFETIME
from loaders.report import Report
from loaders.studies.folder import parse_settings
from routing import Router, open_router
from service.networks.fetch import is_url, read_message
from service.networks.live import MAX_LIFETIME, SOURCE_NAME, take_message

log = logging.getLogger(__name__)


class PolledFeed(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    network: str
    url: str
    source: str = Field("default", pattern=SOURCE_NAME)
    every: float = Field(30, ge=1, le=86_400)
    lifetime: int = Field(DEFAULT_LIFETIME, ge=1, le=MAX_LIFETIME)
    feed: str | None = None
    headers: dict[str, str] = {}
    ignore_no_service: bool = False


def read_feeds(path: Path) -> list[PolledFeed]:
    """`${NAME}` in a URL or a header is that variable of the environment."""
    report = Report()
    document = parse_settings(str(path), read_file(path), (), report)
    for finding in report.findings:
        log.warning("%s", finding)
    tables = document.get("realtime")
    if document.keys() != {"realtime"} or not isinstance(tables, list):
        raise MasirError(f"{path} must hold a [[realtime]] table for each feed, and nothing else.")

    feeds: dict[tuple[str, str], PolledFeed] = {}
    for number, table in enumerate(tables, 1):
        where = f"{path}, feed {number}"
        try:
            feed = PolledFeed.model_validate(table)
        except ValidationError as error:
            first = error.errors()[0]
            raise MasirError(f"{where}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
        if (feed.network, feed.source) in feeds:
            raise MasirError(
                f"{where}: {feed.network} has the source {feed.source!r} already. Give each its own."
            )
        feed.url = _expanded(feed.url, where)
        if not is_url(feed.url):
            feed.url = str(path.parent / feed.url)
        feed.headers = {name: _expanded(value, where) for name, value in feed.headers.items()}
        feeds[feed.network, feed.source] = feed
    return list(feeds.values())


class _Braced(Template):
    idpattern = "(?!)"  # a bare $name stays as it is, as in a URL's $format=json
    braceidpattern = r"\w+"


def _expanded(text: str, where: str) -> str:
    template = _Braced(text)
    for name in template.get_identifiers():
        if name not in os.environ:
            raise MasirError(f"{where}: the environment has no {name}.")
    return template.safe_substitute(os.environ)


def start_polling(store: Store, feeds: list[PolledFeed], stopping: threading.Event) -> None:
    """Each on a thread of its own, so that a slow publisher holds up no other. They end with the process."""
    for feed in feeds:
        threading.Thread(target=_keep_polled, args=(store, feed, stopping), daemon=True).start()


def _keep_polled(store: Store, feed: PolledFeed, stopping: threading.Event) -> None:
    router: Router | None = None
    said = ""
    while not stopping.is_set():
        started = time.monotonic()
        try:
            if router is None or store.current(feed.network) != router.version:
                router = open_router(store, feed.network)
            data = read_message(feed.url, feed.headers)
            options = (feed.source, feed.lifetime, feed.feed, feed.ignore_no_service)
            receipt = take_message(store, router, data, *options)
        except Exception as error:  # whatever happens, go on polling
            if str(error) != said:
                unforeseen = not isinstance(error, MasirError)
                log.warning("Realtime %s of %s: %s", feed.source, feed.network, error, exc_info=unforeseen)
            said = str(error)
        else:
            state = "far from the clock" if "warning" in receipt else "polled"
            if state != said:
                level = logging.WARNING if "warning" in receipt else logging.INFO
                news = receipt.get("warning", "A message was read.")
                log.log(level, "Realtime %s of %s: %s", feed.source, feed.network, news)
            said = state
        stopping.wait(started + feed.every - time.monotonic())
