"""Solving planning studies."""

import shutil
from importlib.resources import as_file
from pathlib import Path
from typing import Annotated

import typer

from service.cli.parser import App
from service.cli.results import LanguageOption, OutOption, deliver, prepare
from service.cli.terminal import JsonOption, StoreOption, out, progress_bar, tell_understood, warn
from service.studies.register import KINDS, example_folder

app = App(no_args_is_help=True, help="Design a network. Start with `masir plan init lines my-study`.")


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
    with as_file(example_folder(kind)) as example:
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
    folder: OutOption = None,
    language: LanguageOption = "en",
    mps: Annotated[Path | None, typer.Option(help="Write the model for another solver.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The code page of files that are not Unicode.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """The command of every kind of study, which it knows by the name that it was called by."""
    from service.runtime.executors import open_executor
    from service.studies.read import read_study
    from service.studies.solve import solve_study

    prepare(folder, language)
    kind = context.info_name or ""
    options = {"frontier": frontier, "value_of_information": value_of_information, "mps": mps}
    loaded, findings = read_study(kind, study, overrides or (), store=store, encoding=encoding)
    warnings = list(map(str, findings))
    understood = findings.understood_as_json()
    tell_understood(understood)
    for warning in warnings:
        warn(warning)
    with open_executor() as executor, progress_bar() as show:
        result = solve_study(loaded, **options, progress=show, executor=executor)
    result["warnings"] = [*warnings, *result.get("warnings", ())]
    result["understood"] = understood
    deliver(result, folder, as_json, warned=warnings, language=language)


for _kind, _entry in KINDS.items():
    app.command(_kind, help=_entry.help)(solve)
