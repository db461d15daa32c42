"""Riding a plan: saving it as a network, and comparing that with its base."""

from pathlib import Path
from typing import Annotated, Any

import typer

from service.cli.parser import App
from service.cli.results import LanguageOption, OutOption, deliver, prepare
from service.cli.terminal import JsonOption, NameArgument, StoreOption, out, print_json, progress_bar, warn

app = App(no_args_is_help=True, help="Save a plan or a few edits as a network that can be ridden.")


def _choice(text: str, default: str | bool = False) -> Any:
    return typer.Option(help=text, show_default=default, rich_help_panel="What a plan leaves open")


@app.command()
def create(
    name: NameArgument,
    plan: Annotated[Path | None, typer.Option(help="The --out folder of `masir plan`.")] = None,
    base: Annotated[str | None, typer.Option(help="The network to start from. It is never changed.")] = None,
    edits: Annotated[Path | None, typer.Option(help="A TOML file of small changes.")] = None,
    start: Annotated[str | None, _choice("When new lines open.", "06:00")] = None,
    headway: Annotated[
        int | None, _choice("Seconds between a hub plan's trains.", "600 on a timetable")
    ] = None,
    mode: Annotated[str | None, _choice("Of new lines.")] = None,
    route: Annotated[str | None, _choice("The one that a headway plan is for.")] = None,
    keep_routes: Annotated[bool, _choice("Keep the routes that the plan would replace.")] = False,
    timezone: Annotated[str | None, _choice("Of a timetable with no base.", "UTC")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Store a scenario. It records its base's version and its plan."""
    from graph import open_store
    from loaders.report import Report
    from loaders.studies.folder import read_result, read_toml
    from service.networks.summary import summarise
    from service.studies.save import create_scenario

    report = Report()
    options: dict[str, Any] = {
        "plan": read_result(plan) if plan else None,
        "base": base,
        "edits": read_toml(edits, report) if edits else None,
        "start": start,
        "headway": headway,
        "mode": mode,
        "route": route,
        "timezone": timezone,
        "keep_routes": keep_routes,
    }
    with open_store(store) as opened, progress_bar() as show:
        version, warnings = create_scenario(opened, name, progress=show, **options)
    warnings = [*map(str, report.findings), *warnings]
    for warning in warnings:
        warn(warning)
    if as_json:
        print_json(summarise(version) | {"warnings": warnings})
        return
    following = f"compare {base} {name} --out comparison" if base else f"route {name} FROM TO"
    out.print(f"Saved {name}, version {version.id}. Next:\n\n  masir {following}", soft_wrap=True)


def compare(
    base: Annotated[str, typer.Argument(help="The network as it is.")],
    scenario: Annotated[str, typer.Argument(help="The network as it would be.")],
    time: Annotated[
        str | None, typer.Option(help="The window's start.", show_default="08:00 on a busy day")
    ] = None,
    window: Annotated[int, typer.Option(help="Seconds over which departures are averaged.")] = 3600,
    every: Annotated[int, typer.Option(help="Seconds between those departures.")] = 60,
    max_travel_time: Annotated[int, typer.Option(help="Seconds after which a trip is not connected.")] = 7200,
    origins: Annotated[int, typer.Option(help="With no demand or zones, the most origins to sample.")] = 200,
    seed: Annotated[int, typer.Option(help="For that sample.")] = 0,
    between: Annotated[
        str | None,
        typer.Option(help="stops, or zones for door to door.", show_default="as the demand is; else zones"),
    ] = None,
    folder: OutOption = None,
    language: LanguageOption = "en",
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show who gains, who loses and who is cut off."""
    from graph import open_store
    from service.analysis.comparison.ride import compare_networks
    from service.runtime.executors import open_executor

    prepare(folder, language)
    trial = {
        "window": window,
        "every": every,
        "max_travel_time": max_travel_time,
        "origins": origins,
        "seed": seed,
        "between": between,
    }
    with open_store(store) as opened, open_executor() as executor, progress_bar() as show:
        result = compare_networks(
            opened, base, scenario, progress=show, executor=executor, time=time, **trial
        )
    deliver(result, folder, as_json, language=language)
