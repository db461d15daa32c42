"""A picture of the fronts that the methods found."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from graph import MasirError
from service.analysis.methods.scores import QueryScores

MOST_QUERIES = 6
# Each is smaller than the last, so that a point which all three found shows all three.
_STYLES: dict[str, dict[str, Any]] = {
    "exact": {"marker": "o", "s": 70, "facecolors": "none", "edgecolors": "#0072B2", "linewidths": 1.1},
    "epsilon": {"marker": "+", "s": 45, "color": "#009E73", "linewidths": 1.1},
    "ants": {"marker": "o", "s": 11, "color": "#D55E00", "linewidths": 0, "zorder": 3},
}


def check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf") or not path.parent.is_dir():
        raise MasirError(f"Cannot draw to {path}: name a .png, .svg or .pdf file in a folder that exists.")


def draw_fronts(comparisons: list[QueryScores], path: Path) -> None:
    """A row for each query, with the first criterion against each of the others."""
    shown = comparisons[:MOST_QUERIES]
    criteria = comparisons[0]["criteria"]
    others = list(range(1, len(criteria))) or [0]
    figure = Figure(figsize=(4.8 * len(others), 0.5 + 2.9 * len(shown)), layout="constrained")
    for compared, row in zip(shown, figure.subplots(len(shown), len(others), squeeze=False), strict=True):
        for axes, other in zip(row, others, strict=True):
            _draw_panel(axes, compared, other)
        row[0].set_title(
            f"{compared['fromPlace']} to {compared['toPlace']}",
            loc="left",
            fontweight="bold",
            parse_math=False,
        )
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)


def _draw_panel(axes: Any, compared: QueryScores, other: int) -> None:
    criteria = compared["criteria"]
    for score in compared["methods"]:
        points = np.reshape(score["front"], (-1, len(criteria)))
        axes.scatter(points[:, 0], points[:, other], label=score["method"], **_STYLES[score["method"]])
    labels = ["time (minutes)" if name == "time" else name for name in criteria]
    axes.set(xlabel=labels[0], ylabel=labels[other])
    axes.spines[["top", "right"]].set_visible(False)
    axes.margins(0.08)
    if criteria[other] == "changes":
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
