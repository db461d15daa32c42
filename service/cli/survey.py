"""Commands for a planner: exports and the health report."""

import time as clock
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from service.cli import options
from service.cli.terminal import (
    JsonOption,
    NameArgument,
    StoreOption,
    out,
    plain,
    print_json,
    progress_bar,
    waiting,
    warn,
)


def export(
    name: NameArgument,
    gtfs: Annotated[
        Path | None, typer.Option(help="A zip of the whole timetable, for any other tool.")
    ] = None,
    graphml: Annotated[Path | None, typer.Option(help="A file for Gephi, yEd or NetworkX.")] = None,
    tables: Annotated[Path | None, typer.Option(help="A folder for stops.csv and links.csv.")] = None,
    modes: Annotated[str, typer.Option(help="Only these, with commas between.")] = "",
    routes: Annotated[str, typer.Option(help="Only these ids or short names.")] = "",
    bbox: Annotated[str, typer.Option(help="Only links within west,south,east,north.")] = "",
    store: StoreOption = None,
) -> None:
    """Write a network as GTFS; or its stops and links, or a part of them."""
    from graph import MasirError, Selection, open_store
    from graph.model.subgraph import parse_box
    from loaders.export import write_graphml, write_tables
    from routing.api.query import listed

    if not (gtfs or graphml or tables):
        raise typer.BadParameter("say what to write, with --gtfs, --graphml or --tables")
    if gtfs and (modes or routes or bbox):
        raise typer.BadParameter("--gtfs writes the whole network, and takes no filter")
    if gtfs:
        _export_gtfs(name, gtfs, store)
    if not (graphml or tables):
        return
    selection = Selection(modes=listed(modes), routes=listed(routes), bbox=parse_box(bbox))
    with open_store(store) as opened:
        subgraph = opened.subgraph(opened.current(name), selection)
    if not len(subgraph.links):
        raise MasirError(f"No link of {name} passes those filters. `masir health {name}` lists its modes.")
    for path, write in ((graphml, write_graphml), (tables, write_tables)):
        if path:
            write(subgraph, path)
            out.print(f"Wrote {len(subgraph.stops):,} stops and {len(subgraph.links):,} links to {path}")


def _export_gtfs(name: str, path: Path, store: str | None) -> None:
    from graph import open_store
    from loaders.gtfs.write import write_gtfs

    with open_store(store) as opened, progress_bar() as show:
        network = opened.read(opened.current(name))
        warnings = write_gtfs(network, path, show)
    for warning in warnings:
        warn(warning)
    out.print(f"Wrote {len(network['trips']):,} trips to {path}")


def health(name: NameArgument, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Report a network's size, its weak points and its active disruptions."""
    from service.networks.live import health_report

    with waiting("Closing links in turn, to see which matter most."):
        report = health_report(options.router_for(store, name), clock.time())
    if as_json:
        print_json(report)
    else:
        _print_health(report)


def _print_health(report: Mapping[str, Any]) -> None:
    components = report["components"]
    unreachable = report["unreachableStops"]
    _print_section(
        "Size", ["Mode", "Routes", "Stops", "Links"], [list(mode.values()) for mode in report["modes"]]
    )
    _print_section(
        f"Components: {components['count']}. Stops outside the largest ({unreachable['count']})",
        ["Id", "Name"],
        [[stop["stopId"], stop["name"]] for stop in unreachable["stops"][:10]],
    )
    _print_section(
        "Busiest interchanges",
        ["Stop", "Routes", "Modes"],
        [
            [each["place"]["name"], each["routes"], ", ".join(each["modes"])]
            for each in report["busiestInterchanges"]
        ],
    )
    _print_section(
        f"Links whose closure hurts most, from {report['sampledOrigins']} origins",
        ["Between", "And", "Pairs cut off", "Mean delay to the rest"],
        [
            [
                link["fromStop"]["name"],
                link["toStop"]["name"],
                f"{link['shareCutOff']:.1%}",
                f"{link['meanAddedSeconds']} s",
            ]
            for link in report["criticalLinks"]
        ],
    )
    _print_section(
        "Active disruptions",
        ["Type", "Of", "Until"],
        [
            [
                each["type"],
                " ".join(value for key, value in each.items() if key.endswith("Id")),
                each.get("end", ""),
            ]
            for each in report["activeDisruptions"]
        ],
    )


def _print_section(title: str, headings: list[str], rows: list[list[object]]) -> None:
    from rich.table import Table

    if not rows:
        out.print(f"\n{title}: none", style="bold")
        return
    table = Table(*headings, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*map(plain, row))
    out.print(f"\n{title}", style="bold")
    out.print(table)
