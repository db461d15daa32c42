"""Running the service."""

import os
import re
import secrets
import tempfile
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from service.cli.compiling import compile_stages, second_compiler
from service.cli.networks import load_into
from service.cli.realtime import FEEDS_HELP
from service.cli.terminal import StoreOption, out, warn

BindOption = Annotated[str, typer.Option(help="The address to listen on.")]
PortOption = Annotated[
    int | None, typer.Option(min=1, max=65535, help="In place of that address's port.", show_default=False)
]
WorkersOption = Annotated[
    int | None, typer.Option(min=1, help="Processes.", show_default="one a core, up to 4")
]
JobsOption = Annotated[int, typer.Option(min=0, help="Jobs to run at once.")]
DEFAULT_BIND = "127.0.0.1:8000"


def serve(
    bind: BindOption = DEFAULT_BIND,
    port: PortOption = None,
    workers: WorkersOption = None,
    jobs: JobsOption = 1,
    realtime: Annotated[
        Path | None, typer.Option(envvar="MASIR_REALTIME_FEEDS", metavar="FILE", help=FEEDS_HELP)
    ] = None,
    store: StoreOption = None,
    motis: Annotated[
        str | None,
        typer.Option(
            envvar="MASIR_MOTIS_NETWORK",
            metavar="NAME",
            help="The network that answers MOTIS's API at the root.",
            show_default="the only one",
        ),
    ] = None,
) -> None:
    """Serve every stored network over HTTP. New versions are picked up as they are loaded."""
    from graph import StoreUnavailableError, open_store
    from service.serving import server

    bind = _address(bind, port)
    with open_store(store) as opened:
        try:
            names = opened.networks()
            if motis and motis not in names:
                warn(f"No network is named {motis!r} yet. MOTIS's API will answer at the root once one is.")
        except StoreUnavailableError as error:  # it may only be starting later than we did
            warn(error)
    if motis:
        os.environ["MASIR_MOTIS_NETWORK"] = motis

    def announce() -> None:
        server.log.info("The page is at http://%s/ and the API at /docs", bind)

    server.serve(store, bind, workers, jobs, announce, realtime)


def demo(
    bind: BindOption = DEFAULT_BIND,
    port: PortOption = None,
    workers: WorkersOption = None,
    store: StoreOption = None,
) -> None:
    """Load the example city and serve it."""
    bind = _address(bind, port)
    with second_compiler():
        from routing import warm
        from service.serving import server

        _load_example(store)
        compile_stages([*warm.FIRST, *warm.ON_A_MAP])
        os.environ.setdefault("MASIR_ACCESS_LOG", "0")  # or it would scroll the address away
        server.serve(store, bind, workers, 1, partial(_announce_demo, bind, _token_link()))


def _load_example(store: str | None) -> None:
    from graph import MasirError, Settings, open_store
    from service.example import city
    from service.example.streets import PRICES, write_map
    from service.example.zones import write_zones

    with open_store(store) as opened, tempfile.TemporaryDirectory() as scratch:
        stored = opened.networks().get(city.NAME)
        if stored and stored.sources != (city.FEED,):
            raise MasirError(
                f"The store has a network of your own named {city.NAME!r}. Give the demo another --store."
            )
        folder = Path(scratch)
        sources = [city.write_feed(folder), write_map(folder)]
        load_into(opened, city.NAME, sources, Settings(), zones=write_zones(folder), prices=PRICES)


def _announce_demo(bind: str, link: str) -> None:
    from service.example import city

    out.print(
        f"\nThe example city is served until you press Ctrl-C. Open\n\n"
        f"  http://{bind}/{link}\n\nor try\n\n"
        f"  curl 'http://{bind}/api/v1/networks/{city.NAME}/plan?fromPlace=Airport&toPlace=University'\n",
        soft_wrap=True,
    )


def _address(bind: str, port: int | None) -> str:
    from graph.support.persian import latin

    if bind.startswith(("unix:", "fd:")):
        if port:
            raise typer.BadParameter(f"{bind} has no port")
        return bind
    address = latin(bind)
    if address.isdecimal():
        return f"127.0.0.1:{port or address}"
    host = re.sub(r":\d*$", "", address)
    return f"{host}:{port}" if port else address


def _token_link() -> str:
    """Without a token of the user's own, one is made up, so that the page can start studies."""
    if os.environ.get("MASIR_API_TOKEN", "").strip():
        return ""
    token = secrets.token_urlsafe(16)
    os.environ["MASIR_API_TOKEN"] = token
    return f"#token={token}"


def worker(
    jobs: Annotated[int, typer.Option(min=1, help="How many to run at once.")] = 1,
    follow_parent: Annotated[bool, typer.Option(hidden=True)] = False,
    store: StoreOption = None,
) -> None:
    """Run the jobs that are queued in the store. `masir serve` starts one of these itself."""
    from graph import open_store
    from service.jobs.worker import run_worker
    from service.runtime.logs import start_logging

    start_logging()
    with open_store(store) as opened:
        run_worker(opened, jobs, follow_parent)
