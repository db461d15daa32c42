"""Putting networks into the store, and looking after them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.parser import App
from service.cli.terminal import (
    JsonOption,
    NameArgument,
    StoreOption,
    out,
    plain,
    print_json,
    progress_bar,
    warn,
)

if TYPE_CHECKING:
    from graph import Network, Settings, Store, Version
    from loaders import Findings

app = App(invoke_without_command=True)

_FILE_OPTIONS = ("demand", "zones")  # like a source, each may be a URL


def load(
    sources: Annotated[
        list[str],
        typer.Argument(
            help="GTFS zips or folders, or a folder or file of links; and any .osm.pbf of the streets. "
            "Any file may be a URL.",
            metavar="SOURCE...",
        ),
    ],
    name: Annotated[str, typer.Option(help="The network to create, or to give a new version.")],
    walk_radius: Annotated[int, typer.Option(help="Link stops this many metres apart; 0 for none.")] = 400,
    change_time: Annotated[int, typer.Option(help="The least seconds a change takes.")] = 120,
    ignore_blocks: Annotated[
        bool, typer.Option("--ignore-blocks", help="Let nobody stay seated by block_id.")
    ] = False,
    max_layover: Annotated[
        int, typer.Option(help="The most seconds that riders stay seated between two trips of a block.")
    ] = 1_800,
    without_fare: Annotated[
        list[str] | None,
        typer.Option(
            help="A fare or fare product to leave out, such as a child's. Repeatable.", metavar="ID"
        ),
    ] = None,
    demand: Annotated[
        str | None, typer.Option(metavar="PATH", help="For planning: from,to,demand, or a square matrix.")
    ] = None,
    zones: Annotated[
        str | None, typer.Option(metavar="PATH", help="For planning: a table or GeoJSON, with populations.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(help="The code page of files that are not Unicode, like cp1256.")
    ] = None,
    prices: Annotated[
        Path | None, typer.Option(help="A TOML file with the taxi's tariff and the car parks' prices.")
    ] = None,
    no_trunk_walks: Annotated[
        bool,
        typer.Option("--no-trunk-walks", help="Keep walkers and cyclists off trunk roads, unless tagged."),
    ] = False,
    no_map: Annotated[
        bool, typer.Option("--no-map", help="Do not keep the map of the network's last version.")
    ] = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Load feeds, or a table of links, as a network. Its last version is kept for a rollback."""
    from graph import Settings, open_store
    from service.networks.summary import summarise

    settings = Settings(
        walk_radius=walk_radius, change_time=change_time, ignore_blocks=ignore_blocks, max_layover=max_layover
    )
    with open_store(store) as opened:
        version, findings = load_into(
            opened,
            name,
            sources,
            settings,
            encoding=encoding,
            demand=demand,
            zones=zones,
            without_fares=without_fare or (),
            prices=prices,
            walk_on_trunks=not no_trunk_walks,
            earlier=None if no_map else _worth_keeping(opened, name, sources),
        )
    for finding in findings:
        warn(finding)
    if as_json:
        report = {"understood": findings.understood_as_json(), "warnings": list(map(str, findings))}
        print_json(summarise(version) | report)
    else:
        _print_summary(version, findings)


def _worth_keeping(store: "Store", name: str, sources: Sequence[object]) -> "Network | None":
    """The network's last version, if the load will take its map, or else all but its map."""
    from loaders.osm import is_map

    version = store.networks().get(name)
    if version and (version.counts.get("maps") or all(map(is_map, sources))):
        return store.read(version)
    return None


