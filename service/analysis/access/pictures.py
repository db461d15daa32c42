"""The pictures of access."""

from typing import Any

import numpy as np

from service.reports.content import Result
from service.reports.drawing import COLOURS, FAINT, INK, as_chart, as_map, label, positions
from service.reports.speech import say

_LONGEST_NAME = 24


def draw_access(result: Result, what: str, axes: Any) -> None:
    from matplotlib.collections import EllipseCollection

    zones = result["zones"]
    points, landmarks = np.split(positions([*zones, *result["landmarks"]]), [len(zones)])
    widths = _widths(points)
    discs = EllipseCollection(
        widths, widths, 0, units="xy", offsets=points, offset_transform=axes.transData, cmap="viridis"
    )
    reached = np.array([zone["reached"] for zone in zones])
    discs.set(array=reached, clim=(0, reached.max() or 1))
    axes.add_collection(discs, autolim=False)
    axes.update_datalim(np.vstack((points - widths[:, None] / 2, points + widths[:, None] / 2)))
    title = say(
        "{what} within {within_minutes:g} minutes",
        what=what.capitalize(),
        within_minutes=result["withinMinutes"],
    )
    axes.figure.colorbar(discs, ax=axes, shrink=0.6, label=title, format="{x:,.10g}")

    axes.scatter(*landmarks.T, s=22, facecolor="white", edgecolor=INK, zorder=5)
    for stop, point in zip(result["landmarks"], landmarks, strict=True):
        name = stop.get("name", stop["id"])
        label(
            axes,
            name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…",
            point,
            6,
            fontsize=7,
        )
    as_map(axes)
    axes.autoscale()


def _widths(points: np.ndarray) -> np.ndarray:
    """Each zone's disc about touches its nearest neighbour's, as only its centre is known."""
    from scipy.spatial import KDTree

    distinct = np.unique(points, axis=0)
    if len(distinct) < 2:
        return np.ones(len(points))
    nearest = KDTree(distinct).query(points, 2)[0][:, 1]
    usual = np.median(nearest)
    return np.asarray(np.clip(1.12 * nearest, usual / 2, min(2 * usual, np.ptp(points, axis=0).max() / 8)))


def draw_lorenz(result: Result, axes: Any) -> None:
    people = [100 * point["residents"] for point in result["lorenz"]]
    access = [100 * point["access"] for point in result["lorenz"]]
    axes.plot([0, 100], [0, 100], color=FAINT, linestyle="--", label=say("If everyone had the same"))
    axes.plot(people, access, color=COLOURS[0], linewidth=2, label=say("As it is"))
    axes.fill_between(people, access, people, color=COLOURS[0], alpha=0.1, linewidth=0)
    axes.set(
        xlim=(0, 100),
        ylim=(0, 100),
        xlabel=say("Residents, the worst served first"),
        ylabel=say("Their share of access"),
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:.0f}%")
    as_chart(axes)
    axes.legend(frameon=False)
