"""A part of a network's stops and links, for analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import pyarrow as pa
import pyarrow.compute as pc

from graph.model.schema import TABLES
from graph.support.errors import MasirError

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
        if self.bbox and not (
            len(self.bbox) == 4 and self.bbox[0] <= self.bbox[2] and self.bbox[1] <= self.bbox[3]
        ):
            raise MasirError(f"A bounding box is west,south,east,north, not {self.bbox}.")


def parse_box(text: str | None) -> Box | None:
    if not text:
        return None
    try:
        west, south, east, north = map(float, text.split(","))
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
        def among(table: pa.Table, column: str, values: Any) -> pa.Array:
            return pc.is_in(table[column], value_set=pa.array(values, pa.string()), skip_nulls=True)

        if selection.modes:
            links = links.filter(among(links, "mode", selection.modes))
        if selection.routes:
            links = links.filter(
                pc.or_(*(among(links, column, selection.routes) for column in ("route_id", "line")))
            )
        if selection.bbox:
            west, south, east, north = selection.bbox
            across = pc.coalesce(pc.field("lon"), pc.field("x"))
            up = pc.coalesce(pc.field("lat"), pc.field("y"))
            inside = stops.filter((across >= west) & (across <= east) & (up >= south) & (up <= north))[
                "id"
            ].to_pylist()
            links = links.filter(pc.and_(*(among(links, f"{end}_stop_id", inside) for end in ("from", "to"))))
        ends = links["from_stop_id"].to_pylist() + links["to_stop_id"].to_pylist()
        stations = stops.filter(among(stops, "id", ends))["parent_id"].to_pylist()
        return cls(
            stops.filter(among(stops, "id", ends + stations)), links, tuple(measures["id"].to_pylist())
        )

    def with_demand(self, demand: pa.Table) -> Self:
        """With those rows of it that are between this subgraph's stops."""
        inside = (pc.is_in(demand[f"{end}_stop_id"], value_set=self.stops["id"]) for end in ("from", "to"))
        return replace(self, demand=demand.filter(pc.and_(*inside)))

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
        graph.add_nodes_from((stop.pop("id"), filled(stop)) for stop in self.stops.to_pylist())
        for link in self.links.to_pylist():
            ends = (link.pop("from_stop_id"), link.pop("to_stop_id"))
            measures = link.pop("measures") or ()
            graph.add_edges_from([(*ends, dict(zip(self.measures, measures, strict=True)) | filled(link))])
        return graph
