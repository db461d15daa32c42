"""The `masir` command. Nothing is imported until `main` has taken charge of Ctrl-C."""

from typing import Any

from service.cli.interrupts import quiet_interrupts
from service.runtime.lean import collect_seldom


def main() -> None:
    with quiet_interrupts():
        collect_seldom()
        from service.cli.commands import run

        run()


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(name)
    from service.cli.commands import app

    return app
