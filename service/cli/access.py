"""Commands that search from everywhere: access to opportunities, and matrices."""

from pathlib import Path
from typing import Annotated, Any

import typer

from service.cli import options
from service.cli.results import LanguageOption, OutOption, deliver, prepare
from service.cli.riders import DateOption, EncodingOption, ZonesOption
from service.cli.terminal import (
    JsonOption,
    NameArgument,
    StoreOption,
    out,
    progress_bar,
    tell_understood,
    warn,
)

_PLACES = "Ids with commas between, or a table with a column `id`, and for points `lat` and `lon`."
_WINDOW = "Seconds over which people set out."

EveryOption = Annotated[
    int | None,
    typer.Option(help="Seconds between those departures.", show_default="60; fewer with --max-fare"),
]


def _passed_on(context: typer.Context) -> dict[str, Any]:
    """The options that the Python function takes, by the same names."""
    own = ("name", "store", "as_json", "folder", "language", "out_file")
    return {name: value for name, value in context.params.items() if name not in own}


def access(
    context: typer.Context,
    name: NameArgument,
    to: Annotated[
        str | None, typer.Option(help="A column of the zones.", show_default="jobs, or else population")
    ] = None,
    within: Annotated[float, typer.Option(help="Minutes from door to door.")] = 45,
    date: DateOption = None,
    time: Annotated[
        str | None, typer.Option(help="The window's start, like 08:00.", show_default="a busy hour")
    ] = None,
    window: Annotated[int, typer.Option(help=_WINDOW)] = 3600,
    every: EveryOption = None,
    percentile: Annotated[float, typer.Option(help="Of the departures that must get there in time.")] = 50,
    zones: ZonesOption = None,
    max_fare: options.MaxFare = None,
    max_transfers: options.MaxTransfers = None,
    timeout: options.Timeout = 60,
    max_walk_time: options.MaxWalkTime = 900,
    walk_speed: options.WalkSpeed = 1.25,
    transit_modes: options.TransitModes = None,
    banned_routes: options.BannedRoutes = None,
    wheelchair: options.Wheelchair = False,
    rider_category: options.RiderCategory = None,
    fare_media: options.FareMedia = None,
    folder: OutOption = None,
    language: LanguageOption = "en",
    encoding: EncodingOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Count the jobs or other opportunities that each zone reaches, and how evenly they are spread."""
    from graph import open_store
    from service.analysis.access.measure import measure_access
    from service.runtime.executors import open_executor

    prepare(folder, language)
    with open_store(store) as opened, open_executor() as executor, progress_bar() as show:
        result = measure_access(opened, name, progress=show, executor=executor, **_passed_on(context))
    tell_understood(result["understood"])
    deliver(result, folder, as_json, language=language)


def matrix(
    context: typer.Context,
    name: NameArgument,
    out_file: Annotated[Path, typer.Option("--out", help="A .csv or .parquet file.")],
    time: options.Time = None,
    origins: Annotated[str, typer.Option(help=_PLACES, show_default="all stops")] = "",
    destinations: Annotated[str, typer.Option(help=_PLACES, show_default="all stops")] = "",
    fares: Annotated[bool, typer.Option(help="Also the least fare of each pair, which takes longer.")] = True,
    between: Annotated[
        str | None, typer.Option(help="stops, zones or points.", show_default="stops, where the ids are")
    ] = None,
    zones: ZonesOption = None,
    window: Annotated[int | None, typer.Option(help=_WINDOW, show_default="one departure")] = None,
    every: EveryOption = None,
    percentiles: Annotated[
        str | None, typer.Option(help="Over the window, like 25,50,75.", show_default="50")
    ] = None,
    max_travel_time: options.MaxTravelTime = None,
    max_transfers: options.MaxTransfers = None,
    max_fare: options.MaxFare = None,
    timeout: options.Timeout = 60,
    max_walk_time: options.MaxWalkTime = 900,
    walk_speed: options.WalkSpeed = 1.25,
    transit_modes: options.TransitModes = None,
    banned_routes: options.BannedRoutes = None,
    wheelchair: options.Wheelchair = False,
    rider_category: options.RiderCategory = None,
    fare_media: options.FareMedia = None,
    encoding: EncodingOption = None,
    store: StoreOption = None,
) -> None:
    """Write the travel time and fare between stops, zones or points. It looks two hours ahead by default."""
    from graph import open_store
    from service.analysis.matrix.forms import write_matrix
    from service.analysis.matrix.request import define_matrix
    from service.reports.content import counted
    from service.runtime.executors import open_executor

    with open_store(store) as opened, open_executor() as executor, progress_bar() as show:
        show(options.COMPILING, 0)
        wanted = define_matrix(opened, name, **_passed_on(context))
        rows = write_matrix(wanted, out_file, show, executor)
        credit = wanted.credit.get("attribution")
    tell_understood(wanted.understood)
    for warning in wanted.warnings:
        warn(warning)
    starts, ends = (counted(len(side.ids), side.kind[:-1]) for side in (wanted.origins, wanted.destinations))
    out.print(f"Wrote {rows:,} pairs to {out_file}, from {starts} to {ends}", soft_wrap=True)
    if credit:
        out.print(f"Streets {credit}. Credit them wherever these times are shown.")
