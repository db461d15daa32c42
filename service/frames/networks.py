"""A network's tables. Its links, stops, demand and zones come out in a form that loads again."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
import pyarrow as pa

from graph import Network, Subgraph
from graph.support.clock import format_clock
from graph.support.money import decimals
from service.frames.answers import Makers

# Without these, one blank would make a column of whole numbers into floats, and one of flags into objects.
_NULLABLE = {
    **dict.fromkeys((pa.int8(), pa.int16(), pa.int32(), pa.int64()), pd.Int64Dtype()),
    pa.bool_(): pd.BooleanDtype(),
}
_PRICES = {"fares": "price", "fare_products": "amount"}


def network_frames(network: Network) -> Makers:
    """Those that have rows."""
    return {name: partial(_of_network, network, name) for name, rows in network.counts.items() if rows}


def subgraph_frames(subgraph: Subgraph) -> Makers:
    makers: Makers = {
        "stops": partial(_frame, subgraph.stops),
        "links": partial(_links, subgraph.links, subgraph.measures),
    }
    if len(subgraph.demand):
        makers["demand"] = partial(_demand, subgraph.demand)
    if len(subgraph.zones):
        makers["zones"] = partial(_zones, subgraph.zones)
    return makers


def _of_network(network: Network, name: str) -> pd.DataFrame:
    table = network[name]
    if name == "links":
        return _links(table, network["measures"]["id"].to_pylist())
    if name in ("demand", "zone_demand"):
        return _demand(table)
    if name == "zones":
        return _zones(table)
    frame = _frame(table)
    if name in _PRICES:
        frame[_PRICES[name]] = _in_major_units(frame[_PRICES[name]], frame["currency"])
    elif name == "fare_riders" and "price" in frame:
        currencies = _frame(network["fares"]).set_index("id")["currency"]
        frame["price"] = _in_major_units(frame["price"], frame["fare_id"].map(currencies))
    return frame


def _frame(table: pa.Table) -> pd.DataFrame:
    """A column that is blank throughout is left out."""
    filled = [name for name in table.column_names if table[name].null_count < len(table) or not len(table)]
    frame: pd.DataFrame = table.select(filled).to_pandas(types_mapper=_NULLABLE.get)
    return frame


def _in_major_units(amounts: "pd.Series[int]", currencies: "pd.Series[str]") -> "pd.Series[float]":
    return amounts.astype(float) / currencies.map(lambda currency: 10 ** decimals(currency))


def _links(table: pa.Table, measures: Sequence[str]) -> pd.DataFrame:
    """A column called `time` would be read again as minutes."""
    frame = _frame(table.drop_columns("measures")).rename(columns={"time": "seconds"})
    if not measures:
        return frame
    amounts = pd.DataFrame(table["measures"].to_pylist(), columns=list(measures))
    return pd.concat([frame, amounts], axis="columns")


def _demand(table: pa.Table) -> pd.DataFrame:
    frame = _frame(table)
    for column in {"start_time", "end_time"}.intersection(frame.columns):
        frame[column] = [None if time is None else format_clock(time) for time in table[column].to_pylist()]
    return frame


def _zones(table: pa.Table) -> pd.DataFrame:
    frame = _frame(table.drop_columns(["population", "opportunity_names", "opportunity_counts"]))
    corners = [f"population_{corner}" for corner in range(1, 5)]
    population = pd.DataFrame(table["population"].to_pylist(), columns=corners)
    if population["population_1"].equals(population["population_4"]):  # none is fuzzy
        population = pd.DataFrame({"population": population["population_1"]})
    names = table["opportunity_names"].to_pylist()
    counts = table["opportunity_counts"].to_pylist()
    others = [
        dict(zip(own or (), found or (), strict=True)) for own, found in zip(names, counts, strict=True)
    ]
    return pd.concat([frame, population, pd.DataFrame(others)], axis="columns")
