"""From the paths a user names to a network."""

import os
from collections.abc import Sequence
from pathlib import Path

from graph import Network, Settings
from graph.support.progress import Progress, silent
from loaders.gtfs.pathways import check_entrances
from loaders.gtfs.prices import check_prices, leave_out_fares
from loaders.gtfs.read import read_feeds
from loaders.gtfs.sources import find_feeds
from loaders.links.files import holds_links
from loaders.links.read import read_link_network
from loaders.report import Finding, LoadError, Report
from loaders.studies.demand import read_demand
from loaders.studies.zones import read_zones
from loaders.tables.encoding import check_encoding
from loaders.tables.source import TableSource, is_given


def load_network(
    sources: Sequence[str | os.PathLike[str]],
    settings: Settings | None = None,
    *,
    demand: "TableSource | None" = None,
    zones: "TableSource | None" = None,
    encoding: str | None = None,
    progress: Progress = silent,
    without_fares: Sequence[str] = (),
) -> tuple[Network, list[Finding]]:
    """Read GTFS feeds, or tables of links and stops, into one network; also what was skipped or repaired.

    `demand` and `zones` are files or DataFrames to keep with it, for planning.
    `encoding` names the code page of any file that is not Unicode; without it, one is guessed and reported.
    `without_fares` are the ids of fares or fare products to leave out.
    """
    if isinstance(sources, str) or not sources:
        raise LoadError("Give a list of one or more sources.")
    check_encoding(encoding)
    report = Report()
    paths = [Path(source) for source in sources]
    if holds_links(paths):
        progress("Reading links", 0)
        tables = read_link_network(paths, report, encoding)
        names = [path.resolve().stem for path in paths]
    else:
        feeds = find_feeds(paths)
        tables = read_feeds(feeds, report, encoding, progress)
        names = [feed.name for feed in feeds]
    zone_ids = None
    if is_given(zones):
        tables["zones"] = read_zones(zones, report, encoding)
        zone_ids = tables["zones"]["id"]
    if is_given(demand):
        trips = read_demand(demand, tables["stops"]["id"], report, encoding, zone_ids)
        tables["zone_demand" if "from_zone_id" in trips.column_names else "demand"] = trips
    network = Network(tables, settings, tuple(names))
    if without_fares:
        network = leave_out_fares(
            network, [without_fares] if isinstance(without_fares, str) else without_fares
        )
    check_prices(network, report)
    check_entrances(network, report)
    return network, report.findings
