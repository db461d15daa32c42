"""The report of a choice of headways."""

from functools import partial
from itertools import pairwise
from typing import Any

from service.reports.content import Picture, Report, Reporter, Result, Sheet, feature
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
    plans = {"Today": result["today"]} if result["today"] else {}
    plans["The plan"] = result
    if result.get("printable"):
        plans["Printable"] = result["printable"]
    plans |= {f"Desirability {plan['shape']:g}": plan for plan in result["desirability"]}
    source = "simulated" if all("simulated" in plan for plan in plans.values()) else "predicted"
    stops = result["stops"]
    return Report(
        title=f"Headways of route {result['routeName']}" if "routeName" in result else "Headways",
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
        return [f"{start} to {end}" for start, end in pairwise(result["periods"])]
    return [f"Period {number + 1}" for number in range(len(result["headways"]))]


def _pictures(result: Result, plans: dict[str, Result], source: str, periods: list[str]) -> list[Picture]:
    pictures = [
        Picture(
            "The plans compared",
            f"The {source} means, with 95% confidence intervals. The fill's band is shaded.",
            partial(draw_comparison, result, plans, source),
            2.6,
        ),
        Picture(
            "The surfaces",
            "Over the periods that matter most, with any others as planned. The star is the plan.",
            partial(draw_contours, result, periods),
            3.9,
        ),
        Picture(
            "Residuals",
            "Each run less the surface. A pattern means that a quadratic is only roughly right.",
            partial(draw_residuals, result),
            5.4,
        ),
    ]
    if "simulated" in result:
        caption = f"Passengers aboard between stops: the mean of the plan's {vehicles(result)}, and the most."
        pictures.insert(1, Picture("The load along the line", caption, partial(draw_loads, result), 4.2))
    if "frontier" in result:
        pictures.append(
            Picture(
                "Travel time against fill",
                "The quickest headways found for each fill.",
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
        Sheet("headways", "Headways in seconds", ["Period", *plans], rows, is_headline=True),
        _responses_sheet(plans),
    ]
    if result.get("vehicleHours") is not None:
        sheets.append(_running_sheet(result, plans))
    if simulated := {name: plan["simulated"] for name, plan in plans.items() if "simulated" in plan}:
        sheets.append(_passengers_sheet(result, simulated))
    if "frontier" in result:
        headings = ["Fill (%)", "Travel time (s)", *periods]
        rows = [[plan["fillPercent"], plan["travelTime"], *plan["headways"]] for plan in result["frontier"]]
        sheets.append(Sheet("frontier", "Frontier", headings, rows, is_headline=True))
    return sheets


def _responses_sheet(plans: dict[str, Result]) -> Sheet:
    headings = ["Plan", "Figures"]
    for title in NAMES.values():
        headings += [title, "Give or take", "Daily spread"]
    rows = []
    for name, plan in plans.items():
        if plan.get("predicted"):
            basis = "extrapolated" if plan["isExtrapolated"] else "predicted"
            rows.append([name, basis, *_responses(plan, "predicted")])
        if plan.get("simulated"):
            rows.append([name, "simulated", *_responses(plan, "simulated")])
    note = (
        "Give or take is half a 95% confidence interval of the mean; a prediction's includes the surface's "
        "lack of fit. The spread is a standard deviation."
    )
    return Sheet("plans", "What each plan gives", headings, rows, note, is_headline=True)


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
    columns = {"trainsNeeded": f"{vehicles(result).capitalize()} needed", "vehicleHours": "Vehicle-hours"}
    note = "With every run going from end to end, and its turnarounds."
    if result["runningCost"] is None:
        note += " Set cost_per_vehicle_hour to see a cost."
    else:
        columns["runningCost"] = "Running cost"
    rows = [[name, *(plan[key] for key in columns)] for name, plan in plans.items()]
    return Sheet(
        "running", "What each plan takes to run", ["Plan", *columns.values()], rows, note, is_headline=True
    )


def _passengers_sheet(result: Result, days: dict[str, Result]) -> Sheet:
    columns = {
        "passengers": "Passengers",
        "wait": "Mean wait (s)",
        "leftBehind": "Left behind",
        "neverCarried": "Never carried",
        "peakLoad": "Peak load",
    }
    rows = [[name, *(round(day[key]) for key in columns)] for name, day in days.items()]
    note = f"Those left behind by a full {vehicle(result)} take a later one, and their wait counts."
    if any(day["neverCarried"] for day in days.values()):
        note += " Those never carried came after the last, or could not get on it. They have no travel time."
    return Sheet("passengers", "A mean day", ["Plan", *columns.values()], rows, note)


def _fit_sheets(result: Result) -> list[Sheet]:
    fits = {name: result["surfaces"][response] for response, name in NAMES.items()}
    checks = [
        [
            name,
            f"{fit['rSquared']:.4f}",
            f"{fit['adjustedRSquared']:.4f}",
            *map(_p_value, fit["residualChecks"].values()),
        ]
        for name, fit in fits.items()
    ]
    anova = [
        [name, *(row[key] for key in ("source", "degreesOfFreedom", "sumOfSquares", "f")), _p_value(row["p"])]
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
            "The fit",
            ["Response", "R²", "Adjusted", "Normality (p)", "Equal variance (p)"],
            checks,
            f"From {result['runs']:,} runs.",
        ),
        Sheet(
            "anova",
            "Analysis of variance",
            ["Response", "Source", "Degrees of freedom", "Sum of squares", "F", "p"],
            anova,
        ),
        Sheet(
            "coefficients",
            "Coefficients",
            ["Term", *(cell for name in fits for cell in (name, "p"))],
            coefficients,
            "x1 is the first period's headway, coded from -1 to 1 over the fitted range, and so on.",
        ),
    ]


def _p_value(value: float | None) -> str:
    if value is None:
        return ""
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


REPORTER = Reporter(
    headway_report,
    sheets=("headways", "plans", "running", "passengers", "frontier", "fits", "anova", "coefficients"),
)
