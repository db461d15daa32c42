"""The report of access."""

from functools import partial

from service.analysis.access.pictures import draw_access, draw_lorenz
from service.reports.content import Picture, Report, Reporter, Result, Sheet, counted, feature, readable
from service.reports.riders import money_words, percent, period_words
from service.reports.speech import listed, say, say_each
from service.reports.stored import retold


def access_report(result: Result) -> Report:
    what = retold("people" if result["to"] == "population" else result["to"].replace("_", " "))
    caption = say("A disc for each zone: yellow reaches the most. The names are of busy stops.")
    pictures = [
        Picture(
            say("Where access to {what} is good", what=what), caption, partial(draw_access, result, what), 7.2
        )
    ]
    if result["lorenz"]:
        pictures.append(
            Picture(say("How evenly it is shared"), _evenness(result), partial(draw_lorenz, result))
        )
    levels = result["byResident"]
    return Report(
        title=say("Access to {what} on {network}", what=what, network=result["network"]),
        decision=_decision(result, what),
        standing=_method(result),
        limits=None,
        figures=[
            (say("The average resident"), _amount(result["mean"])),
            (say("A tenth reach at most"), _amount(levels["p10"])),
            (say("A tenth reach at least"), _amount(levels["p90"])),
            (say("Far from any stop"), percent(result["residentsFarFromStops"] / result["residents"])),
        ],
        pictures=pictures,
        sheets=[_spread_sheet(result, what), _zone_sheet(result, what)],
        features=[drawn for zone in result["zones"] for drawn in feature("Point", [zone], zone)],
    )


def _amount(count: float) -> str:
    return readable(round(count, 0 if count >= 100 else 1))


def _decision(result: Result, what: str) -> str:
    budget = result["budget"]
    limits = say("{within_minutes:g} minutes", within_minutes=result["withinMinutes"])
    if budget:
        limits = say(
            "{within_minutes:g} minutes and {fare}",
            within_minutes=result["withinMinutes"],
            fare=money_words(budget["amount"], budget["currency"]),
        )
    reached = listed([_amount(result["mean"]), what], " ")
    if result["to"] == "population":
        reached = say("{count} people", count=_amount(result["mean"]))
    sentences = [
        say(
            "Within {limits}, the average resident can reach {reached}, or {share} of all.",
            limits=limits,
            reached=reached,
            share=percent(result["mean"] / result["total"]),
        )
    ]
    if budget:
        sentences.append(
            say("At any fare it would be {mean_without}.", mean_without=_amount(budget["meanWithout"]))
        )
    if result["palma"]:
        sentences.append(
            say(
                "The best-served tenth of residents reach {palma:,.1f} times as many as the worst-served "
                "four tenths.",
                palma=result["palma"],
            )
        )
    elif result["residentsWithNone"]:
        sentences.append(
            say(
                "{residents_with_none} of residents reach none.",
                residents_with_none=percent(result["residentsWithNone"] / result["residents"]),
            )
        )
    return " ".join(sentences)


def _walks(result: Result) -> str:
    minutes = readable(result["maxWalkTime"] / 60)
    if result.get("onStreets"):
        return say("Walks follow the streets, for up to {max_walk_time} minutes.", max_walk_time=minutes)
    return say(
        "Walks are straight lines with a detour, of up to {max_walk_time} minutes.", max_walk_time=minutes
    )


def _method(result: Result) -> str:
    sentences = [
        say("Times run from door to door and include the first wait."),
        say(
            "A zone counts if it is reached in time at {percentile:g}% or more of {departures}, from "
            "{period}.",
            percentile=result["percentile"],
            departures=counted(result["departures"], "departure"),
            period=period_words(result["period"]),
        ),
        _walks(result),
    ]
    if result["budget"]:
        sentences.append(
            say(
                "With a budget, each departure is a search of its own, so fewer are tried by default. "
                "Fares are exact, and a journey that has no price is over the budget."
            )
        )
    return " ".join(sentences)


def _evenness(result: Result) -> str:
    half = next(point["access"] for point in result["lorenz"] if point["residents"] == 0.5)
    return say(
        "The worse-served half of the residents have {half} of all the access. The Gini index is "
        "{gini:.2f}: 0 if everyone had the same, and near 1 if a few had it all.",
        half=percent(half),
        gini=result["gini"],
    )


def _spread_sheet(result: Result, what: str) -> Sheet:
    levels = result["byResident"]
    rows = [
        [say("{what} in all", what=what.capitalize()), result["total"]],
        [say("Reached by the average resident"), result["mean"]],
        [say("A tenth of residents reach at most"), levels["p10"]],
        [say("Half reach at most"), levels["p50"]],
        [say("A tenth reach at least"), levels["p90"]],
        [say("Residents in all"), result["residents"]],
        [say("Residents who reach none"), result["residentsWithNone"]],
        [say("Residents with no served stop within a walk"), result["residentsFarFromStops"]],
        [say("Gini index"), result["gini"]],
        [say("Best-served tenth over worst-served four tenths"), result["palma"]],
    ]
    return Sheet(
        "access-spread", say("How it is spread"), say_each("Measure", "Value"), rows, is_headline=True
    )


def _zone_sheet(result: Result, what: str) -> Sheet:
    zones = sorted(result["zones"], key=lambda zone: (not zone["population"], zone["reached"]))
    rows = [
        [zone["id"], zone["population"], zone["reached"], 100 * zone["reached"] / result["total"]]
        for zone in zones
    ]
    headings = [
        say("Zone"),
        say("Residents"),
        say("{what} reached", what=what.capitalize()),
        say("Share of all (%)"),
    ]
    return Sheet(
        "by-zone", say("By zone"), headings, rows, say("Those where people live, the worst served first.")
    )


REPORTER = Reporter(access_report, sheets=("access-spread", "by-zone"))
