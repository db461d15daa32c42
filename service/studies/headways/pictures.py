"""The pictures of a choice of headways."""

from statistics import NormalDist
from typing import Any

import numpy as np

from planning.headways.check import surface_at
from service.reports.content import Result
from service.reports.drawing import COLOURS, FAINT, INK, as_chart, trade_off
from service.reports.speech import number, phrase, say

NAMES = {"travelTime": phrase("Travel time (s)"), "fillPercent": phrase("Fill (%)")}
_MOST_STATION_LABELS = 40
_LONGEST_NAME = 24


def _titles() -> list[tuple[str, str]]:
    return [(response, say(title)) for response, title in NAMES.items()]


def _panels(axes: Any, rows: int = 1, **sharing: bool) -> Any:
    """In place of the axes, a column for each response."""
    figure = axes.figure
    axes.remove()
    return figure.subplots(rows, len(NAMES), **sharing).T


def draw_comparison(result: Result, plans: dict[str, Result], source: str, axes: Any) -> None:
    panels = _panels(axes, sharey=True)
    for panel, (response, title) in zip(panels, _titles(), strict=True):
        for name, plan in plans.items():
            mean = plan[source][response]
            colour = {say("Today"): INK, say("The plan"): COLOURS[1]}.get(name, COLOURS[0])
            panel.errorbar(
                mean,
                name,
                xerr=plan[source]["intervals"][response][1] - mean,
                fmt="o",
                markersize=4,
                capsize=4,
                color=colour,
            )
        panel.set(xlabel=title, ylim=(len(plans) - 0.5, -0.5))
        as_chart(panel)
    panels[1].axvspan(*result["fillBand"], color=COLOURS[2], alpha=0.1, linewidth=0)


def draw_contours(result: Result, periods: list[str], axes: Any) -> None:
    effects = [
        abs(result["surfaces"]["travelTime"]["coefficients"][f"x{period + 1}"])
        for period in range(len(periods))
    ]
    chosen = sorted(np.argsort(effects)[-2:].tolist())
    grid = np.meshgrid(*(np.linspace(*result["region"][period]) for period in chosen))
    headways = list(result["headways"])
    for period, values in zip(chosen, grid, strict=True):
        headways[period] = values
    labels = [say("Headway (s), {periods}", periods=periods[period]) for period in chosen]
    for panel, (response, title) in zip(_panels(axes), _titles(), strict=True):
        surface = surface_at(result, response, headways)
        star = [result["headways"][period] for period in chosen]
        if len(chosen) == 1:
            panel.plot(grid[0], surface, color=COLOURS[0])
            panel.set(xlabel=labels[0], ylabel=title)
            star.append(result["predicted"][response])
        else:
            panel.contourf(*grid, surface, 9, cmap="Blues", alpha=0.6)
            panel.clabel(
                panel.contour(*grid, surface, 9, colors=INK, linewidths=0.5), fontsize=8, fmt=_contour_label
            )
            panel.set(xlabel=labels[0], ylabel=labels[1], title=title)
        panel.plot(*star, marker="*", markersize=15, color=COLOURS[1], clip_on=False, zorder=9)


def _contour_label(level: float) -> str:
    return number(level, "g")


def draw_residuals(result: Result, axes: Any) -> None:
    dots = {"linestyle": "none", "marker": "o", "markersize": 2.5, "alpha": 0.6, "color": COLOURS[0]}
    for (above, below), (response, title) in zip(_panels(axes, 2), _titles(), strict=True):
        fitted = np.array(result["surfaces"][response]["fitted"])
        residuals = np.array(result["surfaces"][response]["residuals"])
        above.axhline(0, color=INK, linewidth=0.8)
        above.plot(fitted, residuals, **dots)
        above.set(title=title, xlabel=say("Fitted"), ylabel=say("Residual"))
        normal = [NormalDist().inv_cdf((rank + 0.5) / len(residuals)) for rank in range(len(residuals))]
        below.axline((0, 0), slope=residuals.std(), color=INK, linewidth=0.8)
        below.plot(normal, np.sort(residuals), **dots)
        below.set(xlabel=say("Normal quantile"), ylabel=say("Residual"))
        as_chart(above)
        as_chart(below)


def draw_loads(result: Result, axes: Any) -> None:
    names = [stop["name"] for stop in result["stops"]]
    days = result["simulated"]
    for direction, (order, colour) in enumerate(zip((1, -1), COLOURS, strict=False)):
        terminus = _short(names[::order][-1])
        for key, label, style in (
            ("meanLoads", say("To {terminus}, mean", terminus=terminus), "-"),
            ("peakLoads", say("To {terminus}, fullest", terminus=terminus), ":"),
        ):
            axes.stairs(
                days[key][direction][::order],
                baseline=None,
                color=colour,
                linestyle=style,
                linewidth=1.8,
                label=label,
            )
    axes.axhline(result["capacity"], color=FAINT, linewidth=2, label=say("Capacity"), zorder=0.9)
    ticks = range(0, len(names), 1 + len(names) // _MOST_STATION_LABELS)
    slant = {}
    if len(names) > 7:
        slant = {"rotation": 55, "ha": "right", "rotation_mode": "anchor", "fontsize": 8}
    axes.set_xticks(ticks, [_short(names[tick]) for tick in ticks], **slant)
    axes.set(ylim=(0, result["capacity"] * 1.05), ylabel=say("Passengers"))
    as_chart(axes)
    axes.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, fontsize=9)


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1].rstrip()}…"


def draw_frontier(result: Result, axes: Any) -> None:
    def point(plan: Result) -> tuple[float, float]:
        return plan["fillPercent"], plan["travelTime"]

    marked = {say("The plan"): point(result["predicted"])}
    if result["today"]:
        marked[say("Today")] = point(result["today"]["predicted"])
    labels = (say(NAMES["fillPercent"]), say(NAMES["travelTime"]))
    trade_off(axes, list(map(point, result["frontier"])), marked, labels, "default")
