"""Giving a network its map: a new one, or the one that its last version had."""

from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from graph import Network
from graph.model.schema import MAP_TABLES
from graph.support.progress import Progress
from loaders.osm.fit import check_fit
from loaders.osm.prices import Prices, check_currency, with_prices
from loaders.report import LoadError, Report


def with_map(
    network: Network,
    paths: Sequence[Path],
    earlier: Network | None,
    prices: Prices | None,
    walk_on_trunks: bool,
    report: Report,
    progress: Progress,
    encoding: str | None = None,
) -> Network:
    """What is not given anew is kept from the earlier version."""
    kept = earlier if earlier and len(earlier["maps"]) else None
    if paths:
        from loaders.osm.read import read_map  # osmium and shapely are slow to import

        tables = {name: schema.empty_table() for name, schema in MAP_TABLES.items()}
        tables |= read_map(paths, walk_on_trunks, progress)
        if kept:
            tables["street_prices"] = kept["street_prices"]
            tables["car_parks"] = _at_earlier_prices(tables["car_parks"], kept["car_parks"])
        network = network.with_tables(tables)
    elif not walk_on_trunks:
        raise LoadError(
            "Whether trunk roads are walked is settled when the map is read, so give the map too."
        )
    elif kept:
        network = network.with_tables({name: kept[name] for name in MAP_TABLES})
    if prices is not None:
        network = with_prices(network, prices, report, encoding)
    if len(network["maps"]):
        check_currency(network)
        check_fit(network, report, is_kept=not paths)
    return network


def _at_earlier_prices(car_parks: pa.Table, earlier: pa.Table) -> pa.Table:
    prices = earlier["price"].take(pc.index_in(car_parks["id"], earlier["id"]))
    return car_parks.drop_columns("price").append_column("price", pc.coalesce(prices, car_parks["price"]))
