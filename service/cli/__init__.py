"""The `masir` command. Nothing is imported until `main` has taken charge of Ctrl-C."""

from typing import Any

from service.cli.interrupts import quiet_interrupts


def main() -> None:
    with quiet_interrupts():
        from service.cli.commands import run

        run()


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(name)
    from service.cli.commands import app

    return app
