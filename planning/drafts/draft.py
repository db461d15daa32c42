"""A network's tables while they are being changed. The base's own are never touched."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph import Network, Settings
from graph.model.runs import summarise_links
from graph.model.schema import ASSIGNED, TABLES
from planning.inputs.ground import Row
from planning.inputs.settings import StudyError


class Draft:
    def __init__(
        self, base: Network | None, has_clock: bool = False, settings: Settings | None = None
    ) -> None:
        """The last two are for a network that starts from nothing."""
        start = base or Network({}, settings)
        self.tables = {name: start[name] for name in TABLES}
        self.tables |= {name: TABLES[name].empty_table() for name in ASSIGNED}
        self.settings = start.settings
        self.has_clock = base.kind == "timetable" if base else has_clock
        self.warnings: list[str] = []

    def __getitem__(self, name: str) -> pa.Table:
        return self.tables[name]

    def rows(self, name: str, /, **wanted: Iterable[Any]) -> list[Row]:
        """A table's rows whose columns have one of the values given for them."""
        return list(self[name].filter(self._matching(name, wanted)).to_pylist())

    def column(self, name: str, column: str, /, **wanted: Iterable[Any]) -> list[Any]:
        """One column of the rows that match."""
        return list(self[name][column].filter(self._matching(name, wanted)).to_pylist())

    def by_id(self, name: str) -> dict[str, Row]:
        return {row["id"]: row for row in self[name].to_pylist()}

    def stations(self) -> dict[str, str]:
        """By stop: its station, or itself."""
        stops = self["stops"]
        stations = pc.coalesce(stops["parent_id"], stops["id"])
        return dict(zip(stops["id"].to_pylist(), stations.to_pylist(), strict=True))

    def add(self, name: str, rows: Sequence[Row]) -> None:
        self.tables[name] = pa.concat_tables([self[name], pa.Table.from_pylist(rows, TABLES[name])])

    def remove(self, name: str, /, **wanted: Iterable[Any]) -> list[Row]:
        """Takes out the rows that match, and returns them."""
        matching = self._matching(name, wanted)
        removed = self[name].filter(matching)
        self.tables[name] = self[name].filter(~matching)
        return list(removed.to_pylist())

    def put(self, name: str, column: str, value: Any, /, **wanted: Iterable[Any]) -> int:
        """Sets a column in the rows that match, and says how many they are."""
        table = self[name]
        matching = self._matching(name, wanted)
        cells = pc.if_else(matching, pa.scalar(value, table[column].type), table[column])
        self.tables[name] = table.set_column(table.schema.get_field_index(column), column, cells)
        return int(matching.sum())

    def unused_id(self, name: str, wanted: str) -> str:
        """The id wanted; or if the table has that, the first free one of wanted~2, wanted~3 and so on."""
        taken = set(self[name]["id"].to_pylist())
        candidate = wanted
        number = 1
        while candidate in taken:
            number += 1
            candidate = f"{wanted}~{number}"
        return candidate

    def route_ids(self, name: str) -> list[str]:
        """The route with this id, or else all with this short name."""
        routes = self.rows("routes", id=[name]) or self.rows("routes", short_name=[name])
        if not routes:
            raise StudyError(f"The base has no route with the id or name {name!r}.")
        return [route["id"] for route in routes]

    def remove_trips(self, trip_ids: Sequence[str]) -> None:
        self.remove("trips", id=trip_ids)
        self.remove("frequencies", trip_id=trip_ids)
        self.remove("transfers", from_trip_id=trip_ids)
        self.remove("transfers", to_trip_id=trip_ids)

    def remove_routes(self, route_ids: Sequence[str]) -> None:
        patterns = [row["id"] for row in self.rows("patterns", route_id=route_ids)]
        self.remove_trips([row["id"] for row in self.rows("trips", pattern_id=patterns)])
        self.remove("routes", id=route_ids)
        self.remove("links", route_id=route_ids)
        self.remove("transfers", from_route_id=route_ids)
        self.remove("transfers", to_route_id=route_ids)
        # A fare that lost its last route would otherwise hold on every other.
        narrowed = {rule["fare_id"] for rule in self.remove("fare_rules", route_id=route_ids)}
        narrowed -= {rule["fare_id"] for rule in self["fare_rules"].to_pylist() if rule["route_id"]}
        self.remove("fare_rules", fare_id=narrowed)
        self.remove("fare_riders", fare_id=narrowed)
        self.remove("fares", id=narrowed)

    def network(self) -> Network:
        """The finished network. A timetable's links are worked out afresh from its trips."""
        rides = self["trips"] if self.has_clock else self["links"]
        if not len(rides):
            raise StudyError("The scenario would have nothing to ride.")
        if self.has_clock:
            unused = set(self["patterns"]["id"].to_pylist()) - set(self["trips"]["pattern_id"].to_pylist())
            self.remove("patterns", id=unused)
            self.remove("calls", pattern_id=unused)
            self.tables["links"] = summarise_links(
                {name: table.combine_chunks() for name, table in self.tables.items()}
            )
        return Network(self.tables, self.settings)

    def _matching(self, name: str, wanted: Mapping[str, Iterable[Any]]) -> Any:
        table = self[name]
        matching = np.ones(len(table), bool)
        for column, values in wanted.items():
            known = pa.array(list(values), table[column].type)
            matching &= np.asarray(pc.is_in(table[column], value_set=known, skip_nulls=True), bool)
        return matching
