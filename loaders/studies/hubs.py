"""The files of a hub study: demand scenarios, track that exists, and the Australia Post format."""

import re

import numpy as np
import pyarrow as pa

from graph import Subgraph
from graph.model.columns import build_table
from loaders.files import read_file
from loaders.links.files import SUFFIXES
from loaders.links.read import ENDS
from loaders.report import LoadError, quoted
from loaders.studies.demand import SCENARIO, demand_table, probabilities, read_scenarios
from loaders.studies.folder import StudyFolder
from loaders.tables import Columns
from loaders.tables.cells import unique_ids
from loaders.tables.encoding import decode
from loaders.tables.header import synonyms
from loaders.tables.known import Known, Stops
from loaders.tables.numbers import decimal_mark, parse_number
from loaders.tables.references import joint_references, references

_AP_NAME = re.compile(r"ap[\W_]?\d*", re.IGNORECASE)
_AP_TRAILER = 4  # a number of hubs and three cost factors, which belong to another model
_SCENARIOS = Columns(["scenario", "probability"], SCENARIO | synonyms(scenario="id name"))


def read_demand_scenarios(folder: StudyFolder, stops: Stops) -> list[tuple[str, float, pa.Table]]:
    """Each one's name, probability and demand. They are equally likely unless a table says otherwise."""
    file = folder.find("demand")
    if file is None:
        return []
    demands, chances = read_scenarios(file.source, stops, folder.report, folder.encoding)
    table = folder.table(_SCENARIOS, "scenarios")
    if table is not None:
        if chances:
            raise LoadError(f"Both {file.name} and {table.file} give probabilities. Keep one.")
        names = pa.array(demands.keys())
        table = table.with_column("scenario", names.take(references(table, "scenario", names, file.name)))
        if lacking := demands.keys() - unique_ids(table, "scenario").to_pylist():
            raise LoadError(f"{table.file} has no row for the scenario {quoted(min(lacking))}.")
        chances = probabilities(table)
    if not chances:
        chances = dict.fromkeys(demands, 1 / len(demands))
    return [(name, chances[name], demand) for name, demand in demands.items()]


def read_existing_track(folder: StudyFolder, stops: Stops) -> list[tuple[str, str]]:
    """The pairs of stops that existing.csv joins."""
    table = folder.table(Columns(["from", "to"], ENDS), "existing")
    if table is None:
        return []
    known = Known.of(stops)
    origins, targets = map(known.ids.take, joint_references(table, ("from", "to"), known, "the stops"))
    return list(zip(origins.to_pylist(), targets.to_pylist(), strict=True))


def read_ap(folder: StudyFolder) -> Subgraph | None:
    """From a file named like ap25.txt: the number of stops, their coordinates in metres, and the flows."""
    files = [
        file for file in folder.files() if file.suffix.lower() in SUFFIXES and _AP_NAME.fullmatch(file.stem)
    ]
    if not files:
        return None
    file = files[0]
    rival = files[1] if len(files) > 1 else folder.find("stops", "stations", "nodes", "links")
    if rival:
        raise LoadError(f"The study has both {file.name} and {rival.name}. Keep one.")
    return _parse_ap(file.name, decode(file.name, read_file(file), folder.report, folder.encoding))


def _parse_ap(name: str, text: str) -> Subgraph:
    count, *numbers = _numbers(name, text) or [0.0]
    surplus = len(numbers) - count * (count + 2)
    if count < 2 or not count.is_integer() or surplus not in (0, _AP_TRAILER):
        raise LoadError(
            f"{name} is not in the AP format: the number of stops ({count:g} "
            "here), two coordinates for each, "
            f"and then a flow for every pair. {len(numbers):,} numbers follow the first."
        )
    stops = int(count)
    places = np.reshape(numbers[: 2 * stops], (-1, 2)) / 1000
    flows = np.array(numbers[2 * stops :][: stops**2])
    if (flows < 0).any():
        origin, target = divmod(int(flows.argmin()), stops)
        raise LoadError(f"{name}: the flow from stop {origin + 1} to stop {target + 1} is negative.")
    ids = pa.array([str(stop + 1) for stop in range(stops)])
    origins, targets = np.divmod(np.arange(stops**2), stops)
    return Subgraph(
        build_table("stops", {"id": ids, "name": ids, "x": places[:, 0], "y": places[:, 1]}),
        build_table("links", {}),
        demand=demand_table(ids, origins, targets, flows),
    )


def _numbers(file: str, text: str) -> list[float]:
    mark = decimal_mark(text.split())
    numbers = []
    for line, row in enumerate(text.splitlines(), 1):
        for word in row.split():
            try:
                numbers.append(parse_number(word, mark))
            except ValueError as error:
                raise LoadError(f"{file}, line {line}: {quoted(word)} {error}.") from None
    return numbers
