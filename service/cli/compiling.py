"""Compiling the search on two cores."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from service.cli.terminal import progress_bar

# The second process begins with what the first comes to last.
_BESIDE = ("fares", "streets")


def warm_up() -> None:
    """Compile the search kernels now, so that no query has to wait for them."""
    with second_compiler():
        from routing import warm

        compile_stages([*warm.FIRST, *warm.ON_A_MAP, *reversed(warm.LATER)])


def compile_stages(names: Sequence[str]) -> None:
    from routing import warm

    with progress_bar() as show:
        for done, name in enumerate(names):
            show(f"Preparing the search for {name}. It is compiled once on each machine.", done / len(names))
            warm.STAGES[name]()


@contextmanager
def second_compiler() -> Iterator[None]:
    """A process that compiles every kernel meanwhile. Whatever it leaves is compiled when it is needed."""
    from graph.support.cores import usable_cores

    if usable_cores() < 2:
        yield
        return
    starter = os.getpid()
    command = [sys.executable, "-P", "-c", f"from {__name__} import _compile_all; _compile_all()"]
    # A fault in it would only be said again by whoever needs that kernel.
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    try:
        yield
    finally:
        if os.getpid() == starter:  # a server's workers leave through here too
            process.kill()
            process.wait()


def _compile_all() -> None:
    from routing import warm

    warm.run_behind([*_BESIDE, *warm.LATER])
