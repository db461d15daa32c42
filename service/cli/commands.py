"""Every command. They import what they need when they run, so that `--help` is quick."""

import gc
import io
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from service.cli import (
    access,
    compiling,
    journeys,
    neo4j,
    networks,
    plan,
    realtime,
    riders,
    scenarios,
    serving,
    survey,
)
from service.cli.parser import App
from service.cli.terminal import fail

app = App(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(serving.demo)
app.command()(networks.load)
# A southern latitude starts with a minus sign, and is no option.
app.command(context_settings={"ignore_unknown_options": True})(journeys.route)
app.command()(serving.serve)
app.command()(journeys.compare_methods)
app.command()(realtime.realtime)
app.command()(realtime.poll)
app.command()(survey.health)
app.command()(access.matrix)
app.command()(survey.export)
app.command()(riders.demand)
app.command()(riders.assign)
app.command()(access.access)
app.add_typer(plan.app, name="plan")
app.add_typer(scenarios.app, name="scenario")
app.command()(scenarios.compare)
app.command()(serving.worker)
app.add_typer(networks.app, name="networks")
app.add_typer(neo4j.app, name="neo4j")
app.command()(compiling.warm_up)


@app.callback(invoke_without_command=True)
def masir(show_version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False) -> None:
    """Public transport journeys over time, fare and changes. Start with `masir demo`."""
    if show_version:
        typer.echo(f"masir {version('masir')}")


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a terminal with no Persian is no reason to stop
            stream.reconfigure(errors="replace")
    try:
        app()
    except MemoryError:
        fail("There is not enough memory for that.")
    except Exception as error:
        from graph import MasirError

        if not isinstance(error, MasirError | OSError):
            raise
        fail(str(error))
    finally:
        gc.freeze()  # spares the exit a last collection over all that Numba and Arrow imported
