"""Demand between stops or zones: a long table, which may have periods or scenarios, or a square matrix."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import NONE, build_table, rows_of
from loaders.links.read import ENDS
from loaders.report import LoadError, Report
from loaders.studies.estimates import basis_of
from loaders.studies.hours import HOURS, with_hours
from loaders.tables import Columns, Table, read_table, read_whole_table
from loaders.tables.cells import as_id, ids, percentages, references, unique_ids
from loaders.tables.header import MissingColumnsError, synonyms, words_of
from loaders.tables.read import OVERFLOW
from loaders.tables.source import Opened, TableSource, open_table
from loaders.tables.table import is_total

SCENARIO = synonyms(scenario="scenario_id سناریو", probability="prob p weight احتمال")
_LONG = Columns(
    ["from", "to", "demand"],
    ENDS
    | SCENARIO
    | HOURS
    | dict.fromkeys(("from_zone", "from_zone_id", "origin_zone"), "from")
    | dict.fromkeys(("to_zone", "to_zone_id", "destination_zone"), "to")
    | synonyms(demand="passengers trips flow riders count volume تقاضا"),
)
_ROUNDING = 0.021
_CORNER = "\0"  # the name of a column with no heading
_DASHES = ("-", "\u2013")


class _Square(Columns):
    """Its headings are stop ids, kept as they are but for the script of their digits."""

    def name_of(self, heading: str) -> str:
        return as_id(heading.strip()) or _CORNER


def read_demand(
    source: TableSource,
    stop_ids: pa.Array,
    report: Report,
    encoding: str | None = None,
    zone_ids: pa.Array | None = None,
    read_hours: Callable[[Table], tuple[Table, dict[str, np.ndarray]]] = with_hours,
) -> pa.Table:
    """The `demand` table, from a file that has only one scenario; or `zone_demand`, if it names zones."""
    file = open_table(source, "demand")
    stops = pa.chunked_array(stop_ids).combine_chunks()
    zones = pa.chunked_array(zone_ids if zone_ids is not None else [], pa.string()).combine_chunks()
    table = _long_or_square(file, pa.concat_arrays([stops, zones]), report, encoding)
    if len(set(table["scenario"].drop_null().to_pylist())) > 1 and _is_long(table):
        raise LoadError(f"{file.name} has several scenarios, and one demand is wanted here.")

    between = "zones" if _names_zones(table, stops, zones) else "stops"
    known = zones if between == "zones" else stops
    table, hours = read_hours(table) if _is_long(table) else (table, {})
    origins, targets, passengers = _pairs(table, known, between, "period")
    kept = (passengers > 0) & (origins != targets)
    if between == "zones" and (within := passengers[origins == targets].sum()):
        report.add(file.name, f"{within:,.0f} trips begin and end in one zone, and are left out")
    end = between.removesuffix("s")
    columns = {
        f"from_{end}_id": known.take(origins[kept]),
        f"to_{end}_id": known.take(targets[kept]),
        "passengers": passengers[kept],
        "estimated_from": pa.repeat(pa.scalar(basis_of(source, table, passengers), pa.string()), kept.sum()),
    }
    columns |= {name: seconds[kept] for name, seconds in hours.items()}
    return build_table("zone_demand" if between == "zones" else "demand", columns)


def has_scenarios(source: TableSource, encoding: str | None = None) -> bool:
    """Whether it is a long table that names any."""
    try:
        table = read_whole_table(*open_table(source, "demand"), _LONG, Report(), encoding, "demand")
    except MissingColumnsError:
        return False
    return bool(table.filled("scenario").any())


def read_scenarios(
    source: TableSource, stop_ids: pa.Array, report: Report, encoding: str | None = None
) -> tuple[dict[str, pa.Table], dict[str, float] | None]:
    """The demand by scenario, and the scenarios' probabilities if the table has them."""
    known = pa.chunked_array(stop_ids).combine_chunks()
    table, origins, targets, passengers = read_pairs(source, known, report, encoding, "scenario")
    if table is None or not table.filled("scenario").any():
        basis = basis_of(source, table, passengers)
        return {"demand": demand_table(known, origins, targets, passengers, basis)}, None

    table.require("scenario")
    scenarios = ids(table, "scenario").dictionary_encode()
    demands = {}
    for index, name in enumerate(scenarios.dictionary.to_pylist()):
        rows = np.asarray(scenarios.indices) == index
        demands[name] = demand_table(known, origins[rows], targets[rows], passengers[rows])
    if len(demands) > 1 and table.filled("probability").any():
        return demands, probabilities(table)
    return demands, None


def read_pairs(
    source: TableSource, known: pa.Array, report: Report, encoding: str | None, apart_by: str
) -> tuple[Table | None, np.ndarray, np.ndarray, np.ndarray]:
    """The table if it is long; origins, destinations and passengers. A pair may recur `apart_by`."""
    table = _long_or_square(open_table(source, "demand"), known, report, encoding)
    return table if _is_long(table) else None, *_pairs(table, known, "stops", apart_by)


