"""A hub-and-spoke study from its folder, and from any stored network that it names."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from graph.model.period import choose_period
from graph.model.service import service_in
from graph.support.clock import DAY
from loaders.studies.demand import has_scenarios
from loaders.studies.hubs import read_ap, read_demand_scenarios, read_existing_track
from loaders.studies.network import read_subgraph
from loaders.tables.known import Stops
from planning import HubSettings, HubStudy
from planning.hubs.study import DemandScenario
from planning.riders.baseline import Baseline
from service.studies.source import Stored, StudySource

_DAYS_A_YEAR = 300  # like the study's own. Weekends and holidays count for less.


def read_hub_study(source: StudySource) -> HubStudy:
    folder = source.folder
    settings = source.settings(HubSettings)
    stored = source.stored(settings, in_place_of=("links",))
    if stored and stored.network.kind == "timetable":
        return _on_timetable(source, settings, stored)

    stops: Stops
    if stored:
        subgraph = stored.subgraph
        stops = stored.network
    elif own := read_ap(folder) or read_subgraph(folder, "stops", "stations", "nodes"):
        subgraph = own
        stops = own.stops
    else:
        raise folder.missing("stops", ", nor a file in the AP format, and study.toml names no network")

    scenarios = [DemandScenario(*each) for each in read_demand_scenarios(folder, stops)]
    if not scenarios and not len(subgraph.demand):
        raise folder.missing("demand", ", and no stored network gives it demand")
    existing = read_existing_track(folder, subgraph.by_station().stops)
    return HubStudy(subgraph, settings, scenarios, existing)


def _on_timetable(source: StudySource, settings: HubSettings, stored: Stored) -> HubStudy:
    folder = source.folder
    file = folder.find("demand")
    scenarios = []
    if file and (folder.find("scenarios") or has_scenarios(file.source, folder.encoding)):
        scenarios = [DemandScenario(*each) for each in read_demand_scenarios(folder, stored.network)]
    baseline = source.baseline(settings, stored, demand=_expected(scenarios) if scenarios else None)
    assert baseline

    # The horizon has every hour of the day. The study's own are only those that the plan is ridden in.
    all_day = replace(baseline, has_hours=False)
    subgraph = stored.subgraph if scenarios else stored.subgraph.with_demand(all_day.stop_demand)
    is_given = file or len(stored.network["demand"]) or len(stored.network["zone_demand"])
    if not is_given and settings.total_demand is None:
        trips = pc.sum(subgraph.demand["passengers"]).as_py() or 0
        total = trips * _periods_a_day(baseline) * _DAYS_A_YEAR * settings.years
        settings = settings.model_copy(update={"total_demand": total})
        folder.report.add(
            "study.toml",
            f"has no total_demand, so the estimate is scaled to {total:,.0f} trips: {_DAYS_A_YEAR} days like "
            f"{baseline.period.day} in each of {settings.years} years. The profit rests on that guess",
        )
    existing = read_existing_track(folder, subgraph.by_station().stops)
    return HubStudy(subgraph, settings, scenarios, existing, baseline)


def _expected(scenarios: list[DemandScenario]) -> pa.Table:
    tables = []
    for _, probability, demand in scenarios:
        column = demand.schema.get_field_index("passengers")
        tables.append(demand.set_column(column, "passengers", pc.multiply(demand["passengers"], probability)))
    return pa.concat_tables(tables)


def _periods_a_day(baseline: Baseline) -> float:
    """By their vehicle-hours."""
    whole_day = choose_period(baseline.network, baseline.period.day, 0, DAY)
    return service_in(baseline.network, whole_day).vehicle_hours() / baseline.service.vehicle_hours()
