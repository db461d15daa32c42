"""A network: its tables and the settings it was loaded with."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import pyarrow as pa

from graph.model.schema import TABLES
from graph.support.errors import MasirError

MAX_WALK_RADIUS = 5_000  # metres; the number of linked pairs grows with its square
MAX_CHANGE_TIME = 86_400
MAX_LAYOVER = 86_400

Kind = Literal["timetable", "links"]


def kind_of(counts: Mapping[str, int]) -> Kind:
    """A network with no trips has no clock: only links, each with a time and a cost."""
    return "timetable" if counts.get("trips") else "links"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How riders move between vehicles. They are fixed at load, and stored with the version."""

    walk_radius: int = 400
    """Stops this many metres apart are linked by a walk; 0 links only the platforms of a station."""
    change_time: int = 120
    """The least seconds a change takes, where the feed has no rule for it."""
    ignore_blocks: bool = False
    """Whether `block_id` is disregarded, so that riders must leave a vehicle at its terminus."""
    max_layover: int = 1_800
    """The most seconds between two trips of a block for which riders stay seated."""

    def __post_init__(self) -> None:
        if not 0 <= self.walk_radius <= MAX_WALK_RADIUS:
            raise MasirError(f"The walk radius must be 0 to {MAX_WALK_RADIUS} m, not {self.walk_radius}.")
        if not 0 <= self.change_time <= MAX_CHANGE_TIME:
            raise MasirError(f"The change time must be 0 to {MAX_CHANGE_TIME} s, not {self.change_time}.")
        if not 0 <= self.max_layover <= MAX_LAYOVER:
            raise MasirError(f"The longest layover must be 0 to {MAX_LAYOVER} s, not {self.max_layover}.")


@dataclass(frozen=True)
class Base:
    """The version of another network that a scenario was made from."""

    network: str
    version: str


class Network:
    """Immutable Arrow tables by name, as `graph.model.schema` declares them. Tables left out are empty."""

    def __init__(
        self,
        tables: Mapping[str, pa.Table],
        settings: Settings | None = None,
        sources: tuple[str, ...] = (),
        base: Base | None = None,
    ) -> None:
        given = {name: _completed(name, table) for name, table in tables.items()}
        self._tables = {name: given.get(name, schema.empty_table()) for name, schema in TABLES.items()}
        self.settings = settings or Settings()
        self.sources = sources
        self.base = base

    def with_tables(self, tables: Mapping[str, pa.Table]) -> "Network":
        """A copy with those in place of its own."""
        return Network(self._tables | dict(tables), self.settings, self.sources, self.base)

    def __getitem__(self, name: str) -> pa.Table:
        return self._tables[name]

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Network)
            and (self.settings, self.sources, self.base) == (other.settings, other.sources, other.base)
            and all(self[name].equals(other[name]) for name in TABLES)
        )

    def __repr__(self) -> str:
        sizes = ", ".join(f"{rows} {name}" for name, rows in self.counts.items() if rows)
        return f"Network({sizes})"

    @property
    def kind(self) -> Kind:
        return kind_of(self.counts)

    @property
    def counts(self) -> dict[str, int]:
        """Rows by table."""
        return {name: table.num_rows for name, table in self._tables.items()}


def _completed(name: str, table: pa.Table) -> pa.Table:
    """New columns go at a table's end, so one made for an earlier release lacks only its last."""
    fields = list(TABLES.get(name, ()))
    if not table.num_columns or list(table.schema) != fields[: table.num_columns]:
        raise ValueError(f"{name!r} is not a table as graph.model.schema declares it")
    for field in fields[table.num_columns :]:
        table = table.append_column(field, pa.nulls(len(table), field.type))
    return table.combine_chunks()
