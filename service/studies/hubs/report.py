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
from service.reports.speech import listed, say, say_each
from service.reports.stored import retold
from service.studies.hubs.pictures import PARTS, draw_breakdown, draw_frontier, draw_loads, draw_network

_MOST_EDGES_DRAWN = 30
_TELLING_BOUND = 1.25  # times the plan. A looser one says more of the bound than of the plan.


def hub_report(result: Result) -> Report:
    stops = {stop["id"]: stop for stop in result["stops"]}
    edges = result["edges"]
    names = {key: stop["name"] for key, stop in stops.items()}
    built = sum(bool(stop["role"]) for stop in stops.values())
    sentences = [
        say(
            "The plan builds {hub_lines} and {spoke_lines} with {built} of the {stops} stations, to carry "
            "{share_served:.0%} of the demand at an expected profit of {profit}.",
            hub_lines=counted(len(result["hubLines"]), "hub line"),
            spoke_lines=counted(len(result["spokeLines"]), "spoke line"),
            built=built,
            stops=len(stops),
            share_served=result["shareServed"],
            profit=rounded(result["profit"]),
        )
    ]
    if replaced := result.get("replacedRoutes"):
        sentences.append(say("It takes the place of {replaced:,} of today's routes.", replaced=len(replaced)))
    if discount := result.get("discount"):
        sentences.append(
            say(
                "Money is at its present value, at {rate:g}% over {years} years.",
                rate=100 * discount["rate"],
                years=discount["years"],
            )
        )
    demand = sum(each["probability"] * each["demand"] for each in result["scenarios"])
    figures = [
        (
            say("Expected profit, at present value") if discount else say("Expected profit"),
            rounded(result["profit"]),
        ),
        (say("Riders' hours on the new lines"), rounded(result["serviceHours"])),
        (say("Passengers carried, of {demand}", demand=rounded(demand)), rounded(result["passengers"])),
        (
            say("New track"),
            say("{km:,.1f} km", km=sum(edge["km"] for edge in edges if not edge["existing"])),
        ),
    ]
    return Report(
        title=say("Hub-and-spoke design"),
        decision=" ".join(sentences)
        if edges
        else say("Build nothing: no design that was found earns what it costs."),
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
        return say("it is the best that a search found, and other seeds will show how firm it is")
    return say(
        "it is worth {objective}, and none is worth over {bound}",
        objective=rounded(result["objective"]),
        bound=rounded(result["bound"]),
    )


def _pictures(result: Result, names: dict[str, str]) -> list[Picture]:
    caption = say("Hub lines are thick and spoke lines thin. A stop is larger the more demand it has.")
    pictures = [Picture(say("The network"), caption, partial(draw_network, result), 6.2)]
    edges = sorted(result["edges"], key=lambda edge: -sum(edge["loads"]))[:_MOST_EDGES_DRAWN]
    if edges:
        caption = say("Both directions together.")
        if len(edges) < len(result["edges"]):
            caption = say("The {edges} busiest edges. Both directions together.", edges=len(edges))
        pictures += [
            Picture(
                say("From revenue to profit"),
                say("Expected over the scenarios."),
                partial(draw_breakdown, result),
                3.0,
            ),
            Picture(
                say("Edge loads by scenario"),
                caption,
                partial(draw_loads, result, edges, names),
                1.3 + 0.24 * len(edges),
            ),
        ]
    if "frontier" in result:
        pictures.append(
            Picture(
                say("Profit against service time"),
                _frontier_note(result),
                partial(draw_frontier, result),
                3.6,
            )
        )
    return pictures


def _plan_sheets(result: Result, names: dict[str, str]) -> list[Sheet]:
    km = {frozenset((edge["from"], edge["to"])): edge["km"] for edge in result["edges"]}
    lines = [
        [
            say("Hub {ordinal}", ordinal=ordinal)
            if tier == "hub"
            else say("Spoke {ordinal}", ordinal=ordinal),
            listed((names[stop] for stop in line), " - "),
            sum(km[frozenset(ends)] for ends in pairwise(line)),
        ]
        for tier in ("hub", "spoke")
        for ordinal, line in enumerate(result[f"{tier}Lines"], 1)
    ]
    money = [
        [say(PARTS[part]), amount if part == "revenue" else -amount]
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
            say("{tier}, existing", tier=retold(edge["tier"])) if edge["existing"] else retold(edge["tier"]),
            edge["km"],
            edge["capacity"],
            *edge["loads"],
        ]
        for edge in result["edges"]
    ]
    return [
        Sheet("lines", say("Lines"), say_each("Line", "Stations", "Length (km)"), lines, is_headline=True),
        Sheet(
            "profit",
            say("Profit"),
            say_each("Item", "Expected amount"),
            [*money, [say("Profit"), result["profit"]]],
        ),
        Sheet(
            "scenarios",
            say("Scenarios"),
            say_each("Scenario", "Probability", "Demand", "Carried", "Served (%)"),
            scenarios,
        ),
        Sheet(
            "edges",
            say("Edges"),
            [
                say("Between"),
                say("And"),
                say("Tier"),
                say("km"),
                say("Capacity"),
                *(each["name"] for each in result["scenarios"]),
            ],
            edges,
        ),
    ]


def _context_sheets(result: Result) -> list[Sheet]:
    headings = say_each("Profit", "Service hours", "Served (%)", "Stations", "Status")
    sheets = []
    if "evpiPercent" in result:
        sheets.append(_information_sheet(result))
    if "sweep" in result:
        rows = [[plan["setting"], plan["value"], *_summary(plan)] for plan in result["sweep"]]
        note = say("Each is planned afresh.")
        sheets.append(
            Sheet(
                "sweep",
                say("Other settings"),
                [say("Setting"), say("Value"), *headings],
                rows,
                note,
                is_headline=True,
            )
        )
    if "frontier" in result:
        rows = [_summary(plan) for plan in result["frontier"]]
        sheets.append(
            Sheet("frontier", say("Frontier"), headings, rows, _frontier_note(result), is_headline=True)
        )
    return sheets


def _information_sheet(result: Result) -> Sheet:
    headings = say_each("What", "Share of the objective (%)")
    rows = [
        [say("Knowing the scenario before building (EVPI)"), result["evpiPercent"]],
        [say("Planning for the scenarios, and not for their mean (VSS)"), result["vssPercent"]],
    ]
    note = ""
    if not result["valueOfInformationExact"]:
        note = say("These are estimates, since not every design was proved optimal.")
    return Sheet("information", say("The value of information"), headings, rows, note, is_headline=True)


def _summary(plan: Result) -> list[Any]:
    hubs = {stop for line in plan["hubLines"] for stop in line} | {line[0] for line in plan["spokeLines"]}
    stations = len(hubs) + sum(len(line) - 1 for line in plan["spokeLines"])
    return [plan["profit"], plan["serviceHours"], 100 * plan["shareServed"], stations, retold(plan["status"])]


def _frontier_note(result: Result) -> str:
    if all(plan["status"] == "optimal" for plan in result["frontier"]):
        return say("Each point is the most profit that its hours allow. The frontier runs on between them.")
    return say("These are the best designs found; there may be better.")


REPORTER = Reporter(
    hub_report, sheets=("lines", "profit", "scenarios", "edges", "information", "sweep", "frontier")
)
