"""Feeding GTFS Realtime into the store, from which every server takes it."""

import time
from pathlib import Path
from typing import Annotated, Any

import typer

from service.cli.terminal import JsonOption, NameArgument, StoreOption, out, print_json, warn

_FETCH_TIMEOUT = 30


def realtime(
    name: NameArgument,
    location: Annotated[str, typer.Argument(metavar="FILE_OR_URL", help="Trip updates, alerts or both.")],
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
        str | None, typer.Option(envvar="MASIR_REALTIME_HEADER", help="Like 'x-api-key: KEY'.")
    ] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Apply GTFS Realtime from a file or a URL, once or again and again."""
    from graph import MasirError, open_store
    from routing import open_router
    from service.networks.live import take_message

    with open_store(store) as opened:
        router = open_router(opened, name)
        while True:
            try:
                if opened.current(name) != router.version:
                    router = open_router(opened, name)
                receipt = take_message(opened, router, _read(location, header), source, lifetime, feed)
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
    elif receipt["accepted"]:
        trips = ", ".join(f"{count} {outcome}" for outcome, count in receipt["trips"].items())
        out.print(f"{receipt['timestamp']}: trips {trips}; {receipt['alerts']} alerts")
    else:
        out.print(f"Nothing newer than {receipt['timestamp']}")


def _read(location: str, header: str | None) -> bytes:
    """A URL may hold a key, so no message repeats more of it than its host."""
    import http.client
    import urllib.parse
    import urllib.request

    from graph import MasirError
    from loaders.files import read_file
    from loaders.realtime import MAX_MESSAGE_BYTES

    if not location.startswith(("http://", "https://")):
        return read_file(Path(location))
    try:
        host = urllib.parse.urlsplit(location).hostname
        request = urllib.request.Request(location)
        if header:  # not sent on to wherever a redirect leads
            name, _, value = header.partition(":")
            request.add_unredirected_header(name.strip(), value.strip())
        with urllib.request.urlopen(request, timeout=_FETCH_TIMEOUT) as reply:
            return bytes(reply.read(MAX_MESSAGE_BYTES + 1))
    except (ValueError, http.client.InvalidURL):
        raise MasirError("The realtime URL or its header is not well formed.") from None
    except (OSError, http.client.HTTPException) as error:
        raise MasirError(f"Cannot fetch the realtime feed from {host}: {error}") from None
