"""The report of a siting. Savings are shown in passenger-hours; the result has them in seconds."""

from functools import partial
from typing import Any

from service.reports.content import Picture, Report, Reporter, Result, Sheet, counted, feature, frontier_note
from service.reports.speech import listed, say, say_each
from service.reports.stored import retold
from service.studies.stations.pictures import HOUR, draw_frontier, draw_plan
from service.studies.stations.words import MOST_NAMED, basis, break_even, decision, figures, notices


def station_report(result: Result) -> Report:
    opened = [site for site in result["candidates"] if site["opened"]]
    layers = {
        "new": opened,
        "existing": result["existing"],
        "candidate": [site for site in result["candidates"] if not site["opened"]],
        "zone": result["zones"],
    }
    return Report(
        title=say("Station siting"),
        notices=notices(result, opened),
        decision=decision(result, opened),
        standing=basis(result),
        limits=result["bindingLimits"],
        figures=figures(result, opened),
        pictures=_pictures(result),
        sheets=_sheets(result, opened),
        features=[
            drawn
            for role, places in layers.items()
            for place in places
            for drawn in feature("Point", [place], place | {"role": role})
        ],
    )


def _pictures(result: Result) -> list[Picture]:
    caption = say(
        "A zone's dot is larger the more trips it makes. Rings are the walking radius of the new stations."
    )
    if "streets" in result:
        caption = " ".join([caption, say("Along the streets, people reach less far.")])
    pictures = [Picture(say("The plan"), caption, partial(draw_plan, result), 5.8)]
    if "frontier" in result:
        title = say("Time saved against people newly covered")
        pictures.append(Picture(title, frontier_note(result), partial(draw_frontier, result), 3.6))
    return pictures


def _sheets(result: Result, opened: list[dict[str, Any]]) -> list[Sheet]:
    names = {site["id"]: site["name"] for site in result["candidates"]}
    sheets = [_stations_sheet(opened)]
    if "comparison" in result:
        sheets.append(_comparison_sheet(result, names))
    if "frontier" in result:
        sheets.append(_frontier_sheet(result, names))
    return [*sheets, _zones_sheet(result, names)]


def _stations_sheet(opened: list[dict[str, Any]]) -> Sheet:
    headings = say_each(
        "Station",
        "People served",
        "Newly covered",
        "Walking saved (h)",
        "Delay to through riders (h)",
        "Trips served",
        "Through riders",
        "Through riders to break even",
    )
    rows = [
        [
            site["name"],
            round(site["peopleServed"]),
            round(site["newlyCovered"]),
            site["accessSaving"] / HOUR,
            site["throughDelay"] / HOUR,
            *(_whole(each) for each in (site.get("trips"), site.get("throughRiders"), break_even(site))),
        ]
        for site in opened
    ]
    return Sheet("stations", say("New stations"), headings, rows, say("Expected figures."), is_headline=True)


def _whole(value: float | None) -> int | None:
    return None if value is None else round(value)


def _comparison_sheet(result: Result, names: dict[str, str]) -> Sheet:
    headings = say_each(
        "Model", "Stations", "Mean saving (h)", "Spread (h)", "Worst 5% below (h)", "Over the limit (%)"
    )
    rows = [
        [
            retold(model).capitalize(),
            _listed(each["stations"], names),
            *(each[key] / HOUR for key in ("meanSaving", "standardDeviation", "fifthPercentile")),
            100 * each["shareOverLimit"],
        ]
        for model, each in result["comparison"].items()
    ]
    note = say(
        "Both plans are measured on the same random draws of population, dwell, through riders and the "
        "station limit."
    )
    return Sheet(
        "comparison", say("The crisp plan beside the robust one"), headings, rows, note, is_headline=True
    )


def _frontier_sheet(result: Result, names: dict[str, str]) -> Sheet:
    headings = say_each("Stations", "Expected saving (h)", "Worst case (h)", "Newly covered")
    rows = [
        [
            _listed(each["stations"], names),
            each["expectedSaving"] / HOUR,
            each["worstSaving"] / HOUR,
            round(each["newlyCovered"]),
        ]
        for each in result["frontier"]
    ]
    return Sheet("frontier", say("Frontier"), headings, rows, frontier_note(result), is_headline=True)


def _zones_sheet(result: Result, names: dict[str, str]) -> Sheet:
    gaining = [zone for zone in result["zones"] if zone["station"]]
    gaining.sort(key=lambda zone: -zone.get("trips", zone["population"]) * zone["secondsSaved"])
    rows = [
        [zone["id"], names[zone["station"]], round(zone["population"]), zone["secondsSaved"] / 60]
        for zone in gaining
    ]
    return Sheet(
        "zones", say("Zones that gain"), say_each("Zone", "Station", "People", "Minutes saved each"), rows
    )


def _listed(stations: list[str], names: dict[str, str]) -> str:
    if len(stations) > 2 * MOST_NAMED:
        return counted(len(stations), "station")
    return listed(names[station] for station in stations)


REPORTER = Reporter(station_report, sheets=("stations", "comparison", "frontier", "zones"))
