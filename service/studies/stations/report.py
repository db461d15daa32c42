"""The report of a siting. Savings are shown in passenger-hours; the result has them in seconds."""

from functools import partial
from typing import Any

import numpy as np

from service.reports.content import (
    Picture,
    Report,
    Reporter,
    Result,
    Sheet,
    counted,
    feature,
    frontier_note,
    readable,
    standing,
)
from service.reports.drawing import COLOURS, FAINT, INK, as_map, label, legend_below, positions, trade_off

HOUR = 3600
_MOST_NAMED = 8
_MOST_LABELS = 25


def station_report(result: Result) -> Report:
    opened = [site for site in result["candidates"] if site["opened"]]
    named = f" ({', '.join(site['name'] for site in opened)})" * (len(opened) <= _MOST_NAMED)
    decision = (
        f"Open {counted(len(opened), 'station')}{named}, to save an expected "
        f"{readable(result['expectedSaving'] / HOUR)} "
        f"passenger-hours and bring {result['newlyCovered']:,.0f} more people within "
        f"{result['radiusMetres']:g} m of a station."
    )
    caption = (
        "A zone's dot is larger the more people live there. Rings are the walking radius of the new stations."
    )
    pictures = [Picture("The plan", caption, partial(_draw_plan, result), 5.8)]
    if "frontier" in result:
        pictures.append(
            Picture(
                "Time saved against people newly covered",
                frontier_note(result),
                partial(_draw_frontier, result),
                3.6,
            )
        )
    layers = {
        "new": opened,
        "existing": result["existing"],
        "candidate": [site for site in result["candidates"] if not site["opened"]],
        "zone": result["zones"],
    }
    return Report(
        title="Station siting",
        decision=decision
        if opened
        else "Open no station: within the limits, none saves more time than it "
        "costs the riders passing through.",
        standing=standing(result),
        limits=result["bindingLimits"],
        figures=[
            ("New stations", f"{len(opened)} of at most {result['stationLimit']}"),
            ("Expected hours saved", readable(result["expectedSaving"] / HOUR)),
            ("In the worst case", readable(result["worstSaving"] / HOUR)),
            ("People newly covered", f"{result['newlyCovered']:,.0f}"),
        ],
        pictures=pictures,
        sheets=_sheets(result, opened),
        features=[
            drawn
            for role, places in layers.items()
            for place in places
            for drawn in feature("Point", [place], place | {"role": role})
        ],
    )


def _sheets(result: Result, opened: list[dict[str, Any]]) -> list[Sheet]:
    names = {site["id"]: site["name"] for site in result["candidates"]}

    def listed(stations: list[str]) -> str:
        return (
            ", ".join(map(names.__getitem__, stations))
            if len(stations) <= 2 * _MOST_NAMED
            else counted(len(stations), "station")
        )

    rows = [
        [
            site["name"],
            round(site["peopleServed"]),
            round(site["newlyCovered"]),
            site["accessSaving"] / HOUR,
            site["throughDelay"] / HOUR,
        ]
        for site in opened
    ]
    headings = [
        "Station",
        "People served",
        "Newly covered",
        "Walking saved (h)",
        "Delay to through riders (h)",
    ]
    sheets = [Sheet("stations", "New stations", headings, rows, "Expected figures.", True)]
    if "comparison" in result:
        rows = [
            [
                model.capitalize(),
                listed(each["stations"]),
                *(each[key] / HOUR for key in ("meanSaving", "standardDeviation", "fifthPercentile")),
                100 * each["shareOverLimit"],
            ]
            for model, each in result["comparison"].items()
        ]
        headings = [
            "Model",
            "Stations",
            "Mean saving (h)",
            "Spread (h)",
            "Worst 5% below (h)",
            "Over the limit (%)",
        ]
        note = (
            "Both plans are measured on the same random draws of population, dwell, "
            "through riders and the station limit."
        )
        sheets.append(Sheet("comparison", "The crisp plan beside the robust one", headings, rows, note, True))
    if "frontier" in result:
        rows = [
            [
                listed(each["stations"]),
                each["expectedSaving"] / HOUR,
                each["worstSaving"] / HOUR,
                round(each["newlyCovered"]),
            ]
            for each in result["frontier"]
        ]
        sheets.append(
            Sheet(
                "frontier",
                "Frontier",
                ["Stations", "Expected saving (h)", "Worst case (h)", "Newly covered"],
                rows,
                frontier_note(result),
                True,
            )
        )
    gaining = sorted(
        (zone for zone in result["zones"] if zone["station"]),
        key=lambda zone: -zone["population"] * zone["secondsSaved"],
    )
    rows = [
        [zone["id"], names[zone["station"]], round(zone["population"]), zone["secondsSaved"] / 60]
        for zone in gaining
    ]
    return [
        *sheets,
        Sheet("zones", "Zones that gain", ["Zone", "Station", "People", "Minutes saved each"], rows),
    ]


def _draw_plan(result: Result, axes: Any) -> None:
    from matplotlib.patches import Circle

    layers = [result[name] for name in ("zones", "candidates", "existing")]
    zones, sites, existing = np.split(
        positions([place for layer in layers for place in layer]), np.cumsum(list(map(len, layers)))[:-1]
    )
    people = np.array([zone["population"] for zone in layers[0]])
    gains = np.array([bool(zone["station"]) for zone in layers[0]])
    opened = np.array([site["opened"] for site in layers[1]])
    crowding = min(1, (250 / len(zones)) ** 0.6)
    at = {stop["id"]: point for stop, point in zip(layers[2], existing, strict=True)}
    for ends in result["links"]:
        axes.plot(*np.array([at[end] for end in ends]).T, color=INK, linewidth=1, zorder=2)
    for chosen, colour, name in ((~gains, FAINT, "Zone"), (gains, COLOURS[5], "Zone that gains")):
        axes.scatter(
            *zones[chosen].T,
            s=crowding * (6 + 110 * people[chosen] / (people.max() or 1)),
            color=colour,
            linewidths=0,
            label=name,
        )
    small = min(1, (30 / (len(sites) + len(existing))) ** 0.4)
    axes.scatter(*existing.T, s=55 * small, marker="s", color=INK, label="Existing station", zorder=4)
    axes.scatter(
        *sites[~opened].T,
        s=40 * small,
        facecolors="white",
        edgecolors=INK,
        linewidths=0.8,
        label="Candidate left closed",
        zorder=3,
    )
    axes.scatter(
        *sites[opened].T, s=95 * small, color=COLOURS[1], edgecolors="white", label="New station", zorder=5
    )
    for site, point in zip(layers[1], sites, strict=True):
        if site["opened"]:
            axes.add_patch(
                Circle(
                    point,
                    result["radiusMetres"] / 1000,
                    fill=False,
                    color=COLOURS[1],
                    linewidth=0.7,
                    alpha=0.6,
                )
            )
            if opened.sum() <= _MOST_LABELS:
                label(axes, site["name"], point, fontweight="bold", fontsize=9)
    legend_below(axes, 5, columnspacing=1, handletextpad=0.2)
    as_map(axes)


def _draw_frontier(result: Result, axes: Any) -> None:
    def point(plan: Result) -> tuple[float, float]:
        return plan["newlyCovered"], plan["objective"] / HOUR

    labels = ("People newly covered", f"Hours saved, by the {result['model']} model")
    trade_off(axes, list(map(point, result["frontier"])), {"The plan": point(result)}, labels, "steps-pre")


REPORTER = Reporter(station_report, sheets=("stations", "comparison", "frontier", "zones"))
