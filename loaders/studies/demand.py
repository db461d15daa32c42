"""Demand between stops or zones: a long table, which may have periods or scenarios, or a square matrix."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import NONE, build_table, rows_of
from loaders.links.read import END_HINTS, ENDS
from loaders.report import LoadError, Report
from loaders.studies.estimates import basis_of
from loaders.studies.hours import HOURS, with_hours
from loaders.studies.square import read_square
from loaders.tables import Columns, Table, read_whole_table
from loaders.tables.amounts import amounts
from loaders.tables.cells import ids, percentages
from loaders.tables.header import MissingColumnsError, synonyms
from loaders.tables.known import Known, Stops
from loaders.tables.references import joint_references
from loaders.tables.source import Opened, TableSource, open_table
from loaders.tables.words import words_of

SCENARIO = synonyms(scenario="scenario_id سناریو", probability="prob p weight احتمال")
_LONG = Columns(
    ["from", "to", "demand"],
    ENDS
    | SCENARIO
    | HOURS
    | dict.fromkeys(("from_zone", "from_zone_id", "origin_zone"), "from")
    | dict.fromkeys(("to_zone", "to_zone_id", "destination_zone"), "to")
    | synonyms(demand="passengers trips flow riders count volume تقاضا"),
    synonyms(demand="ridership pax journeys total value سفر سفرها تعداد_سفر مسافر تعداد_مسافر تعداد")
    | END_HINTS,
)
_ROUNDING = 0.021


def read_demand(
    source: TableSource,
    stops: Stops,
    report: Report,
    encoding: str | None = None,
    zone_ids: pa.Array | None = None,
    read_hours: Callable[[Table], tuple[Table, dict[str, np.ndarray]]] = with_hours,
) -> pa.Table:
    """The `demand` table, from a file that has only one scenario; or `zone_demand`, if it names zones."""
    file = open_table(source, "demand")
    known_stops = Known.of(stops)
    zones = Known(zone_ids if zone_ids is not None else pa.array([], pa.string()))
    table = _read(file, (known_stops, zones), report, encoding)
    if len(set(table["scenario"].drop_null().to_pylist())) > 1:
        raise LoadError(f"{file.name} has several scenarios, and one demand is wanted here.")

    between = "zones" if _names_zones(table, known_stops, zones) else "stops"
    known = zones if between == "zones" else known_stops
    table, hours = read_hours(table)
    origins, targets, passengers = _pairs(table, known, between, "period")
    kept = (passengers > 0) & (origins != targets)
    if between == "zones" and (within := passengers[origins == targets].sum()):
        report.add(file.name, f"{within:,.0f} trips begin and end in one zone, and are left out")
    end = between.removesuffix("s")
    columns = {
        f"from_{end}_id": known.ids.take(origins[kept]),
        f"to_{end}_id": known.ids.take(targets[kept]),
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
    source: TableSource, stops: Stops, report: Report, encoding: str | None = None
) -> tuple[dict[str, pa.Table], dict[str, float] | None]:
    """The demand by scenario, and the scenarios' probabilities if the table has them."""
    known = Known.of(stops)
    table = _read(open_table(source, "demand"), [known], report, encoding)
    origins, targets, passengers = _pairs(table, known, "stops", "scenario")
    if not table.filled("scenario").any():
        basis = basis_of(source, table, passengers)
        return {"demand": demand_table(known.ids, origins, targets, passengers, basis)}, None

    table.require("scenario")
    scenarios = ids(table, "scenario").dictionary_encode()
    demands = {}
    for index, name in enumerate(scenarios.dictionary.to_pylist()):
        rows = np.asarray(scenarios.indices) == index
        demands[name] = demand_table(known.ids, origins[rows], targets[rows], passengers[rows])
    if len(demands) > 1 and table.filled("probability").any():
        return demands, probabilities(table)
    return demands, None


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


def _read(file: Opened, knowns: Sequence[Known], report: Report, encoding: str | None) -> Table:
    """As a long table, whichever it is."""
    trial = Report()
    try:
        table = read_whole_table(*file, _LONG, trial, encoding, "demand")
    except MissingColumnsError as not_long:
        try:
            return read_square(
                file, lambda cell: any(known.find(cell).rows for known in knowns), report, encoding
            )
        except MissingColumnsError:
            raise LoadError(
                f"{not_long} Nor is it a square matrix, with stops across the top and down the side."
            ) from None
    if not len(table):
        raise LoadError(f"{table.file} has no demand below its header.")
    report.absorb(trial)
    return replace(table, report=report)


def _names_zones(table: Table, stops: Known, zones: Known) -> bool:
    """By its headings, or else by which of the two more of its ids are among."""
    if "zone" in words_of(table.headings.get("from", "")):
        if not len(zones.ids):
            raise LoadError(f"{table.file} is between zones, and there are none. Give the zones too.")
        return True
    if not len(zones.ids):
        return False
    named = pc.unique(pa.concat_arrays([ids(table, end) for end in ("from", "to")]))
    in_stops, in_zones = (int((rows_of(named, known.ids) != NONE).sum()) for known in (stops, zones))
    if max(in_stops, in_zones) < len(named):
        in_stops, in_zones = (
            sum(bool(known.find(cell).rows) for cell in named.to_pylist()) for known in (stops, zones)
        )
    if in_stops == in_zones == len(named) and "stop" not in words_of(table.headings.get("from", "")):
        table.report.add(
            table.file,
            "its ids name both stops and zones; taken as stops. For zones, head a column from_zone",
        )
    return bool(in_zones > in_stops)


def _pairs(
    table: Table, known: Known, between: str, apart_by: str
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Origins, destinations and passengers. A pair may recur `apart_by`."""
    origins, targets = joint_references(table, ("from", "to"), known, f"the {between}")
    groups = rows_of(table[apart_by], table[apart_by])
    _, firsts = np.unique(np.column_stack((groups, origins, targets)), axis=0, return_index=True)
    repeated = np.ones(len(table), bool)
    repeated[firsts] = False
    table.warn(repeated, "a pair is listed again; its demands are added", "from")
    passengers = amounts(table, "demand")
    note = f"{passengers.sum():,.10g} trips between {between}"
    if within := passengers[origins == targets].sum():
        note += f", of which {within:,.10g} end where they began and are left out"
    table.reading.note(note)
    return origins, targets, passengers
