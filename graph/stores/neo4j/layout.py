"""How each table lies in the graph, and the Cypher that moves its rows in and out.

Every node carries its `version`, and every node or relationship that is a row carries its `row` number.
Only the names declared here are ever put into a statement; users' text travels in parameters.
"""

from dataclasses import dataclass

from graph.stores.neo4j.marks import let_go, mark


@dataclass(frozen=True)
class Reference:
    """A column of ids that is also a relationship."""

    column: str
    type: str
    label: str


@dataclass(frozen=True)
class Nodes:
    """A table with a node for each row."""

    label: str
    references: tuple[Reference, ...] = ()
    derived: str = ""  # a clause that adds what Cypher users want beside the columns

    def create(self) -> str:
        return (
            f"UNWIND $rows AS row CREATE (node:{self.label}:{mark(self.label)}) "
            f"SET node = row, node.version = $version {self.derived}"
        )

    def connect(self, reference: Reference) -> str:
        return (
            "UNWIND $rows AS row "
            f"MATCH (node:{mark(self.label)} {{version: $version, row: row.row}}) "
            f"MATCH (other:{mark(reference.label)} {{version: $version, id: row.{reference.column}}}) "
            f"CREATE (node)-[:{reference.type}]->(other)"
        )

    def read(self, columns: list[str], condition: str = "true") -> str:
        values = ", ".join(f"node.{column}" for column in columns)
        return f"{_rows('node', self.label)} AND {condition} RETURN {values} ORDER BY node.row"

    def disconnect(self, reference: Reference) -> str:
        """Up to `$limit` of what `connect` made, from the rows `$first` to `$last`."""
        return (
            f"{_some_rows('node', self.label)} "
            f"MATCH (node)-[edge:{reference.type}]->(other:{mark(reference.label)}) "
            f"WHERE other.version = $version AND other.id = node.{reference.column} AND keys(edge) = [] "
            f"{_DELETE_SOME_EDGES}"
        )

    def delete(self) -> str:
        """The rows `$first` to `$last`, once Masir's own relationships are gone."""
        return f"{_some_rows('node', self.label)} {let_go(self.label)}"


@dataclass(frozen=True)
class Relationships:
    """A table with a relationship for each row, from the node one column names to the node of another."""

    type: str
    start_label: str
    start_column: str
    end_column: str
    end_label: str = "Stop"

    def create(self) -> str:
        return (
            "UNWIND $rows AS row "
            f"MATCH (start:{mark(self.start_label)} {{version: $version, id: row.{self.start_column}}}) "
            f"MATCH (stop:{mark(self.end_label)} {{version: $version, id: row.{self.end_column}}}) "
            f"CREATE (start)-[edge:{self.type}]->(stop) "
            f"SET edge = row REMOVE edge.{self.start_column}, edge.{self.end_column}"
        )

    def read(self, columns: list[str], condition: str = "true") -> str:
        ends = {self.start_column: "start.id", self.end_column: "stop.id"}
        values = ", ".join(ends.get(column, f"edge.{column}") for column in columns)
        return (
            f"{_rows('start', self.start_label)} {self._edges} AND {condition} "
            f"RETURN {values} ORDER BY edge.row"
        )

    def delete(self) -> str:
        """Up to `$limit` of those that start at the rows `$first` to `$last`."""
        return f"{_some_rows('start', self.start_label)} {self._edges} {_DELETE_SOME_EDGES}"

    @property
    def _edges(self) -> str:
        return (
            f"MATCH (start)-[edge:{self.type}]->(stop:{mark(self.end_label)}) "
            "WHERE edge.row IS NOT NULL AND stop.version = $version"
        )


_DELETE_SOME_EDGES = "WITH edge LIMIT $limit DELETE edge RETURN count(*)"


def _rows(variable: str, label: str, first: str = "0") -> str:
    # Statistics lag behind a load, so the planner is told where to start.
    node = f"{variable}:{mark(label)}"
    return (
        f"MATCH ({node} {{version: $version}}) USING INDEX {node}(version, row) "
        f"WHERE {variable}.row >= {first}"
    )


def _some_rows(variable: str, label: str) -> str:
    return f"{_rows(variable, label, '$first')} AND {variable}.row <= $last"


_LOCATED = "SET node.location = point({latitude: row.lat, longitude: row.lon})"

