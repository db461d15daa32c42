"""The report of access."""

from functools import partial

from service.analysis.access.pictures import draw_access, draw_lorenz
from service.reports.content import Picture, Report, Reporter, Result, Sheet, counted, feature, readable
from service.reports.riders import percent, period_words


def access_report(result: Result) -> Report:
    what = "people" if result["to"] == "population" else result["to"].replace("_", " ")
    caption = "A disc for each zone: yellow reaches the most. The names are of busy stops."
    pictures = [Picture(f"Where access to {what} is good", caption, partial(draw_access, result, what), 7.2)]
    if result["lorenz"]:
        pictures.append(Picture("How evenly it is shared", _evenness(result), partial(draw_lorenz, result)))
    levels = result["byResident"]
    return Report(
        title=f"Access to {what} on {result['network']}",
        decision=_decision(result, what),
        standing=_method(result),
        limits=None,
        figures=[
            ("The average resident", _amount(result["mean"])),
            ("A tenth reach at most", _amount(levels["p10"])),
            ("A tenth reach at least", _amount(levels["p90"])),
            ("Far from any stop", percent(result["residentsFarFromStops"] / result["residents"])),
        ],
        pictures=pictures,
        sheets=[_spread_sheet(result, what), _zone_sheet(result, what)],
        features=[drawn for zone in result["zones"] for drawn in feature("Point", [zone], zone)],
    )


def _amount(count: float) -> str:
    return readable(round(count, 0 if count >= 100 else 1))


def _decision(result: Result, what: str) -> str:
    budget = result["budget"]
    limits = f"{result['withinMinutes']:g} minutes"
    if budget:
        limits += f" and {readable(budget['amount'])} {budget['currency']}"
    sentences = [
        f"Within {limits}, the average resident can reach {_amount(result['mean'])} {what}, "
        f"or {percent(result['mean'] / result['total'])} of all."
    ]
    if budget:
        sentences.append(f"At any fare it would be {_amount(budget['meanWithout'])}.")
    if result["palma"]:
        sentences.append(
            f"The best-served tenth of residents reach {result['palma']:,.1f} times as many "
            "as the worst-served four tenths."
        )
    elif result["residentsWithNone"]:
        sentences.append(
            f"{percent(result['residentsWithNone'] / result['residents'])} of residents reach none."
        )
    return " ".join(sentences)


def _method(result: Result) -> str:
    sentences = [
        "Times run from door to door and include the first wait.",
        f"A zone counts if it is reached in time at {result['percentile']:g}% or more of "
        f"{counted(result['departures'], 'departure')}, from {period_words(result['period'])}.",
        f"Walks are straight lines with a detour, of up to {readable(result['maxWalkTime'] / 60)} minutes.",
    ]
    if result["budget"]:
        sentences.append(
            "With a budget, each departure is a search of its own, so fewer are tried by default. "
            "Fares are exact, and a journey that has no price is over the budget."
        )
    return " ".join(sentences)


def _evenness(result: Result) -> str:
    half = next(point["access"] for point in result["lorenz"] if point["residents"] == 0.5)
    return (
        f"The worse-served half of the residents have {percent(half)} of all the access. The Gini index is "
        f"{result['gini']:.2f}: 0 if everyone had the same, and near 1 if a few had it all."
    )


def _spread_sheet(result: Result, what: str) -> Sheet:
    levels = result["byResident"]
    rows = [
        [f"{what.capitalize()} in all", result["total"]],
        ["Reached by the average resident", result["mean"]],
        ["A tenth of residents reach at most", levels["p10"]],
        ["Half reach at most", levels["p50"]],
        ["A tenth reach at least", levels["p90"]],
        ["Residents in all", result["residents"]],
        ["Residents who reach none", result["residentsWithNone"]],
        ["Residents with no served stop within a walk", result["residentsFarFromStops"]],
        ["Gini index", result["gini"]],
        ["Best-served tenth over worst-served four tenths", result["palma"]],
    ]
    return Sheet("access-spread", "How it is spread", ["Measure", "Value"], rows, is_headline=True)


def _zone_sheet(result: Result, what: str) -> Sheet:
    zones = sorted(result["zones"], key=lambda zone: (not zone["population"], zone["reached"]))
    rows = [
        [zone["id"], zone["population"], zone["reached"], 100 * zone["reached"] / result["total"]]
        for zone in zones
    ]
    headings = ["Zone", "Residents", f"{what.capitalize()} reached", "Share of all (%)"]
    return Sheet("by-zone", "By zone", headings, rows, "Those where people live, the worst served first.")


REPORTER = Reporter(access_report, sheets=("access-spread", "by-zone"))
