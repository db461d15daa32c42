"""A sketch, stored as a scenario."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from graph import MasirError, Store, Version
from graph.model.columns import build_table
from graph.model.network import Base
from graph.support.progress import Progress
from planning.riders.demand import Demand, stored_table
from service.analysis.sketch.drawing_board import DrawingBoard, Trial
from service.networks.publishing import publish


def save_sketch(
    store: Store, name: str, base: str, edits: Mapping[str, Any], trial: Trial, progress: Progress
) -> tuple[Version, list[str]]:
    """The stored version, and warnings. The caller has checked the name.

    An estimate of the demand goes with it. A fresh one would follow the new service, and be other riders.
    """
    progress("Making the changes", 0)
    version = store.current(base)
    board = DrawingBoard(version, store.read(version))
    network, _, warnings = board.sketched(edits)
    if network is board.network:
        raise MasirError("The sketch has no edits, so there is nothing to save.")
    if stored_table(network) is None:
        progress("Estimating the demand", 0.2)
        network = network.with_tables(_as_stored(board.demand_in(board.period_of(trial), trial.trips)))
    network.sources = version.sources
    network.base = Base(version.network, version.id)
    return publish(store, name, network, progress), warnings


def _as_stored(demand: Demand) -> dict[str, pa.Table]:
    name, end = ("zone_demand", "zone_id") if demand.between == "zones" else ("demand", "stop_id")
    pairs = demand.table()
    columns = {
        f"from_{end}": pairs["from"],
        f"to_{end}": pairs["to"],
        "passengers": pairs["demand"],
        "estimated_from": [demand.source] * len(pairs),
    }
    return {name: build_table(name, columns)}
