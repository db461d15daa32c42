"""Running the service."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from service.cli.networks import load_into
from service.cli.terminal import StoreOption, err, out, waiting, warn

BindOption = Annotated[str, typer.Option(help="The address to listen on.")]
WorkersOption = Annotated[
    int | None, typer.Option(min=1, help="Processes.", show_default="one a core, up to 4")
]
DEFAULT_BIND = "127.0.0.1:8000"


def serve(bind: BindOption = DEFAULT_BIND, workers: WorkersOption = None, store: StoreOption = None) -> None:
    """Serve every stored network over HTTP. New versions are picked up as they are loaded."""
    from graph import StoreUnavailableError, open_store
    from service import server

    with open_store(store) as opened:
        try:
            opened.networks()
        except StoreUnavailableError as error:  # it may only be starting later than we did
            warn(error)
    server.serve(store, bind, workers, lambda: err.print(f"The API is described at http://{bind}/docs"))


def demo(bind: BindOption = DEFAULT_BIND, workers: WorkersOption = None, store: StoreOption = None) -> None:
    """Load the example city and serve it."""
    from urllib.parse import urlencode

    from graph import MasirError, Settings, open_store
    from service import example, server

    with open_store(store) as opened, tempfile.TemporaryDirectory() as scratch:
        stored = opened.networks().get(example.NAME)
        if stored and stored.sources != (example.FEED,):
            raise MasirError(
                f"The store has a network of your own named {example.NAME!r}. Give the demo another --store."
            )
        load_into(opened, example.NAME, [example.write_feed(Path(scratch))], Settings())
    warm_up()

    def announce() -> None:
        query = urlencode({"fromPlace": "Airport", "toPlace": "University"})
        out.print(
            f"\nThe example city is served at http://{bind}/ until you press Ctrl-C. Try:\n\n"
            f"  curl 'http://{bind}/api/v1/networks/{example.NAME}/plan?{query}'\n",
            soft_wrap=True,
        )

    server.serve(store, bind, workers, announce)


def warm_up() -> None:
    """Compile the search kernels now, so that no query has to wait for them."""
    with waiting("Compiling the search. This takes about a minute, once on each machine."):
        from routing import warm

        warm.warm_up()
