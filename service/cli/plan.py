"""Solving planning studies."""

import shutil
from importlib.resources import as_file, files
from pathlib import Path
from typing import Annotated, Any

import typer

from service.cli.terminal import JsonOption, StoreOption, out, plain, print_json, progress_bar, warn

KINDS = {
    "hubs": "Design a hub-and-spoke network for uncertain demand.",
    "lines": "Choose the lines to run, their trains and their frequency.",
    "stations": "Choose where to open new stations.",
    "headways": "Choose the headways of one line, by simulation.",
}

app = typer.Typer(no_args_is_help=True, help="Design a network. Start with `masir plan init lines my-study`.")


@app.command()
def init(
    kind: Annotated[str, typer.Argument(help=", ".join(KINDS))],
    folder: Annotated[Path, typer.Argument(help="A new or empty folder.")],
) -> None:
    """Write a commented study that runs as it is."""
    if kind not in KINDS:
        raise typer.BadParameter(f"the kinds are {', '.join(KINDS)}")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise typer.BadParameter(f"{folder} is not empty, and nothing is overwritten")
    with as_file(files("service.studies") / "examples" / kind) as example:
        shutil.copytree(example, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    out.print(
        f"Wrote a study to {folder}. Next:\n\n  masir plan {kind} {folder} --out {folder / 'results'}",
        soft_wrap=True,
    )


def solve(
    context: typer.Context,
    study: Annotated[Path, typer.Argument(help="A folder with study.toml and its tables.")],
    overrides: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Over study.toml.")
    ] = None,
    frontier: Annotated[
        bool, typer.Option("--frontier", help="Also trace the trade-off of the two objectives.")
    ] = False,
    value_of_information: Annotated[
        bool, typer.Option("--value-of-information", help="For hubs: also work out the EVPI and the VSS.")
    ] = False,
    folder: Annotated[
        Path | None, typer.Option("--out", help="Write the result, its tables and a report here.")
    ] = None,
    mps: Annotated[Path | None, typer.Option(help="Write the model for another solver.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The code page of files that are not Unicode.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    from service.reports.write import check_folder, describe, write_outputs
    from service.studies.read import read_study
    from service.studies.solve import solve_study

    if folder:
        check_folder(folder)
    kind = context.info_name or ""
    options = {"frontier": frontier, "value_of_information": value_of_information, "mps": mps}
    read, findings = read_study(kind, study, overrides or (), store=store, encoding=encoding)
    for finding in findings:
        warn(finding)
    with progress_bar() as show:
        result = solve_study(read, **options, progress=show)
    if folder:
        write_outputs(result, folder)
    if as_json:
        print_json(result)
        return
    _print_report(describe(result))
    if folder:
        out.print(f"\nThe report is {folder / 'report.html'}", soft_wrap=True)
    if result["status"] == "infeasible":
        raise typer.Exit(1)


def _print_report(report: Any) -> None:
    from rich.table import Table

    out.print(plain(report.decision), style="bold", soft_wrap=True)
    for line in (report.standing, *(f"- {limit}" for limit in report.limits)):
        out.print(plain(line), soft_wrap=True)
    for sheet in (sheet for sheet in report.sheets if sheet.is_headline):
        table = Table(*sheet.headings, box=None, pad_edge=False)
        for row in sheet.shown(20):
            table.add_row(*map(plain, row))
        out.print(f"\n{sheet.title}" + f" (20 of {len(sheet.rows):,})" * (len(sheet.rows) > 20), style="bold")
        out.print(table)


for _kind, _help in KINDS.items():
    app.command(_kind, help=_help)(solve)
