"""The report of a choice of headways."""

from functools import partial
from itertools import pairwise
from typing import Any

from service.reports.content import Picture, Report, Reporter, Result, Sheet, feature
from service.reports.speech import number, numeral, say, say_each
from service.reports.stored import retold
from service.studies.headways.pictures import (
    NAMES,
    draw_comparison,
    draw_contours,
    draw_frontier,
    draw_loads,
    draw_residuals,
)
from service.studies.headways.words import decision, figures, notices, standing, vehicle, vehicles


def headway_report(result: Result) -> Report:
    periods = _period_names(result)
    plans = {say("Today"): result["today"]} if result["today"] else {}
    plans[say("The plan")] = result
    if result.get("printable"):
        plans[say("Printable")] = result["printable"]
    plans |= {say("Desirability {shape:g}", shape=plan["shape"]): plan for plan in result["desirability"]}
    source = "simulated" if all("simulated" in plan for plan in plans.values()) else "predicted"
    stops = result["stops"]
    return Report(
        title=say("Headways of route {route_name}", route_name=result["routeName"])
        if "routeName" in result
        else say("Headways"),
        notices=notices(result, source),
        decision=decision(result, source),
        standing=standing(result, source),
        limits=result["bindingLimits"],
        figures=figures(result, source),
        pictures=_pictures(result, plans, source, periods),
        sheets=[*_plan_sheets(result, plans, periods), *_fit_sheets(result)],
        features=feature("LineString", stops, {"headways": result["headways"]}) if stops else [],
    )


def _period_names(result: Result) -> list[str]:
    if len(result["periods"]) > 1:
        return [
            say("{start} to {end}", start=numeral(start), end=numeral(end))
            for start, end in pairwise(result["periods"])
        ]
    return [say("Period {number}", number=number + 1) for number in range(len(result["headways"]))]


def _pictures(result: Result, plans: dict[str, Result], source: str, periods: list[str]) -> list[Picture]:
    pictures = [
        Picture(
            say("The plans compared"),
            say(
                "The {source} means, with 95% confidence intervals. The fill's band is shaded.",
                source=retold(source),
            ),
            partial(draw_comparison, result, plans, source),
            2.6,
        ),
        Picture(
            say("The surfaces"),
            say("Over the periods that matter most, with any others as planned. The star is the plan."),
            partial(draw_contours, result, periods),
            3.9,
        ),
        Picture(
            say("Residuals"),
            say("Each run less the surface. A pattern means that a quadratic is only roughly right."),
            partial(draw_residuals, result),
            5.4,
        ),
    ]
    if "simulated" in result:
        caption = say(
            "Passengers aboard between stops: the mean of the plan's {vehicles}, and the most.",
            vehicles=vehicles(result),
        )
        pictures.insert(1, Picture(say("The load along the line"), caption, partial(draw_loads, result), 4.2))
    if "frontier" in result:
        pictures.append(
            Picture(
                say("Travel time against fill"),
                say("The quickest headways found for each fill."),
                partial(draw_frontier, result),
                3.4,
            )
        )
    return pictures


def _plan_sheets(result: Result, plans: dict[str, Result], periods: list[str]) -> list[Sheet]:
    rows = [
        [period, *(plan["headways"][row] for plan in plans.values())] for row, period in enumerate(periods)
    ]
    sheets = [
        Sheet("headways", say("Headways in seconds"), [say("Period"), *plans], rows, is_headline=True),
        _responses_sheet(plans),
    ]
    if result.get("vehicleHours") is not None:
        sheets.append(_running_sheet(result, plans))
    if simulated := {name: plan["simulated"] for name, plan in plans.items() if "simulated" in plan}:
        sheets.append(_passengers_sheet(result, simulated))
    if "frontier" in result:
        headings = [say("Fill (%)"), say("Travel time (s)"), *periods]
        rows = [[plan["fillPercent"], plan["travelTime"], *plan["headways"]] for plan in result["frontier"]]
        sheets.append(Sheet("frontier", say("Frontier"), headings, rows, is_headline=True))
    return sheets


