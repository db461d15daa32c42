"""The files of a hub study: demand scenarios, track that exists, and the Australia Post format."""

import re

import numpy as np
import pyarrow as pa

from graph import Subgraph
from graph.model.columns import build_table
from loaders.files import read_file
from loaders.links.files import tables_in
from loaders.links.read import ENDS
from loaders.report import LoadError, quoted
from loaders.studies.demand import SCENARIO, demand_table, probabilities, read_scenarios
from loaders.studies.folder import StudyFolder
from loaders.tables import Columns
from loaders.tables.cells import references, unique_ids
from loaders.tables.encoding import decode
from loaders.tables.header import synonyms
from loaders.tables.numbers import decimal_mark, parse_number

_AP_NAME = re.compile(r"ap[\W_]?\d*", re.IGNORECASE)
_AP_TRAILER = 4  # a number of hubs and three cost factors, which belong to another model
_SCENARIOS = Columns(["scenario", "probability"], SCENARIO | synonyms(scenario="id name"))


def read_demand_scenarios(folder: StudyFolder, stop_ids: pa.Array) -> list[tuple[str, float, pa.Table]]:
    """Each one's name, probability and demand. They are equally likely unless a table says otherwise."""
    if not (file := folder.find("demand")):
        return []
    demands, chances = read_scenarios(file, stop_ids, folder.report, folder.encoding)
    if (table := folder.table(_SCENARIOS, "scenarios")) is not None:
        if chances:
            raise LoadError(f"Both {file.name} and {table.file} give probabilities. Keep one.")
        references(table, "scenario", pa.array(demands.keys()), file.name)
        if lacking := demands.keys() - unique_ids(table, "scenario").to_pylist():
            raise LoadError(f"{table.file} has no row for the scenario {quoted(min(lacking))}.")
        chances = probabilities(table)
    return [
        (name, chances[name] if chances else 1 / len(demands), demand) for name, demand in demands.items()
    ]


def read_existing_track(folder: StudyFolder, stop_ids: pa.ChunkedArray) -> list[tuple[str, str]]:
    if (table := folder.table(Columns(["from", "to"], ENDS), "existing")) is None:
        return []
    known = stop_ids.combine_chunks()
    origins, targets = (
        known.take(references(table, end, known, "the stops")).to_pylist() for end in ("from", "to")
    )
    return list(zip(origins, targets, strict=True))


def read_ap(folder: StudyFolder) -> Subgraph | None:
    """From a file named like ap25.txt: the number of stops, their coordinates in metres, and the flows."""
    files = [file for file in tables_in(folder.path) if _AP_NAME.fullmatch(file.stem)]
    if not files:
        return None
    if rival := next(iter(files[1:]), None) or folder.find("stops", "stations", "nodes", "links"):
        raise LoadError(f"The study has both {files[0].name} and {rival.name}. Keep one.")
    name = files[0].name
    count, *numbers = _numbers(name, decode(name, read_file(files[0]), folder.report, folder.encoding)) or [0]
    if count < 2 or count % 1 or len(numbers) - count * (count + 2) not in (0, _AP_TRAILER):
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
    return Subgraph(
        build_table("stops", {"id": ids, "name": ids, "x": places[:, 0], "y": places[:, 1]}),
        build_table("links", {}),
        demand=demand_table(ids, *np.divmod(np.arange(stops**2), stops), flows),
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
