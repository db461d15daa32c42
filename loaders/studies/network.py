"""The network that a study brings with it, in place of a stored one."""

from dataclasses import replace

from graph import Subgraph
from graph.model.columns import build_table
from loaders.links.read import LINK_COLUMNS, link_tables
from loaders.links.stops import STOP_COLUMNS, stops_table
from loaders.studies.folder import StudyFolder
from loaders.tables.amounts import amounts


def read_subgraph(folder: StudyFolder, *stop_tables: str, is_directed: bool = False) -> Subgraph | None:
    """From links.csv, a table of stops, or both. Links here need no time."""
    stops = folder.table(STOP_COLUMNS, *stop_tables)
    links = folder.table(replace(LINK_COLUMNS, required=["from", "to"]), "links")
    if links is None:
        if stops is None:
            return None
        return Subgraph(stops_table(stops), build_table("links", {}))
    if "time" in links.columns:
        links.require("time")
    amounts(links, "max_trains")  # a mistake in a limit must stop the study, and not just lift the limit
    tables = link_tables(links, stops, is_directed)
    return Subgraph(tables["stops"], tables["links"], tuple(tables["measures"]["id"].to_pylist()))