def _responses_sheet(plans: dict[str, Result]) -> Sheet:
    headings = say_each("Plan", "Figures")
    for title in NAMES.values():
        headings += [say(title), say("Give or take"), say("Daily spread")]
    rows = []
    for name, plan in plans.items():
        if plan.get("predicted"):
            basis = "extrapolated" if plan["isExtrapolated"] else "predicted"
            rows.append([name, retold(basis), *_responses(plan, "predicted")])
        if plan.get("simulated"):
            rows.append([name, retold("simulated"), *_responses(plan, "simulated")])
    note = say(
        "Give or take is half a 95% confidence interval of the mean; a prediction's includes the "
        "surface's lack of fit. The spread is a standard deviation."
    )
    return Sheet("plans", say("What each plan gives"), headings, rows, note, is_headline=True)


def _responses(plan: Result, source: str) -> list[Any]:
    """Each response's mean, half its confidence interval, and its standard deviation."""
    own = plan[source]
    covariance = own.get("covariance", plan.get("covariance"))
    cells = []
    for index, response in enumerate(NAMES):
        half_interval = own["intervals"][response][1] - own[response]
        spread = covariance[index][index] ** 0.5 if covariance else None
        cells += [own[response], half_interval, spread]
    return cells


def _running_sheet(result: Result, plans: dict[str, Result]) -> Sheet:
    columns = {
        "trainsNeeded": say("{vehicles} needed", vehicles=vehicles(result).capitalize()),
        "vehicleHours": say("Vehicle-hours"),
    }
    notes = [say("With every run going from end to end, and its turnarounds.")]
    if result["runningCost"] is None:
        notes.append(say("Set cost_per_vehicle_hour to see a cost."))
    else:
        columns["runningCost"] = say("Running cost")
    rows = [[name, *(plan[key] for key in columns)] for name, plan in plans.items()]
    return Sheet(
        "running",
        say("What each plan takes to run"),
        [say("Plan"), *columns.values()],
        rows,
        " ".join(notes),
        is_headline=True,
    )


def _passengers_sheet(result: Result, days: dict[str, Result]) -> Sheet:
    columns = {
        "passengers": say("Passengers"),
        "wait": say("Mean wait (s)"),
        "leftBehind": say("Left behind"),
        "neverCarried": say("Never carried"),
        "peakLoad": say("Peak load"),
    }
    rows = [[name, *(round(day[key]) for key in columns)] for name, day in days.items()]
    notes = [
        say(
            "Those left behind by a full {vehicle} take a later one, and their wait counts.",
            vehicle=vehicle(result),
        )
    ]
    if any(day["neverCarried"] for day in days.values()):
        notes.append(
            say("Those never carried came after the last, or could not get on it. They have no travel time.")
        )
    return Sheet("passengers", say("A mean day"), [say("Plan"), *columns.values()], rows, " ".join(notes))


def _fit_sheets(result: Result) -> list[Sheet]:
    fits = {say(name): result["surfaces"][response] for response, name in NAMES.items()}
    checks = [
        [
            name,
            number(fit["rSquared"], ".4f"),
            number(fit["adjustedRSquared"], ".4f"),
            *map(_p_value, fit["residualChecks"].values()),
        ]
        for name, fit in fits.items()
    ]
    anova = [
        [
            name,
            retold(row["source"]),
            *(row[key] for key in ("degreesOfFreedom", "sumOfSquares", "f")),
            _p_value(row["p"]),
        ]
        for name, fit in fits.items()
        for row in fit["anova"]
    ]
    coefficients = []
    for term in result["surfaces"]["travelTime"]["coefficients"]:
        row = [term]
        for fit in fits.values():
            row += [fit["coefficients"][term], _p_value(fit["pValues"][term])]
        coefficients.append(row)
    return [
        Sheet(
            "fits",
            say("The fit"),
            [say("Response"), "R²", say("Adjusted"), say("Normality (p)"), say("Equal variance (p)")],
            checks,
            say("From {runs:,} runs.", runs=result["runs"]),
        ),
        Sheet(
            "anova",
            say("Analysis of variance"),
            [say("Response"), say("Source"), say("Degrees of freedom"), say("Sum of squares"), "F", "p"],
            anova,
        ),
        Sheet(
            "coefficients",
            say("Coefficients"),
            [say("Term"), *(cell for name in fits for cell in (name, "p"))],
            coefficients,
            say("x1 is the first period's headway, coded from -1 to 1 over the fitted range, and so on."),
        ),
    ]


def _p_value(value: float | None) -> str:
    if value is None:
        return ""
    return say("< 0.001") if value < 0.001 else number(value, ".3f")


REPORTER = Reporter(
    headway_report,
    sheets=("headways", "plans", "running", "passengers", "frontier", "fits", "anova", "coefficients"),
)
