"""What the commands share. Results go to standard output; progress and warnings to standard error."""

import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any, NoReturn

import typer
from rich.console import Console

# Markup is off, since names come from users' files.
out = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 160)
err = Console(markup=False, highlight=False, emoji=False, stderr=True, soft_wrap=True)

StoreOption = Annotated[
    str | None,
    typer.Option(
        "--store",
        envvar="MASIR_STORE",
        help="A folder, or a Neo4j address such as bolt://127.0.0.1:7687.",
        show_default="a folder in your data directory",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
NameArgument = Annotated[str, typer.Argument(help="The network's name.")]

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_LOG_EVERY = 2.0  # seconds between lines of progress, where there is no terminal to draw on


def plain(text: object) -> str:
    """Text from a file, without the control characters that could steer a terminal."""
    return _CONTROLS.sub(" ", str(text))


def print_json(document: object) -> None:
    import orjson

    sys.stdout.buffer.write(orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE))


def warn(message: object) -> None:
    err.print(f"Warning: {plain(message)}", style="yellow")


def tell_understood(tables: Iterable[Mapping[str, Any]]) -> None:
    """What each column of the user's tables was taken for."""
    for table in tables:
        err.print(f"Read {plain(table['text'])}", style="dim", soft_wrap=True)


def fail(message: str) -> NoReturn:
    err.print(f"Error: {plain(message)}", style="red")
    sys.exit(1)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal. Anywhere else, a line now and then."""
    if not err.is_terminal:
        yield _progress_lines()
        return
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (
        SpinnerColumn(),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(*columns, console=err, transient=True) as bar:
        task = bar.add_task("", total=1.001)  # a full bar would stop the clock
        yield lambda doing, share: bar.update(task, description=plain(doing), completed=share)


def _progress_lines() -> Callable[[str, float], None]:
    due = 0.0

    def show(doing: str, share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_EVERY
            err.print(f"{share:4.0%} {plain(doing)}")

    return show


@contextmanager
def waiting(doing: str) -> Iterator[None]:
    """For work that is usually instant: say what it is only if it takes a while."""
    import threading

    notice = threading.Timer(1.5, err.print, [doing])
    notice.start()
    try:
        yield
    finally:
        notice.cancel()
