"""A picture's text in any script. The browser shapes and orders it, since it stays text in the SVG."""

import re
from typing import Any

from service.languages import ENGLISH
from service.reports.speech import has_right_to_left, isolated, numeral, spoken_language


def in_reading_order(svg: str) -> str:
    """Each text takes the direction of its first letter, and keeps its place."""

    def ordered(text: re.Match[str]) -> str:
        return isolated(text[0]) if has_right_to_left(text[0]) else text[0]

    return re.sub(r"(?<=>)[^<>]+(?=</text>)", ordered, svg)


def localise_ticks(figure: Any) -> None:
    """Axes of numbers get the language's digits. Those of names are left alone."""
    from matplotlib.ticker import FuncFormatter, ScalarFormatter, StrMethodFormatter

    if spoken_language() is ENGLISH:
        return
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            formatter = axis.get_major_formatter()
            if isinstance(formatter, ScalarFormatter | StrMethodFormatter):
                form = getattr(formatter, "fmt", "{x:z,.10g}")
                axis.set_major_formatter(FuncFormatter(lambda x, _, form=form: numeral(form.format(x=x))))
