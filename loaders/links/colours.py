"""The colours that a table of links gives its lines."""

import re

import numpy as np
from numpy.typing import NDArray

from loaders.tables import Table


def line_colours(links: Table, route_rows: NDArray[np.int64]) -> list[str | None]:
    """For each route, the first colour that any of its links has, as six hex digits."""
    colours: list[str | None] = [None] * (int(route_rows.max()) + 1)
    if "color" not in links.columns:
        return colours
    cells = links["color"].to_pylist()
    meanings = {cell: _hex_digits(cell) for cell in set(cells) if cell}
    unknown = np.zeros(len(cells), bool)
    differs = np.zeros(len(cells), bool)
    for row, (route, cell) in enumerate(zip(route_rows.tolist(), cells, strict=True)):
        if not cell:
            continue
        if meanings[cell] is None:
            unknown[row] = True
        elif colours[route] is None:
            colours[route] = meanings[cell]
        else:
            differs[row] = colours[route] != meanings[cell]
    links.warn(unknown, "color is not like #E0001F or red, so it is left out", "color")
    links.warn(differs, "color differs from the line's first, which is kept", "color")
    return colours


def _hex_digits(cell: str) -> str | None:
    text = cell.strip().lower()
    if found := re.fullmatch(r"#?([0-9a-f]{6})", text):
        return found[1].upper()
    if found := re.fullmatch(r"#([0-9a-f]{3})", text):
        return "".join(digit * 2 for digit in found[1]).upper()
    from matplotlib.colors import CSS4_COLORS  # slow to import, and seldom needed

    named = CSS4_COLORS.get(text.replace(" ", ""))
    return str(named)[1:] if named else None
