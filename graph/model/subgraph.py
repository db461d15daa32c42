"""A part of a network's stops and links, for analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import pyarrow as pa
import pyarrow.compute as pc

from graph.model.schema import TABLES
from graph.support.errors import MasirError
from graph.support.persian import latin

if TYPE_CHECKING:
    import networkx as nx

Box = tuple[float, float, float, float]


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Links that pass every filter that is set."""

    modes: Sequence[str] = ()
    routes: Sequence[str] = ()
    """Ids or short names."""
    bbox: Box | None = None
    """West, south, east and north; or x and y, for stops that have only those. Both ends must be inside."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "modes", [mode.upper() for mode in self.modes])
        if respelt := [latin(name) for name in self.routes if latin(name) not in self.routes]:
            object.__setattr__(self, "routes", [*self.routes, *respelt])
        if self.bbox and not _is_box(self.bbox):
            raise MasirError(f"A bounding box is west,south,east,north, not {self.bbox}.")


def _is_box(box: Box) -> bool:
    if len(box) != 4:
        return False
    west, south, east, north = box
    return west <= east and south <= north


def parse_box(text: str | None) -> Box | None:
    """From `west,south,east,north`. No text is no box."""
    if not text:
        return None
    try:
        west, south, east, north = map(float, latin(text).split(","))
    except ValueError:
        raise MasirError(f"{text!r} is not a bounding box like 51.2,35.6,51.6,35.8.") from None
    return west, south, east, north


@dataclass(frozen=True)
class Subgraph:
    """Rows of the network's tables: the selected links, and the stops at their ends with their stations."""

    stops: pa.Table
    links: pa.Table
    measures: tuple[str, ...] = ()
    demand: pa.Table = field(default_factory=TABLES["demand"].empty_table)
    """Between those stops."""
    zones: pa.Table = field(default_factory=TABLES["zones"].empty_table)
    """All of the network's, since people come from beyond a box."""

    @classmethod
    def select(cls, stops: pa.Table, links: pa.Table, measures: pa.Table, selection: Selection) -> Self:
        """The part of a network's whole tables that the selection picks."""
        if selection.modes:
            links = links.filter(_among(links["mode"], selection.modes))
        if selection.routes:
            by_id = _among(links["route_id"], selection.routes)
            by_name = _among(links["line"], selection.routes)
            links = links.filter(pc.or_(by_id, by_name))
        if selection.bbox:
            links = _between(links, _stops_inside(stops, selection.bbox))

        ends = links["from_stop_id"].to_pylist() + links["to_stop_id"].to_pylist()
        stations = stops.filter(_among(stops["id"], ends))["parent_id"].to_pylist()
        stops = stops.filter(_among(stops["id"], ends + stations))
        return cls(stops, links, tuple(measures["id"].to_pylist()))

    def with_demand(self, demand: pa.Table) -> Self:
        """With those rows of it that are between this subgraph's stops."""
        return replace(self, demand=_between(demand, self.stops["id"].to_pylist()))

    def by_station(self) -> Self:
        """With each station standing for its platforms, as a planner thinks of them."""
        stations = pc.coalesce(self.stops["parent_id"], self.stops["id"])

        def merged(table: pa.Table) -> pa.Table:
            for column in ("from_stop_id", "to_stop_id"):
                ends = stations.take(pc.index_in(table[column], value_set=self.stops["id"]))
                table = table.set_column(table.schema.get_field_index(column), column, ends)
            return table.filter(pc.not_equal(table["from_stop_id"], table["to_stop_id"]))

        stops = self.stops.filter(pc.is_in(self.stops["id"], value_set=stations))
        return replace(self, stops=stops, links=merged(self.links), demand=merged(self.demand))

    def to_networkx(self) -> "nx.MultiDiGraph":
        """Nodes are stop ids. Blank values are left out, and a link's `time` is in seconds."""
        import networkx as nx

        def filled(row: dict[str, Any]) -> dict[str, Any]:
            return {name: value for name, value in row.items() if value is not None}

        graph = nx.MultiDiGraph()
        for stop in self.stops.to_pylist():
            stop_id = stop.pop("id")
            graph.add_node(stop_id, **filled(stop))
        for link in self.links.to_pylist():
            origin = link.pop("from_stop_id")
            target = link.pop("to_stop_id")
            measures = dict(zip(self.measures, link.pop("measures") or (), strict=True))
            # Not add_edge, which would take a measure named `key` for its own parameter.
            graph.add_edges_from([(origin, target, measures | filled(link))])
        return graph


def _among(column: pa.ChunkedArray, values: Sequence[str]) -> pa.ChunkedArray:
    return pc.is_in(column, value_set=pa.array(values, pa.string()), skip_nulls=True)


def _between(table: pa.Table, stop_ids: Sequence[str]) -> pa.Table:
    """The rows that both start and end at those stops."""
    starts_there = _among(table["from_stop_id"], stop_ids)
    ends_there = _among(table["to_stop_id"], stop_ids)
    return table.filter(pc.and_(starts_there, ends_there))


def _stops_inside(stops: pa.Table, box: Box) -> list[str]:
    west, south, east, north = box
    across = pc.coalesce(pc.field("lon"), pc.field("x"))
    up = pc.coalesce(pc.field("lat"), pc.field("y"))
    inside = stops.filter((across >= west) & (across <= east) & (up >= south) & (up <= north))
    return list(inside["id"].to_pylist())
