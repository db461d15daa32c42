"""Studies of real cities, as a planner would run them, each ridden beside today's timetable."""

import shutil
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.measure import masir, print_table

_FEEDS = {"bart": "bart-2019.zip", "kaunas": "kaunas.zip"}
_MIDDAY = 'from = "10:00"\nto = "14:00"\ntime_limit = 60\n'
_SETTINGS = {
    "bart": f'network = "bart"\ndate = 2019-02-26\ntotal_demand = 80000\n{_MIDDAY}',
    "kaunas": f'network = "kaunas"\ndate = 2018-07-10\ntotal_demand = 40000\n{_MIDDAY}',
}
# The feeds have no fleet or costs, so these are ours.
_FLEETS = {"bart": "train,1070,60,100", "kaunas": "bus,90,400,30"}


class Case(NamedTuple):
    name: str
    city: str
    settings: Sequence[str] = ()
    has_demand: bool = True


_RIDERS_FIRST = ("priority=direct", "budget=21040")  # what BART's lines cost today at those rates
_LINE_PLANS = (
    Case("BART, today's lines, riders first", "bart", (*_RIDERS_FIRST, "candidates=['today']")),
    Case("BART, today's lines, every 15 minutes", "bart", ("candidates=['today']", "max_headway_minutes=15")),
    Case("BART, generated pool", "bart", _RIDERS_FIRST),
    Case("BART, generated pool, every 15 minutes", "bart", (*_RIDERS_FIRST, "max_headway_minutes=15")),
    Case("Kaunas, no demand table", "kaunas", has_demand=False),
    Case("Kaunas, with one", "kaunas"),
    Case("Kaunas, every 30 minutes", "kaunas", ("max_headway_minutes=30",)),
)
# Each band starts just under today's fill, so that the plan has about as many runs.
_YELLOW = ("routes=['Yellow']", "capacity=1070", "fill_percent=[75, 200]")
_BUS_37 = ("routes=['37']", "capacity=90", "fill_percent=[38, 200]")
_HEADWAYS = (Case("BART, Yellow", "bart", _YELLOW), Case("Kaunas, bus 37", "kaunas", _BUS_37))


def run(data: Path, scratch: Path) -> None:
    store = scratch / "store"
    for city, feed in _FEEDS.items():
        masir("load", data / "data/gtfs" / feed, "--name", city, "--store", store)
    rows = (
        _line_plan(case, data, scratch / f"lines-{number}", store) for number, case in enumerate(_LINE_PLANS)
    )
    print_table("Line plans, today and as planned", rows)
    print_table(
        "Headways, today and as planned", (_headways(case, data, scratch, store) for case in _HEADWAYS)
    )
    print_table("A new station in Porto Alegre", [_station(data, scratch, store)])


def solved(kind: str, folder: Path, settings: Sequence[str], store: Path) -> tuple[float, dict[str, Any]]:
    """Processor seconds and the result, with its ride."""
    from service import read_study
    from service.studies.solve import solve_study

    started = time.process_time()
    result = solve_study(read_study(kind, folder, settings, store=store)[0])
    return time.process_time() - started, result


def ridden_columns(result: dict[str, Any]) -> dict[str, object]:
    from service.reports.ridden import is_worse

    ridden = result["ridden"]
    return {
        "Minutes a trip": "{:.1f} to {:.1f}".format(
            *(ridden["travelTime"][side] / 60 for side in ("base", "scenario"))
        ),
        "Cut off": f"{ridden['shares']['cutOff']:.1%}",
        "Vehicle-hours": "{base:,.0f} to {scenario:,.0f}".format(**ridden["vehicleHours"]),
        "Warns of a loss": "yes" if is_worse(ridden) else "no",
    }


def _line_plan(case: Case, data: Path, folder: Path, store: Path) -> dict[str, object]:
    folder.mkdir()
    (folder / "study.toml").write_text(_SETTINGS[case.city])
    (folder / "fleet.csv").write_text(f"type,capacity,trains,cost_per_hour\n{_FLEETS[case.city]}\n")
    if case.has_demand:
        shutil.copyfile(data / "cases/redesign" / case.city / "demand.csv", folder / "demand.csv")
    seconds, plan = solved("lines", folder, case.settings, store)
    both = (plan["today"], plan)
    return {
        "Study": case.name,
        "Lines": " to ".join(str(len({service["line"] for service in each["services"]})) for each in both),
        "One seat": " to ".join(f"{each['oneSeatShare']:.0%}" for each in both),
        **ridden_columns(plan),
        "Processor seconds": f"{seconds:.0f}",
    }


def _headways(case: Case, data: Path, scratch: Path, store: Path) -> dict[str, object]:
    folder = scratch / f"headways-{case.city}"
    folder.mkdir()
    limits = "min_headway = 300\nmax_headway = 1200\nprintable = true\n"
    (folder / "study.toml").write_text(_SETTINGS[case.city] + limits)
    shutil.copyfile(data / "cases/redesign" / case.city / "demand.csv", folder / "demand.csv")
    seconds, plan = solved("headways", folder, case.settings, store)
    both = (plan["today"], plan)
    return {
        "Study": case.name,
        "Its riders": f"{sum(plan['assigned']['riders']):,.0f} of {plan['demand']['trips']:,.0f}",
        "Headway (s)": " to ".join(str(each["headways"][0]) for each in both),
        "Fill": " to ".join(f"{each['simulated']['fillPercent']:.0f}%" for each in both),
        **ridden_columns(plan),
        "Processor seconds": f"{seconds:.0f}",
    }


def _station(data: Path, scratch: Path, store: Path) -> dict[str, object]:
    city = data / "data/streets/poa"
    feeds = (city / "poa_eptc.zip", city / "poa_trensurb.zip")
    masir("load", *feeds, "--name", "poa", "--zones", city / "poa_hexgrid.csv", "--store", store)
    folder = scratch / "stations"
    folder.mkdir()
    (folder / "study.toml").write_text(
        'network = "poa"\nroutes = ["LINHA1"]\ndate = 2019-05-13\nfrom = "13:00"\nto = "15:00"\n'
        "max_stations = 1\ncandidate_spacing_m = 400\ndwell_seconds = [25, 30, 45]\n"
    )
    seconds, plan = solved("stations", folder, (), store)
    return {
        "Trips, estimated": f"{plan['demand']['trips']:,.0f}",
        "Trips on the line for 1,000 residents": f"{1000 * plan['tripRates']['perResident']:.1f}",
        "Hours saved by the model": f"{plan['expectedSaving'] / 3600:.1f}",
        "Hours saved when ridden": f"{plan['ridden']['hoursSaved']:.1f}",
        "Processor seconds": f"{seconds:.0f}",
    }
