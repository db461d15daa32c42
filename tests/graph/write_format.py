"""`python -m tests.graph.write_format` writes the store that test_formats.py keeps of the present format.

Run it when a format that is not yet released grows, after giving `_network` a row of whatever is new.
"""

import json
import os
import shutil
import tempfile
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from neo4j.spatial import WGS84Point
from neo4j.time import Date, DateTime

from graph import Version, open_store
from graph.model.period import choose_period
from graph.model.schema import MAP_TABLES
from graph.stores.neo4j.connection import Connection
from graph.stores.neo4j.server import LocalServer
from graph.stores.protocol import FORMAT
from loaders.report import Report
from loaders.studies.demand import read_demand
from loaders.studies.zones import read_zones
from planning.riders.demand import stored_demand
from planning.riders.keep import with_assignment
from tests.graph.test_formats import contents, kept
from tests.support.feeds import DAY
from tests.support.maps import load_with_map
from tests.support.processes import free_port
from tests.support.riders import assigned

_RELEASED = 1


def main():
    if FORMAT <= _RELEASED:
        raise SystemExit(f"Format {FORMAT} is released, and its store must stay as it is.")
    target = kept(FORMAT)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MASIR_NEO4J_HOME"] = f"{scratch}/neo4j"
        network = _network(Path(scratch))
        shutil.rmtree(target, ignore_errors=True)
        with open_store(target / "folder") as store:
            version = store.publish("town", network)
            (target / "contents.json").write_text(json.dumps(contents(store)) + "\n")
        (target / "neo4j.json").write_text(json.dumps(_in_neo4j(version, network), default=_typed) + "\n")


def _network(scratch):
    """Format 1's town, with all that came since."""
    with open_store(shutil.copytree(kept(1) / "folder", scratch / "store")) as store:
        network = store.read(store.current("town"))
    ends = network["stops"].to_pandas().set_index("id").loc[["A", "D"], ["lat", "lon"]]
    zones = read_zones(ends.assign(population=9, jobs=4, schools=1).rename(index=str.lower), Report())
    tables = {"zones": zones}
    for name, pair in (("demand", "AD"), ("zone_demand", "ad")):
        trips = pd.DataFrame({"from": [pair[0]], "to": [pair[1]], "demand": 6})
        trips = trips.assign(period="08:00-09:00", estimated_from="zones")
        tables[name] = read_demand(trips, network["stops"]["id"], Report(), zone_ids=zones["id"])
    network = _with_map(network.with_tables(tables))
    period = choose_period(network, DAY, "08:00", "09:00")
    return with_assignment(network, period, assigned(network, stored_demand(network), period))


def _with_map(network):
    """A few streets around its first stop."""
    text = """
        0,9900 0,10100 200,10100 | highway=residential name=High_Street maxspeed=30
        0,10100 | barrier=bollard
        20,10000 | amenity=parking park_ride=yes name=Mill addr:street=High_Street addr:housenumber=1
        50,9900 150,9900 150,10000 50,9900 | natural=water
    """
    mapped, _ = load_with_map(text, prices={"currency": "EUR", "taxi": {"base": 3}, "parking": {"price": 1}})
    return network.with_tables({name: mapped[name] for name in MAP_TABLES})


def _in_neo4j(version, network):
    server = LocalServer(free_port())
    server.start(heap="1g")
    try:
        with open_store(server.address) as store, patch.object(Version, "new", return_value=version):
            store.publish(version.network, network)
        connection = Connection(server.address)
        nodes = connection.read("MATCH (node) RETURN elementId(node), labels(node), properties(node)")
        edges = connection.read(
            "MATCH (a)-[edge]->(b) RETURN elementId(a), type(edge), elementId(b), properties(edge)"
        )
        connection.close()
    finally:
        server.stop()
    rows = {node[0]: row for row, node in enumerate(nodes)}
    return {
        "nodes": [[":".join(sorted(labels)), _with_points(row)] for _, labels, row in nodes],
        "relationships": [[rows[start], kind, rows[end], row] for start, kind, end, row in edges],
    }


def _typed(value):
    kind = {Date: "date", DateTime: "datetime"}[type(value)]
    return {"$type": kind, "value": value.to_native().isoformat()}


def _with_points(row):
    """A point is a tuple, which JSON would take for a list."""
    return {
        name: {"$type": "point", "value": list(value)} if isinstance(value, WGS84Point) else value
        for name, value in row.items()
    }


if __name__ == "__main__":
    main()
