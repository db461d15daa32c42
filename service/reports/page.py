"""A report as one HTML page that needs no other file."""

import base64
import io
import warnings
from importlib.resources import files

from service.reports.content import Picture, Report
from service.reports.labels import spread_labels

_ROWS_SHOWN = 25
_NOT_IN_XML = bytes(set(range(32)) - set(b"\t\n\r"))


def render_page(report: Report) -> str:
    import jinja2

    source = (files("service.reports") / "report.html").read_text("utf-8")
    template = jinja2.Template(source, autoescape=True)
    return str(template.render(report=report, image=_image, most=_ROWS_SHOWN))


def _image(picture: Picture) -> str:
    """SVG in a data address: it needs no other file, can run nothing, and shows text in any script."""
    import matplotlib
    from matplotlib.figure import Figure

    svg = io.BytesIO()
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "text.parse_math": False, "svg.hashsalt": "masir"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")
        figure = Figure(figsize=(8.6, picture.height), layout="constrained")
        picture.draw(figure.subplots())
        spread_labels(figure)
        figure.savefig(svg, format="svg", metadata={"Date": None})
    well_formed = svg.getvalue().translate(None, _NOT_IN_XML)
    return "data:image/svg+xml;base64," + base64.b64encode(well_formed).decode()
