"""Feeding GTFS Realtime into the store, from which every server takes it."""

import os
import signal
import threading
import time
from pathlib import Path
from typing import Annotated, Any

import typer

from service.cli.terminal import JsonOption, NameArgument, StoreOption, out, print_json, warn

FEEDS_HELP = "A TOML file of GTFS Realtime feeds to keep polled."


def realtime(
    context: typer.Context,
    name: NameArgument,
    location: Annotated[str, typer.Argument(metavar="FILE_OR_URL", help="Trip updates, alerts or vehicles.")],
    every: Annotated[
        float | None, typer.Option(min=1, help="Read it again after so many seconds, for good.")
    ] = None,
    source: Annotated[
        str, typer.Option(help="A message replaces its source's last, so give each URL its own.")
    ] = "default",
    lifetime: Annotated[int, typer.Option(min=1, help="Seconds for which a message is believed.")] = 600,
    feed: Annotated[
        str | None, typer.Option(help="In a network of several feeds, the one it is about.")
    ] = None,
    header: Annotated[
        list[str] | None,
        typer.Option(
            envvar="MASIR_REALTIME_HEADER", metavar="TEXT", help="Like 'x-api-key: KEY'. Repeat it for more."
        ),
    ] = None,
    ignore_no_service: Annotated[
        bool, typer.Option("--ignore-no-service", help="Still route what a NO_SERVICE alert names.")
    ] = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Apply GTFS Realtime from a file or a URL, once or again and again."""
    from graph import MasirError, open_store
    from routing import open_router
    from service.networks.fetch import parse_headers, read_message
    from service.networks.live import take_message

    headers = parse_headers(_header_lines(context, header))
    with open_store(store) as opened:
        router = open_router(opened, name)
        while True:
            try:
                if opened.current(name) != router.version:
                    router = open_router(opened, name)
                data = read_message(location, headers)
                receipt = take_message(opened, router, data, source, lifetime, feed, ignore_no_service)
            except MasirError as error:
                if not every:
                    raise
                warn(error)
            else:
                _print_receipt(receipt, as_json)
            if not every:
                return
            time.sleep(every)


def _print_receipt(receipt: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(receipt)
        return
    if "warning" in receipt:
        warn(receipt["warning"])
    if not receipt["accepted"]:
        out.print(f"Nothing newer than {receipt['timestamp']}")
        return
    trips = ", ".join(f"{count} {outcome}" for outcome, count in receipt["trips"].items())
    out.print(
        f"{receipt['timestamp']}: trips {trips}; {receipt['alerts']} alerts; {receipt['vehicles']} vehicles"
    )
    if receipt["unused"]:
        reasons = ", ".join(f"{count} {reason}" for reason, count in receipt["unused"].items())
        out.print(f"Not routed: {reasons}")


def poll(
    file: Annotated[Path, typer.Argument(help=FEEDS_HELP)],
    follow_parent: Annotated[bool, typer.Option(hidden=True)] = False,
    store: StoreOption = None,
) -> None:
    """Keep the realtime feeds that a file lists polled. `masir serve --realtime` starts one itself."""
    from graph import open_store
    from service.networks.polling import read_feeds, start_polling
    from service.runtime.logs import start_logging

    parent = os.getppid()
    feeds = read_feeds(file)
    start_logging()
    stopping = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stopping.set())
    with open_store(store) as opened:
        start_polling(opened, feeds, stopping)
        while not stopping.is_set() and (not follow_parent or os.getppid() == parent):
            time.sleep(0.1)
        stopping.set()


def _header_lines(context: typer.Context, given: list[str] | None) -> list[str]:
    """The variable holds a header a line, and is not split at spaces as the parser would."""
    origin = context.get_parameter_source("header")
    if origin and origin.name == "ENVIRONMENT":
        return os.environ["MASIR_REALTIME_HEADER"].splitlines()
    return given or []
