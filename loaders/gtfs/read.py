"""Whole feeds to the tables of one network."""

from collections.abc import Callable, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from graph.model.calendar import service_period
from graph.model.runs import summarise_links
from graph.model.schema import TABLES
from graph.support.progress import Progress
from loaders.gtfs.fares import read_fares, read_rider_categories
from loaders.gtfs.fares_v2 import read_fares_v2, with_networks
from loaders.gtfs.feed import Feed
from loaders.gtfs.pathways import read_levels, read_pathways
from loaders.gtfs.riders import with_ordinary_rider
from loaders.gtfs.routes import read_agencies, read_routes
from loaders.gtfs.services import read_services
from loaders.gtfs.shapes import read_shapes
from loaders.gtfs.sources import Source
from loaders.gtfs.stop_times import is_on_demand
from loaders.gtfs.stops import read_stops
from loaders.gtfs.transfers import read_transfers
from loaders.gtfs.translations import read_stop_names
from loaders.gtfs.trips import read_frequencies, read_trips
from loaders.gtfs.unused import name_unused
from loaders.report import LoadError, Report

Tables = dict[str, pa.Table]


def read_feeds(
    sources: Sequence[Source], report: Report, encoding: str | None, progress: Progress
) -> tuple[Tables, list[str]]:
    """The tables, and the names of the feeds in them. Of several, each has its ids prefixed with its name."""
    feeds = [Feed(source, report, encoding, beside_others=len(sources) > 1) for source in sources]
    parts = {}
    refusals = []
    for done, feed in enumerate(feeds):

        def reading(file: str, share: float, feed: Feed = feed, done: int = done) -> None:
            progress(f"Reading {feed.label(file)}", (done + share) / len(feeds))

        try:
            feed.check_files()
            tables = _read_feed(feed, reading)
        except LoadError as error:
            if not (feed.beside_others and _has_no_timetable(feed)):
                raise
            refusals.append(error)
            report.add(feed.source.name, "the feed has no trip with fixed stops and times, and is left out")
            continue
        parts[feed.source.name] = _prefixed(tables, feed.source.name) if feed.beside_others else tables
    if not parts:
        raise refusals[0]
    names = next(iter(parts.values()))
    return {name: pa.concat_tables(part[name] for part in parts.values()) for name in names}, list(parts)


def _has_no_timetable(feed: Feed) -> bool:
    """As a feed of on-demand service has none. One whose timetable is only broken must stop the load."""
    if "stop_times.txt" not in feed.source.files:
        return False
    try:
        calls = feed.glance("stop_times.txt", "trip_id")
    except LoadError:
        return False
    fixed = calls["trip_id"].filter(~is_on_demand(calls))
    return len(pc.unique(fixed)) == len(fixed)  # no trip has two such calls


def _read_feed(feed: Feed, reading: Callable[[str, float], None]) -> Tables:
    reading("stops.txt", 0)
    tables = {"agencies": read_agencies(feed), "levels": read_levels(feed)}
    tables["stops"] = read_stops(feed, tables["levels"])
    tables["pathways"] = read_pathways(feed, tables["stops"])
    tables["services"] = read_services(feed)
    tables["routes"] = read_routes(feed, tables["agencies"])
    reading("shapes.txt", 0.1)
    tables["shapes"] = read_shapes(feed)
    reading("stop_times.txt", 0.25)
    tables |= read_trips(feed, tables)
    _check_runs(feed, tables)
    reading("frequencies.txt", 0.85)
    tables["frequencies"] = read_frequencies(feed, tables["trips"])
    tables["transfers"] = read_transfers(feed, tables)
    tables |= read_fares(feed, tables)
    tables["links"] = summarise_links(tables)
    tables["routes"] = with_networks(feed, tables["routes"])
    tables["stop_names"] = read_stop_names(feed, tables["stops"])
    tables |= read_rider_categories(feed, tables["fares"])
    tables |= read_fares_v2(feed, tables)
    tables |= with_ordinary_rider(feed, tables)
    name_unused(feed)
    return tables


def _check_runs(feed: Feed, tables: Tables) -> None:
    """A feed with nothing to ride must not replace a network that works."""
    if service_period(tables["services"], tables["trips"]) is None:
        cause = "no trip runs on any day" if tables["trips"].num_rows else "no trip in trips.txt can be used"
        findings = [str(finding) for finding in feed.report.findings[:10]]
        raise LoadError("\n  ".join([f"{feed.source.where}: {cause}.", *findings]))


def _prefixed(tables: Tables, feed_name: str) -> Tables:
    def prefix(ids: pa.Array) -> pa.Array:
        if pa.types.is_list(ids.type):
            return pa.ListArray.from_arrays(ids.offsets, prefix(ids.values))
        return pc.binary_join_element_wise(feed_name, ids, ":")

    def column(table: pa.Table, name: str) -> pa.Array:
        is_id = name in ("id", "block") or name.endswith(("_id", "_ids"))
        return prefix(table[name].combine_chunks()) if is_id else table[name]

    return {
        name: pa.table([column(table, field) for field in table.column_names], schema=TABLES[name])
        for name, table in tables.items()
    }
