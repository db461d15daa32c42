"""The report of a hub-and-spoke design."""

from functools import partial
from itertools import pairwise
from typing import Any

from service.reports.content import (
    Picture,
    Report,
    Reporter,
    Result,
    Sheet,
    counted,
    feature,
    rounded,
    standing,
)
from service.studies.hubs.pictures import PARTS, draw_breakdown, draw_frontier, draw_loads, draw_network

_MOST_EDGES_DRAWN = 30
_TELLING_BOUND = 1.25  # times the plan. A looser one says more of the bound than of the plan.


def hub_report(result: Result) -> Report:
    stops = {stop["id"]: stop for stop in result["stops"]}
    edges = result["edges"]
    names = {key: stop["name"] for key, stop in stops.items()}
    built = sum(bool(stop["role"]) for stop in stops.values())
    decision = (
        f"The plan builds {counted(len(result['hubLines']), 'hub line')} and "
        f"{counted(len(result['spokeLines']), 'spoke line')} "
        f"with {built} of the {len(stops)} stations, to carry "
        f"{result['shareServed']:.0%} of the demand at an "
        f"expected profit of {rounded(result['profit'])}."
    )
    if replaced := result.get("replacedRoutes"):
        decision += f" It takes the place of {len(replaced):,} of today's routes."
    if discount := result.get("discount"):
        decision += (
            f" Money is at its present value, at {100 * discount['rate']:g}% over {discount['years']} years."
        )
    demand = sum(each["probability"] * each["demand"] for each in result["scenarios"])
    figures = [
        ("Expected profit, at present value" if discount else "Expected profit", rounded(result["profit"])),
        ("Riders' hours on the new lines", rounded(result["serviceHours"])),
        (f"Passengers carried, of {rounded(demand)}", rounded(result["passengers"])),
        ("New track", f"{sum(edge['km'] for edge in edges if not edge['existing']):,.1f} km"),
    ]
    return Report(
        title="Hub-and-spoke design",
        decision=decision if edges else "Build nothing: no design that was found earns what it costs.",
        standing=standing(result, _gap),
        limits=result["bindingLimits"],
        figures=figures,
        pictures=_pictures(result, names),
        sheets=[*_plan_sheets(result, names), *_context_sheets(result)],
        features=[
            *(
                drawn
                for edge in edges
                for drawn in feature("LineString", [stops[edge["from"]], stops[edge["to"]]], edge)
            ),
            *(drawn for stop in stops.values() for drawn in feature("Point", [stop], stop)),
        ],
    )


def _gap(result: Result) -> str:
    if result["bound"] > _TELLING_BOUND * result["objective"]:
        return "it is the best that a search found, and other seeds will show how firm it is"
    return f"it is worth {rounded(result['objective'])}, and none is worth over {rounded(result['bound'])}"


def _pictures(result: Result, names: dict[str, str]) -> list[Picture]:
    caption = "Hub lines are thick and spoke lines thin. A stop is larger the more demand it has."
    pictures = [Picture("The network", caption, partial(draw_network, result), 6.2)]
    edges = sorted(result["edges"], key=lambda edge: -sum(edge["loads"]))[:_MOST_EDGES_DRAWN]
    if edges:
        some = f"The {len(edges)} busiest edges. " if len(edges) < len(result["edges"]) else ""
        pictures += [
            Picture(
                "From revenue to profit", "Expected over the scenarios.", partial(draw_breakdown, result), 3.0
            ),
            Picture(
                "Edge loads by scenario",
                f"{some}Both directions together.",
                partial(draw_loads, result, edges, names),
                1.3 + 0.24 * len(edges),
            ),
        ]
    if "frontier" in result:
        pictures.append(
            Picture(
                "Profit against service time", _frontier_note(result), partial(draw_frontier, result), 3.6
            )
        )
    return pictures


def _plan_sheets(result: Result, names: dict[str, str]) -> list[Sheet]:
    km = {frozenset((edge["from"], edge["to"])): edge["km"] for edge in result["edges"]}
    lines = [
        [
            f"{tier.capitalize()} {number}",
            " - ".join(names[stop] for stop in line),
            sum(km[frozenset(ends)] for ends in pairwise(line)),
        ]
        for tier in ("hub", "spoke")
        for number, line in enumerate(result[f"{tier}Lines"], 1)
    ]
    money = [
        [PARTS[part], amount if part == "revenue" else -amount]
        for part, amount in result["profitBreakdown"].items()
    ]
    scenarios = [
        [
            each["name"],
            each["probability"],
            each["demand"],
            each["passengers"],
            100 * each["passengers"] / (each["demand"] or 1),
        ]
        for each in result["scenarios"]
    ]
    edges = [
        [
            names[edge["from"]],
            names[edge["to"]],
            f"{edge['tier']}, existing" if edge["existing"] else edge["tier"],
            edge["km"],
            edge["capacity"],
            *edge["loads"],
        ]
        for edge in result["edges"]
    ]
    return [
        Sheet("lines", "Lines", ["Line", "Stations", "Length (km)"], lines, is_headline=True),
        Sheet("profit", "Profit", ["Item", "Expected amount"], [*money, ["Profit", result["profit"]]]),
        Sheet(
            "scenarios",
            "Scenarios",
            ["Scenario", "Probability", "Demand", "Carried", "Served (%)"],
            scenarios,
        ),
        Sheet(
            "edges",
            "Edges",
            ["Between", "And", "Tier", "km", "Capacity", *(each["name"] for each in result["scenarios"])],
            edges,
        ),
    ]


def _context_sheets(result: Result) -> list[Sheet]:
    headings = ["Profit", "Service hours", "Served (%)", "Stations", "Status"]
    sheets = []
    if "evpiPercent" in result:
        sheets.append(_information_sheet(result))
    if "sweep" in result:
        rows = [[plan["setting"], plan["value"], *_summary(plan)] for plan in result["sweep"]]
        note = "Each is planned afresh."
        sheets.append(
            Sheet("sweep", "Other settings", ["Setting", "Value", *headings], rows, note, is_headline=True)
        )
    if "frontier" in result:
        rows = [_summary(plan) for plan in result["frontier"]]
        sheets.append(Sheet("frontier", "Frontier", headings, rows, _frontier_note(result), is_headline=True))
    return sheets


def _information_sheet(result: Result) -> Sheet:
    headings = ["What", "Share of the objective (%)"]
    rows = [
        ["Knowing the scenario before building (EVPI)", result["evpiPercent"]],
        ["Planning for the scenarios, and not for their mean (VSS)", result["vssPercent"]],
    ]
    note = ""
    if not result["valueOfInformationExact"]:
        note = "These are estimates, since not every design was proved optimal."
    return Sheet("information", "The value of information", headings, rows, note, is_headline=True)


def _summary(plan: Result) -> list[Any]:
    hubs = {stop for line in plan["hubLines"] for stop in line} | {line[0] for line in plan["spokeLines"]}
    stations = len(hubs) + sum(len(line) - 1 for line in plan["spokeLines"])
    return [plan["profit"], plan["serviceHours"], 100 * plan["shareServed"], stations, plan["status"]]


def _frontier_note(result: Result) -> str:
    if all(plan["status"] == "optimal" for plan in result["frontier"]):
        return "Each point is the most profit that its hours allow. The frontier runs on between them."
    return "These are the best designs found; there may be better."


REPORTER = Reporter(
    hub_report, sheets=("lines", "profit", "scenarios", "edges", "information", "sweep", "frontier")
)
