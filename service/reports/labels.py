"""Names on a picture, placed so that none overprints another."""

from typing import Any

import numpy as np

from service.reports.drawing import LABEL

# Where a label may stand around its point, the best first: across, up, and how it is aligned there.
_SPOTS = (
    (0, 1, "center", "bottom"),
    (0, -1, "center", "top"),
    (1, 0, "left", "center"),
    (-1, 0, "right", "center"),
    (0.8, 0.8, "left", "bottom"),
    (-0.8, 0.8, "right", "bottom"),
    (0.8, -0.8, "left", "top"),
    (-0.8, -0.8, "right", "top"),
)
_MARGIN = 1.08  # a browser's font may be wider than the one that is measured here


def spread_labels(figure: Any) -> None:
    """Those that were drawn first choose first. One that finds no room is left out."""
    labels = [text for axes in figure.axes for text in axes.texts if text.get_label() == LABEL]
    if not labels:
        return
    for text in labels:
        text.set_in_layout(False)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")

    taken = np.empty((0, 4))
    for text in labels:
        box = _free_box(text, taken, figure.bbox)
        if box is None:
            text.set_visible(False)
        else:
            taken = np.vstack((taken, box))


def _free_box(text: Any, taken: np.ndarray, frame: Any) -> np.ndarray | None:
    """Leaves the label where it found room."""
    distance = max(6.0, abs(text.xyann[1]))
    for across, up, horizontal, vertical in _SPOTS:
        text.xyann = (across * distance, up * distance)
        text.set(ha=horizontal, va=vertical)
        box = text.get_window_extent().expanded(_MARGIN, _MARGIN).extents
        is_inside = frame.contains(*box[:2]) and frame.contains(*box[2:])
        overlaps = (box[:2] < taken[:, 2:]).all(axis=1) & (box[2:] > taken[:, :2]).all(axis=1)
        if is_inside and not overlaps.any():
            return np.asarray(box)
    return None