def probabilities(table: Table) -> dict[str, float]:
    """By scenario. They may be percentages, and may be rounded, as three of 0.33 are."""
    names = ids(table, "scenario").to_pylist()
    values = percentages(table, "probability").tolist()
    given: dict[str, float] = {}
    differs = np.zeros(len(table), bool)
    for row, (name, value) in enumerate(zip(names, values, strict=True)):
        if not np.isnan(value):
            given.setdefault(name, value)
            differs[row] = value != given[name]
    table.refuse(differs, "differs from an earlier one for this scenario", "probability")
    table.refuse(np.array([not given.get(name) for name in names], bool), "is blank or 0", "probability")

    total = sum(given.values())
    if not any(abs(total / whole - 1) <= _ROUNDING for whole in (1, 100)):
        raise LoadError(f"{table.file}: the probabilities add up to {total:g}, not to 1.")
    return {name: value / total for name, value in given.items()}


def demand_table(
    stop_ids: pa.Array,
    origins: np.ndarray,
    targets: np.ndarray,
    passengers: np.ndarray,
    basis: str | None = None,
) -> pa.Table:
    """The `demand` table of the pairs that have passengers. Origins and targets index `stop_ids`."""
    kept = (passengers > 0) & (origins != targets)
    ends = {"from_stop_id": stop_ids.take(origins[kept]), "to_stop_id": stop_ids.take(targets[kept])}
    estimated_from = pa.repeat(pa.scalar(basis, pa.string()), kept.sum())
    return build_table("demand", ends | {"passengers": passengers[kept], "estimated_from": estimated_from})


def _long_or_square(file: Opened, known: pa.Array, report: Report, encoding: str | None) -> Table:
    try:
        return read_whole_table(*file, _LONG, report, encoding, "demand")
    except MissingColumnsError as not_long:
        try:
            square = _Square([], among=frozenset(known.to_pylist()))
            return read_table(*file, square, report, encoding, "demand").without_total()
        except MissingColumnsError:
            raise LoadError(
                f"{not_long} Nor is it a square matrix, with stop ids across the top and down the side."
            ) from None


def _is_long(table: Table) -> bool:
    return set(_LONG.required) <= set(table.columns)


def _names_zones(table: Table, stops: pa.Array, zones: pa.Array) -> bool:
    """By its headings, or else by which of the two more of its ids are among."""
    if "zone" in words_of(table.headings.get("from", "")):
        if not len(zones):
            raise LoadError(f"{table.file} is between zones, and there are none. Give the zones too.")
        return True
    if not len(zones):
        return False
    ends = ("from", "to") if _is_long(table) else list(table.columns)[:1]
    named = pc.unique(pa.concat_arrays([ids(table, end) for end in ends]))
    in_stops, in_zones = (np.count_nonzero(rows_of(named, known) != NONE) for known in (stops, zones))
    if in_stops == in_zones == len(named) and "stop" not in words_of(table.headings.get("from", "")):
        table.report.add(
            table.file,
            "its ids name both stops and zones; taken as stops. For zones, head a column from_zone",
        )
    return bool(in_zones > in_stops)


def _pairs(
    table: Table, known: pa.Array, between: str, apart_by: str
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    if not _is_long(table):
        return _from_square(table, known, between)
    origins = references(table, "from", known, f"the {between}")
    targets = references(table, "to", known, f"the {between}")
    groups = rows_of(table[apart_by], table[apart_by])
    _, firsts = np.unique(np.column_stack((groups, origins, targets)), axis=0, return_index=True)
    repeated = np.ones(len(table), bool)
    repeated[firsts] = False
    table.warn(repeated, "a pair is listed again; its demands are added", "from")
    return origins, targets, table.amounts("demand")


def _from_square(table: Table, known: pa.Array, between: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows are origins. A blank cell or a dash is no demand."""
    corner, *others = table.columns
    names = [name for name in others if table.filled(name).any()]
    if names and is_total(names[-1]):
        names.pop()
    if OVERFLOW in names or _CORNER in names:
        raise LoadError(f"{table.file}: a column of demand has no stop id above it.")
    targets = rows_of(pa.array(names, pa.string()), known)
    if (targets == NONE).any():
        raise LoadError(
            f"{table.file}, column {names[int(targets.argmin())]}: that is not among the {between}."
        )
    table.require(corner)
    origins = references(
        table.with_column(corner, unique_ids(table, corner)), corner, known, f"the {between}"
    )
    columns = []
    for name in names:
        cells = pa.array([None if cell in _DASHES else cell for cell in table[name].to_pylist()], pa.string())
        passengers = percentages(table.with_column(name, cells), name)
        columns.append(np.nan_to_num(passengers))
    return np.repeat(origins, len(names)), np.tile(targets, len(table)), np.array(columns).T.ravel()
