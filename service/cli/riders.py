"""Commands for the model of riders: estimating demand, and assigning it."""

from pathlib import Path
from typing import Annotated

import typer

from service.cli.results import LanguageOption, OutOption, deliver, prepare
from service.cli.terminal import (
    JsonOption,
    NameArgument,
    StoreOption,
    out,
    plain,
    print_json,
    progress_bar,
    tell_understood,
    warn,
)

DateOption = Annotated[str | None, typer.Option(help="Like 2030-05-17.", show_default="a busy day")]
ZonesOption = Annotated[
    Path | None,
    typer.Option(help="A table or GeoJSON of zones with population and jobs.", show_default="the network's"),
]
EncodingOption = Annotated[str | None, typer.Option(help="The code page of files that are not Unicode.")]


def demand(
    name: NameArgument,
    path: Annotated[Path, typer.Option("--out", help="The CSV file to write: from, to, demand.")],
    counts: Annotated[Path | None, typer.Option(help="A table of stop, boardings, alightings.")] = None,
    zones: ZonesOption = None,
    trips: Annotated[
        float | None, typer.Option(help="In all.", show_default="the counts', or a guess")
    ] = None,
    mean_km: Annotated[
        float | None, typer.Option(help="The mean trip as the crow flies, to calibrate to.")
    ] = None,
    between: Annotated[str, typer.Option(help="stops or zones.")] = "stops",
    date: DateOption = None,
    start: Annotated[
        str | None, typer.Option("--from", help="Like 07:00.", show_default="the whole day")
    ] = None,
    end: Annotated[str | None, typer.Option("--to", help="Like 09:00.")] = None,
    encoding: EncodingOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Estimate who wants to go where, from counts, from zones, or from the timetable alone."""
    from graph import open_store
    from service.analysis.demand.estimate import make_estimate
    from service.analysis.demand.report import demand_report

    if path.suffix.lower() != ".csv":
        raise typer.BadParameter(f"name a .csv file, not {path}")
    if any(given and path.resolve() == given.resolve() for given in (counts, zones)):
        raise typer.BadParameter(f"{path} is an input, and would be overwritten")
    with open_store(store) as opened, progress_bar() as show:
        estimate = make_estimate(
            opened,
            name,
            counts=counts,
            zones=zones,
            trips=trips,
            mean_km=mean_km,
            between=between,
            date=date,
            start=start,
            end=end,
            encoding=encoding,
            progress=show,
        )
    estimate.write(path)
    tell_understood(estimate.understood)
    for warning in estimate.warnings:
        warn(warning)
    if as_json:
        print_json(estimate.result())
        return
    report = demand_report(estimate.result())
    out.print(plain(f"{estimate.demand.note}\n{report.decision}\nWrote {path}"), soft_wrap=True)


def assign(
    name: NameArgument,
    date: DateOption = None,
    start: Annotated[
        str | None, typer.Option("--from", help="Like 07:00.", show_default="the busiest two hours")
    ] = None,
    end: Annotated[str | None, typer.Option("--to", help="Like 09:00.")] = None,
    demand: Annotated[
        Path | None,
        typer.Option(help="Trips between stops or zones.", show_default="the network's, or an estimate"),
    ] = None,
    zones: ZonesOption = None,
    trips: Annotated[
        float | None, typer.Option(help="Scale the demand to so many trips in the period.")
    ] = None,
    transfer_minutes: Annotated[float, typer.Option(help="The penalty for a change.")] = 5,
    capacity: Annotated[
        str | None,
        typer.Option(help="Places in a vehicle, like 80 or bus=80,rail=900. Riders then avoid crowds."),
    ] = None,
    save: Annotated[
        bool, typer.Option("--save", help="Store places, connectors and loads, as a new version.")
    ] = False,
    folder: OutOption = None,
    language: LanguageOption = "en",
    encoding: EncodingOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Put the demand on a period's service: times, loads, changes, and who is not served."""
    from graph import open_store
    from service.analysis.assignment.assign import assign_demand
    from service.runtime.executors import open_executor

    prepare(folder, language)
    with open_store(store) as opened, open_executor() as executor, progress_bar() as show:
        result = assign_demand(
            opened,
            name,
            date=date,
            start=start,
            end=end,
            demand=demand,
            zones=zones,
            trips=trips,
            transfer_minutes=transfer_minutes,
            capacity=capacity,
            save=save,
            encoding=encoding,
            progress=show,
            executor=executor,
        )
    tell_understood(result["understood"])
    deliver(result, folder, as_json, language=language)
