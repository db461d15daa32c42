"""Handing over the result of a plan or a comparison."""

from pathlib import Path
from typing import Annotated, Any

import typer

from service.cli.terminal import out, plain, print_json

OutOption = Annotated[
    Path | None, typer.Option("--out", help="Write the result, its tables and a report here.")
]


def prepare(folder: Path | None) -> None:
    """Before the work, so that none is lost to a folder that cannot take it."""
    from service.outputs import check_folder

    if folder:
        check_folder(folder)


def deliver(result: dict[str, Any], folder: Path | None, as_json: bool) -> None:
    from service.outputs import describe, write_outputs

    if folder:
        write_outputs(result, folder)
    if as_json:
        print_json(result)
        return
    _print_report(describe(result))
    if folder:
        out.print(f"\nThe report is {folder / 'report.html'}", soft_wrap=True)
    if result.get("status") == "infeasible":
        raise typer.Exit(1)


def _print_report(report: Any) -> None:
    from rich.table import Table

    out.print(plain(report.decision), style="bold", soft_wrap=True)
    for line in (report.standing, *(f"- {limit}" for limit in report.limits or ())):
        out.print(plain(line), soft_wrap=True)
    for sheet in (sheet for sheet in report.sheets if sheet.is_headline):
        table = Table(*sheet.headings, box=None, pad_edge=False)
        for row in sheet.shown(20):
            table.add_row(*map(plain, row))
        out.print(f"\n{sheet.title}" + f" (20 of {len(sheet.rows):,})" * (len(sheet.rows) > 20), style="bold")
        out.print(table)
