"""The report of a choice of headways."""

from functools import partial
from itertools import pairwise
from typing import Any

from service.reports.content import Picture, Report, Reporter, Result, Sheet, counted, feature, readable
from service.studies.headways.pictures import (
    NAMES,
    draw_comparison,
    draw_contours,
    draw_frontier,
    draw_loads,
    draw_residuals,
)


def headway_report(result: Result) -> Report:
    periods = [f"{start} to {end}" for start, end in pairwise(result["periods"])] or [
        f"Period {number + 1}" for number in range(len(result["headways"]))
    ]
    plans = {"Today": result["today"]} if result["today"] else {}
    plans |= {"Robust": result} | {f"Desirability {plan['shape']:g}": plan for plan in result["desirability"]}
    source = "simulated" if all("simulated" in plan for plan in plans.values()) else "predicted"
    own = result[source]
    headways = result["headways"]
    every = ", ".join(map(str, headways)) if len(headways) <= 6 else f"{min(headways)} to {max(headways)}"
    today = f", against {result['today'][source]['travelTime']:,.0f} s today" if result["today"] else ""
    figures = [("Mean travel time", f"{own['travelTime']:,.0f} s"), ("Fill", f"{own['fillPercent']:.1f}%")]
    if "simulated" in result:
        figures.append(("Peak load", f"{result['simulated']['peakLoad']:,.0f} of {result['capacity']:,}"))
    if result["trainsNeeded"]:
        figures.append(("Trains needed", readable(result["trainsNeeded"])))
    return Report(
        title="Headways",
        decision=f"Run trains every {every} s through the day's {counted(len(headways), 'period')}, "
        f"for a {source} mean travel time of {own['travelTime']:,.0f} s{today}.",
        standing=f"{result['note']} {_standing(result)}".strip(),
        limits=result["bindingLimits"],
        figures=figures,
        pictures=_pictures(result, plans, source, periods),
        sheets=[*_plan_sheets(result, plans, periods), *_fit_sheets(result)],
        features=feature("LineString", result["stops"], {"headways": headways}) if result["stops"] else [],
    )


def _standing(result: Result) -> str:
    found = "These are the steadiest headways found on the fitted surfaces, and are not proved optimal."
    if not result["isCovarianceFitted"]:
        found = (
            "These are the quickest headways found. Too few runs were repeated to tell which are steadiest."
        )
    if "simulated" not in result:
        return f"{found} No simulation has confirmed them."
    error = max(result["simulated"]["relativeError"].values())
    refits = result["refits"]
    verdict = (
        "agree with the surfaces to within"
        if result["confirmed"]
        else "do not confirm the surfaces, which are off by"
    )
    after = f", after {counted(refits, 'refit')} around the optimum" * bool(refits)
    return f"{found} {result['simulated']['replicates']} freshly simulated days {verdict} {error:.1%}{after}."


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
        caption = "Passengers aboard between stations: the mean over the day's trains, and the fullest."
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
    headways = [
        [period, *(plan["headways"][row] for plan in plans.values())] for row, period in enumerate(periods)
    ]
    rows: list[list[Any]] = []
    for name, plan in plans.items():
        for source in filter(plan.get, ("predicted", "simulated")):
            own = plan[source]
            covariance = plan[source].get("covariance", plan.get("covariance"))
            basis = "extrapolated" if source == "predicted" and plan["isExtrapolated"] else source
            rows.append([name, basis])
            for index, response in enumerate(NAMES):
                half = own["intervals"][response][1] - own[response]
                rows[-1] += [own[response], half, covariance and covariance[index][index] ** 0.5]
    sheets = [
        Sheet("headways", "Headways in seconds", ["Period", *plans], headways, is_headline=True),
        Sheet(
            "plans",
            "What each plan gives",
            [
                "Plan",
                "Figures",
                "Travel time (s)",
                "Give or take",
                "Daily spread",
                "Fill (%)",
                "Give or take",
                "Daily spread",
            ],
            rows,
            "Give or take is half a 95% confidence interval of the mean. The spread is a standard deviation.",
            True,
        ),
    ]
    keys = {
        "passengers": "Passengers",
        "wait": "Mean wait (s)",
        "leftBehind": "Left behind",
        "neverCarried": "Never carried",
        "peakLoad": "Peak load",
    }
    if rows := [
        [name, *(round(plan["simulated"][key]) for key in keys)]
        for name, plan in plans.items()
        if "simulated" in plan
    ]:
        note = (
            "Those never carried came after the last train, or could not get on it. They have no travel time."
        )
        sheets.append(Sheet("passengers", "A mean day", ["Plan", *keys.values()], rows, note))
    if "frontier" in result:
        rows = [[plan["fillPercent"], plan["travelTime"], *plan["headways"]] for plan in result["frontier"]]
        sheets.append(
            Sheet("frontier", "Frontier", ["Fill (%)", "Travel time (s)", *periods], rows, is_headline=True)
        )
    return sheets


def _fit_sheets(result: Result) -> list[Sheet]:
    def chance(value: float | None) -> str:
        return "" if value is None else "< 0.001" if value < 0.001 else f"{value:.3f}"

    fits = {name: result["surfaces"][response] for response, name in NAMES.items()}
    checks = [
        [
            name,
            f"{fit['rSquared']:.4f}",
            f"{fit['adjustedRSquared']:.4f}",
            *map(chance, fit["residualChecks"].values()),
        ]
        for name, fit in fits.items()
    ]
    anova = [
        [name, *(row[key] for key in ("source", "degreesOfFreedom", "sumOfSquares", "f")), chance(row["p"])]
        for name, fit in fits.items()
        for row in fit["anova"]
    ]
    coefficients = [
        [
            term,
            *(
                cell
                for fit in fits.values()
                for cell in (fit["coefficients"][term], chance(fit["pValues"][term]))
            ),
        ]
        for term in result["surfaces"]["travelTime"]["coefficients"]
    ]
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


REPORTER = Reporter(
    headway_report, sheets=("headways", "plans", "passengers", "frontier", "fits", "anova", "coefficients")
)
