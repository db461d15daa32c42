"""Today: what a study of a stored timetable starts from, and what its plan is ridden beside."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from graph import Network
from graph.model.columns import build_table
from graph.model.period import Period
from graph.model.service import Service, require_service
from planning.riders.demand import Demand, stored_demand
from planning.riders.estimate import at_stops, demand_for


@dataclass(frozen=True)
class Baseline:
    """Its service and demand are worked out when first asked for, since not every study needs them."""

    network: Network  # all of it, with the study's zones if it has its own
    period: Period
    has_hours: bool = True  # whether the study names them. If not, a table's rows count whatever their hours.
    table: pa.Table | None = None  # the study's own demand
    total: float | None = None  # trips to scale the demand to

    @cached_property
    def service(self) -> Service:
        return require_service(self.network, self.period)

    @cached_property
    def demand(self) -> Demand:
        """The study's own, else the network's, else an estimate. It is between stops or zones."""
        hours = self.period if self.has_hours else None
        if self.table is not None:
            demand = Demand.of_table(self.table, hours)
        else:
            demand = stored_demand(self.network, hours) or demand_for(self.network, self.service)
        return demand.scaled_to(self.total)

    @cached_property
    def stop_demand(self) -> pa.Table:
        """As a `demand` table. Trips between zones go between the stops that suit them, if any do."""
        demand = self.demand
        if demand.between == "zones":
            demand.rows_in(self.network)  # refuses zones that the study has replaced
            demand, _ = at_stops(self.network, self.service, self.network["zones"], demand)
        ids = pa.array(demand.ids, pa.string())
        ends = {"from_stop_id": ids.take(demand.origins), "to_stop_id": ids.take(demand.targets)}
        return build_table("demand", ends | {"passengers": demand.trips})


def described_demand(baseline: Baseline | None, table: pa.Table) -> dict[str, Any]:
    """A result's `demand`, which says whether it is estimated. `table` is for a study with no baseline."""
    if baseline:
        return {"demand": baseline.demand.described()}
    if "estimated_from" in table.column_names and np.any(table["estimated_from"].is_valid()):
        return {"demand": Demand.of_table(table).described()}
    return {}