LAYOUT: dict[str, Nodes | Relationships] = {
    "agencies": Nodes("Agency"),
    "fare_zones": Nodes("FareZone"),
    "levels": Nodes("Level"),
    "stops": Nodes(
        "Stop",
        (
            Reference("parent_id", "PART_OF", "Stop"),
            Reference("zone_id", "IN_ZONE", "FareZone"),
            Reference("level_id", "ON_LEVEL", "Level"),
        ),
        derived=_LOCATED,
    ),
    "pathways": Relationships("PATHWAY", "Stop", "from_stop_id", "to_stop_id"),
    "stop_names": Nodes("StopName", (Reference("stop_id", "NAMES", "Stop"),)),
    "routes": Nodes("Route", (Reference("agency_id", "OPERATED_BY", "Agency"),)),
    "services": Nodes("Service"),
    "shapes": Nodes("Shape"),
    "patterns": Nodes(
        "Pattern", (Reference("route_id", "ON_ROUTE", "Route"), Reference("shape_id", "DRAWN_AS", "Shape"))
    ),
    "calls": Relationships("CALLS_AT", "Pattern", "pattern_id", "stop_id"),
    "trips": Nodes(
        "Trip", (Reference("pattern_id", "FOLLOWS", "Pattern"), Reference("service_id", "RUNS_ON", "Service"))
    ),
    "frequencies": Nodes("Frequency", (Reference("trip_id", "REPEATS", "Trip"),)),
    "transfers": Relationships("TRANSFER", "Stop", "from_stop_id", "to_stop_id"),
    "fares": Nodes("Fare"),
    "fare_rules": Nodes(
        "FareRule",
        (
            Reference("fare_id", "CHARGES", "Fare"),
            Reference("route_id", "ON_ROUTE", "Route"),
            Reference("origin_id", "FROM_ZONE", "FareZone"),
            Reference("destination_id", "TO_ZONE", "FareZone"),
            Reference("contains_id", "THROUGH_ZONE", "FareZone"),
        ),
    ),
    "rider_categories": Nodes("RiderCategory"),
    "fare_riders": Relationships("PRICED_FOR", "Fare", "fare_id", "rider_category_id", "RiderCategory"),
    "fare_media": Nodes("FareMedium"),
    "fare_products": Nodes(
        "FareProduct",
        (
            Reference("rider_category_id", "FOR_RIDER", "RiderCategory"),
            Reference("media_id", "SOLD_ON", "FareMedium"),
        ),
    ),
    "timeframes": Nodes("Timeframe", (Reference("service_id", "RUNS_ON", "Service"),)),
    "stop_areas": Nodes("AreaMember", (Reference("stop_id", "AT_STOP", "Stop"),)),
    "fare_leg_rules": Nodes("FareLegRule"),
    "fare_leg_join_rules": Nodes("FareLegJoinRule"),
    "fare_transfer_rules": Nodes("FareTransferRule"),
    "measures": Nodes("Measure"),
    "links": Relationships("LINK", "Stop", "from_stop_id", "to_stop_id"),
    "demand": Relationships("DEMAND", "Stop", "from_stop_id", "to_stop_id"),
    "zones": Nodes("Zone", derived=_LOCATED),
    "zone_demand": Relationships("DEMAND", "Zone", "from_zone_id", "to_zone_id", "Zone"),
    "places": Nodes("Place", derived=_LOCATED),
    "place_stops": Relationships("HAS_STOP", "Place", "place_id", "stop_id"),
    "connectors": Relationships("WALKS_TO", "Zone", "zone_id", "stop_id"),
    "assignments": Nodes("Assignment"),
    "loads": Relationships("LOAD", "Stop", "from_stop_id", "to_stop_id"),
    "maps": Nodes("StreetMap"),
    "junctions": Nodes("Junction", derived=_LOCATED),
    "streets": Relationships("STREET", "Junction", "from_junction_id", "to_junction_id", "Junction"),
    "car_parks": Nodes("CarPark", derived=_LOCATED),
    "street_prices": Nodes("StreetPrices"),
    "map_places": Nodes("MapPlace", derived=_LOCATED),
    "map_features": Nodes("MapFeature"),
    "plans": Nodes("Plan"),
}

NODES = {name: layout for name, layout in LAYOUT.items() if isinstance(layout, Nodes)}
