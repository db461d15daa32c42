"""Assigning demand to a stored network."""

import datetime
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np

from graph import MasirError, Store
from graph.model.map_credit import attribution_of
from graph.model.period import When, choose_period
from graph.model.service import Service, require_service
from graph.support.digits import latin_number
from graph.support.jit import Floats
from graph.support.progress import Progress, silent
from loaders.report import Report
from loaders.studies.demand import read_demand
from loaders.studies.zones import read_zones
from loaders.tables.encoding import check_encoding
from loaders.tables.source import TableSource, is_given
from planning.riders.assignment import assign
from planning.riders.crowding import with_crowding
from planning.riders.demand import Demand, stored_table
from planning.riders.estimate import estimate_for
from planning.riders.keep import with_assignment
from planning.riders.outcome import details, summary
from planning.riders.walking import walking_for
from routing.api.query import listed
from service.analysis.demand.estimate import check_positive
from service.networks.publishing import publish

Capacity = float | str | Mapping[str, float]
"""Places in a vehicle: one number, or one for each mode, as a mapping or like "bus=80,rail=900"."""


def assign_demand(
    store: Store,
    network: str,
    *,
    date: datetime.date | str | None = None,
    start: When = None,
    end: When = None,
    demand: "TableSource | None" = None,
    zones: "TableSource | None" = None,
    trips: float | None = None,
    transfer_minutes: float = 5,
    capacity: Capacity | None = None,
    save: bool = False,
    encoding: str | None = None,
    progress: Progress = silent,
    executor: Executor | None = None,
) -> dict[str, Any]:
    """Who rides what, by optimal strategies. docs/riders.md has the options and the result."""
    if not 0 <= transfer_minutes <= 120:
        raise MasirError(f"The penalty for a change is 0 to 120 minutes, not {transfer_minutes:g}.")
    check_positive(trips=trips)
    check_encoding(encoding)
    progress("Reading the network", 0)
    version = store.current(network)
    stored = store.read(version)
    period = choose_period(stored, date, start, end)
    service = require_service(stored, period)
    capacities = None if capacity is None else _capacities(service, capacity)

    report = Report()
    if is_given(zones):
        stored = stored.with_tables({"zones": read_zones(zones, report, encoding)})
    if save and len(stored["zone_demand"]):
        Demand.of_table(stored["zone_demand"]).rows_in(stored)  # other zones would leave it between none
    if is_given(demand):
        table = read_demand(demand, stored, report, encoding, stored["zones"]["id"])
    elif is_given(zones) and not len(stored["zone_demand"]):
        table = None  # zones that are given come before a stored demand between stops
    else:
        table = stored_table(stored)
    progress("Finding the demand", 0)
    if table is None:
        wanted = estimate_for(stored, service, trips)
    else:
        wanted = Demand.of_table(table, period).scaled_to(trips)
    has_no_hours = table is not None and table["start_time"].null_count > 0
    assignment = assign(
        service.patterns,
        period.seconds,
        wanted,
        walking_for(stored, wanted),
        transfer_seconds=transfer_minutes * 60,
        executor=executor,
        progress=progress,
    )
    if capacities is not None:
        assignment = with_crowding(assignment, capacities, executor, progress)

    result = {
        "kind": "assignment",
        "network": network,
        "version": version.id,
        **attribution_of(stored),
        "period": period.described(),
        "demand": wanted.described() | {"allInPeriod": has_no_hours and trips is None},
        "transferMinutes": transfer_minutes,
        "crowding": None if capacities is None else {"gap": assignment.gap},
        **summary(assignment),
        **details(stored, service, assignment, capacities),
        "understood": report.findings.understood_as_json(),
        "warnings": list(map(str, report.findings)),
    }
    if save:
        if store.current(network).id != version.id:
            raise MasirError(
                f"{network} was loaded again meanwhile, so the loads are not saved. Assign again."
            )
        result["version"] = publish(store, network, with_assignment(stored, period, assignment), progress).id
    return result


def _capacities(service: Service, capacity: Capacity) -> Floats:
    """By pattern."""
    modes = [str(service.route_modes[pattern.route]) for pattern in service.patterns]
    if isinstance(capacity, str):
        capacity = _parsed(capacity)
    if not isinstance(capacity, Mapping):
        capacity = dict.fromkeys(modes, capacity)
    by_mode = {mode.upper(): places for mode, places in capacity.items()}
    if lacking := sorted(set(modes) - set(by_mode)):
        raise MasirError(f"Give a capacity for {' and '.join(lacking).lower()} too, which run in the period.")
    for places in by_mode.values():
        check_positive(capacity=places)
    return np.array([by_mode[mode] for mode in modes], float)


def _parsed(text: str) -> float | dict[str, float]:
    try:
        if "=" not in text:
            return float(latin_number(text))
        pairs = (part.split("=") for part in listed(text))
        return {mode.strip(): float(latin_number(places)) for mode, places in pairs}
    except ValueError:
        raise MasirError(f"{text!r} is not a capacity like 80, or bus=80,rail=900.") from None
