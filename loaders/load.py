"""From the paths or DataFrames that a user gives to a network."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graph import Network, Settings
from graph.model.schema import ASSIGNED, TABLES
from graph.support.progress import Progress, silent
from loaders.gtfs.pathways import check_entrances
from loaders.gtfs.prices import check_prices, leave_out_fares
from loaders.gtfs.read import read_feeds
from loaders.gtfs.sources import find_feeds
from loaders.links.files import find_tables, holds_links
from loaders.links.read import read_link_network
from loaders.osm import is_map
from loaders.report import Findings, LoadError, Report
from loaders.studies.demand import read_demand
from loaders.studies.zones import read_zones
from loaders.tables.encoding import check_encoding
from loaders.tables.source import TableSource, is_given, is_path

if TYPE_CHECKING:
    from loaders.osm.prices import Prices


def load_network(
    sources: "TableSource | Sequence[TableSource]",
    settings: Settings | Mapping[str, Any] | None = None,
    *,
    stops: "TableSource | None" = None,
    demand: "TableSource | None" = None,
    zones: "TableSource | None" = None,
    encoding: str | None = None,
    progress: Progress = silent,
    without_fares: Sequence[str] = (),
    prices: "Prices | None" = None,
    walk_on_trunks: bool = True,
    earlier: Network | None = None,
) -> tuple[Network, Findings]:
    """Read GTFS feeds, or tables of links and stops, into one network; also what was skipped or repaired.

    The findings' `understood` says what each column was taken for.

    `sources` is a path, a DataFrame of links, or a list: of feeds, or of the links and then the stops.
    `settings` may be a dict, like {"change_time": 180}.
    `stops` is a file or DataFrame that goes with the links.
    `demand` and `zones` are files or DataFrames to keep with it, for planning.
    `encoding` names the code page of any file that is not Unicode; without it, one is guessed and reported.
    `without_fares` are the ids of fares or fare products to leave out.

    An OpenStreetMap extract among the sources gives the streets; `walk_on_trunks` is for its trunk roads.
    `prices` is a TOML file, or its values, for taxis and car parks.
    `earlier` is the network's last version. Its map is kept if none is given, and the rest if only a map is.
    """
    given = list(sources) if isinstance(sources, Sequence) and not isinstance(sources, str) else [sources]
    if not given or not all(map(is_given, given)):
        raise LoadError("Give one or more sources.")
    settings = _as_settings(settings)
    check_encoding(encoding)
    report = Report()
    maps = [Path(str(source)) for source in given if is_map(source)]
    given = [source for source in given if not is_map(source)]
    paths = [Path(source) for source in given if is_path(source)]
    if not given:
        kept = earlier or Network({})
        tables = {name: kept[name] for name in TABLES if name not in ASSIGNED}
        names = list(kept.sources)
        settings = kept.settings if settings in (None, Settings()) else settings
    elif len(paths) < len(given) or holds_links(paths):
        progress("Reading links", 0)
        tables = read_link_network(*_links_and_stops(given, stops), report, encoding)
        names = [path.resolve().stem for path in paths] or ["links"]
    elif is_given(stops):
        raise LoadError("A table of stops goes with a table of links. A GTFS feed has its own.")
    else:
        tables, names = read_feeds(find_feeds(paths), report, encoding, progress)
    zone_ids = None
    if is_given(zones):
        tables["zones"] = read_zones(zones, report, encoding)
        zone_ids = tables["zones"]["id"]
    if is_given(demand):
        trips = read_demand(demand, Network(tables), report, encoding, zone_ids)
        tables["zone_demand" if "from_zone_id" in trips.column_names else "demand"] = trips
    network = Network(tables, settings, tuple(names))
    if without_fares:
        network = leave_out_fares(
            network, [without_fares] if isinstance(without_fares, str) else without_fares
        )
    check_prices(network, report)
    check_entrances(network, report)
    if maps or earlier or prices is not None or not walk_on_trunks:
        from loaders.osm.attach import with_map  # with its kernels, which most loads do not need

        network = with_map(network, maps, earlier, prices, walk_on_trunks, report, progress, encoding)
    return network, report.findings


def _as_settings(settings: Settings | Mapping[str, Any] | None) -> Settings | None:
    if not isinstance(settings, Mapping):
        return settings
    from pydantic import TypeAdapter, ValidationError

    known = [each.name for each in fields(Settings)]
    if unknown := [key for key in settings if key not in known]:
        raise LoadError(f"There is no setting {unknown[0]!r}. The settings are {', '.join(known)}.")
    try:
        return TypeAdapter(Settings).validate_python(dict(settings))
    except ValidationError as error:
        fault = error.errors()[0]
        raise LoadError(f"{fault['loc'][0]} = {fault['input']!r}: {fault['msg']}.") from None


def _links_and_stops(
    sources: Sequence[TableSource], stops: "TableSource | None"
) -> tuple[TableSource, "TableSource | None"]:
    """Files are known by their names, and DataFrames by their order."""
    paths = [Path(source) for source in sources if is_path(source)]
    tables = list(sources)
    if len(paths) == len(sources):
        tables = [path for path in find_tables(paths, with_stops=not is_given(stops)) if path]
    if is_given(stops):
        tables.append(stops)
    if len(tables) > 2:
        raise LoadError("Give one table of links, and at most one of stops.")
    return tables[0], tables[1] if len(tables) > 1 else None
