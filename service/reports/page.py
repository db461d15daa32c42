"""A report as one HTML page that needs no other file."""

import base64
import io
import threading
import warnings
from importlib.resources import files

from service.reports.content import Picture, Report
from service.reports.labels import spread_labels
from service.reports.lettering import in_reading_order, localise_ticks
from service.reports.speech import say, speaking, spoken_language

_ROWS_SHOWN = 25
_NOT_IN_XML = bytes(set(range(32)) - set(b"\t\n\r"))
_DRAWING = threading.Lock()  # Matplotlib's settings are the whole process's


def render_page(report: Report) -> str:
    import jinja2

    source = (files("service.reports") / "report.html").read_text("utf-8")
    template = jinja2.Template(source, autoescape=True)
    with speaking(report.language):
        return str(template.render(report=report, say=say, image=_image, most=_ROWS_SHOWN))


def _image(picture: Picture) -> str:
    """SVG in a data address: it needs no other file, can run nothing, and shows text in any script."""
    import matplotlib
    from matplotlib.figure import Figure

    svg = io.BytesIO()
    with (
        _DRAWING,
        speaking(spoken_language(), is_drawing=True),
        matplotlib.rc_context({"svg.fonttype": "none", "text.parse_math": False, "svg.hashsalt": "masir"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")
        figure = Figure(figsize=(8.6, picture.height), layout="constrained")
        picture.draw(figure.subplots())
        localise_ticks(figure)
        spread_labels(figure)
        figure.savefig(svg, format="svg", metadata={"Date": None})
    well_formed = svg.getvalue().translate(None, _NOT_IN_XML)
    return (
        "data:image/svg+xml;base64,"
        + base64.b64encode(in_reading_order(well_formed.decode()).encode()).decode()
    )