def load_into(
    store: "Store", name: str, sources: Sequence[str | Path], settings: "Settings", **options: Any
) -> tuple["Version", "Findings"]:
    """Read the sources and publish them, with a progress bar. `options` are `load_network`'s."""
    from graph.stores.protocol import check_name
    from loaders import load_network
    from service.networks.download import Downloads
    from service.networks.publishing import publish

    check_name(name)
    store.networks()  # a store that cannot be used should say so before the files are read
    with progress_bar() as show, Downloads(show) as downloads:
        paths = [downloads.path_of(str(source)) for source in sources]
        options |= {key: downloads.path_of(str(options[key])) for key in _FILE_OPTIONS if options.get(key)}
        network, findings = load_network(
            paths, settings, progress=lambda doing, share: show(doing, share * 0.4), **options
        )
        return publish(store, name, network, show), findings


def _print_summary(version: "Version", findings: "Findings") -> None:
    from datetime import UTC, datetime

    from loaders.reading import in_words

    tables = ["stops", "routes"]
    prices = "fare_products" if version.counts["fare_leg_rules"] else "fares"
    tables += ["trips", prices] if version.kind == "timetable" else ["links"]
    tables += [table for table in ("streets", "demand", "zones", "zone_demand") if version.counts[table]]
    out.print(f"Loaded {version.network}, version {version.id}", style="bold")
    out.print("  " + ", ".join(f"{version.counts[table]:,} {table.replace('_', ' ')}" for table in tables))
    if version.counts["maps"]:
        out.print(
            "  Streets © OpenStreetMap contributors. Later loads keep them, unless given a map or --no-map."
        )
    if version.first_date:
        out.print(f"  Service from {version.first_date} to {version.last_date}")
    if version.last_date and version.last_date < datetime.now(UTC).date():
        out.print("  That is in the past, so give queries a --time within it.")
    if len(version.sources) > 1 and version.kind == "timetable":
        out.print(f"  Ids start with their feed: {', '.join(f'{source}:' for source in version.sources)}")
    for line in in_words(findings.understood):
        out.print(plain(f"  Read {line}"), soft_wrap=True)
    warnings = len(findings)
    noun = "warning" if warnings == 1 else "warnings"
    out.print(f"  {warnings or 'No'} {noun}")


@app.callback()
def networks(context: typer.Context, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """List the stored networks, or roll back or delete one."""
    context.obj = store
    if context.invoked_subcommand:
        return
    from graph import open_store
    from service.networks.summary import summarise

    with open_store(store) as opened:
        versions = list(opened.networks().values())
    if as_json:
        print_json({"networks": list(map(summarise, versions))})
    elif not versions:
        out.print("The store is empty. Try `masir demo`, or `masir load FEED.zip --name NAME`.")
    else:
        _print_networks(versions)


def _print_networks(versions: list["Version"]) -> None:
    from rich.table import Table

    table = Table("Name", "Stops", "Routes", "Trips", "Service", "Version", "Scenario of", box=None)
    for version in versions:
        counts = (f"{version.counts[name]:,}" for name in ("stops", "routes", "trips"))
        period = f"{version.first_date} to {version.last_date}" if version.first_date else "links, no clock"
        base = version.base.network if version.base else ""
        table.add_row(plain(version.network), *counts, period, version.id, plain(base))
    out.print(table)


@app.command()
def rollback(context: typer.Context, name: NameArgument, store: StoreOption = None) -> None:
    """Go back to a network's previous version. A second rollback undoes the first."""
    from graph import open_store

    with open_store(_chosen_store(context, store)) as opened:
        out.print(f"{name} is now at version {opened.rollback(name).id}")


@app.command()
def delete(
    context: typer.Context,
    name: NameArgument,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    store: StoreOption = None,
) -> None:
    """Delete a network with both its versions."""
    from graph import open_store

    with open_store(_chosen_store(context, store)) as opened:
        opened.current(name)
        if not yes:
            typer.confirm(f"Delete {name} for good?", abort=True, err=True)
        opened.delete(name)
    out.print(f"Deleted {name}")


def _chosen_store(context: typer.Context, store: str | None) -> str | None:
    """`--store` may stand before or after the subcommand, and either beats the environment."""
    source = context.get_parameter_source("store")
    return store if source and source.name == "COMMANDLINE" else context.obj
