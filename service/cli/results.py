"""Handing over the result of a study or an analysis."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.terminal import out, plain, print_json, warn

if TYPE_CHECKING:
    from service.reports.content import Report, Sheet

_ROWS_SHOWN = 20

OutOption = Annotated[
    Path | None, typer.Option("--out", help="Write the result, its tables and a report here.")
]
LanguageOption = Annotated[
    str, typer.Option("--lang", help="The language of the report that --out writes: en, or fa for Persian.")
]


def prepare(folder: Path | None, language: str = "en") -> None:
    """Check --out and --lang before the work, so that none is lost to a mistake in them."""
    from service.languages import load_language
    from service.outputs import check_folder

    load_language(language)
    if language != "en" and not folder:
        warn("--lang is for the report that --out writes. Without --out it changes nothing.")
    if folder:
        check_folder(folder)


def deliver(
    result: dict[str, Any],
    folder: Path | None,
    as_json: bool,
    warned: Collection[str] = (),
    language: str = "en",
) -> None:
    """Write the result to any folder, and print it as JSON or as its report's headlines.

    Its `warnings` go to standard error, but for those that were `warned` of before the work began.
    """
    from service.outputs import describe, write_outputs

    warnings = result.get("warnings", ())
    for warning in warnings:
        if warning not in warned:
            warn(warning)
    if folder:
        write_outputs(result, folder, language)
    if as_json:
        print_json(result)
        return
    _print_report(describe(result), warnings)
    if folder:
        out.print(f"\nThe report is {folder / 'report.html'}", soft_wrap=True)
    if result.get("status") == "infeasible":
        raise typer.Exit(1)


def _print_report(report: "Report", warned: Collection[str]) -> None:
    for notice in report.notices:
        if notice not in warned:
            out.print(plain(notice), style="yellow", soft_wrap=True)
    out.print(plain(report.decision), style="bold", soft_wrap=True)
    out.print(plain(report.standing), soft_wrap=True)
    for limit in report.limits or ():
        out.print(plain(f"- {limit}"), soft_wrap=True)
    for sheet in report.sheets:
        if sheet.is_headline:
            _print_sheet(sheet)
    if report.credit:
        out.print(f"\n{report.credit}")


def _print_sheet(sheet: "Sheet") -> None:
    from rich.table import Table

    title = sheet.title
    if len(sheet.rows) > _ROWS_SHOWN:
        title += f" ({_ROWS_SHOWN} of {len(sheet.rows):,})"
    table = Table(*sheet.headings, box=None, pad_edge=False)
    for row in sheet.shown(_ROWS_SHOWN):
        table.add_row(*map(plain, row))
    out.print(f"\n{title}", style="bold")
    out.print(table)
