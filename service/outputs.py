"""A result's folder: result.json, a CSV file for each table, GeoJSON, and one self-contained page."""

import base64
import io
import warnings
from importlib.resources import files
from pathlib import Path

import orjson

from graph import MasirError
from graph.support.files import replacing
from loaders.export import write_csv
from service.analysis.comparison.report import comparison_report
from service.reports.content import Picture, Report, Result
from service.studies.headways.report import headway_report
from service.studies.hubs.report import hub_report
from service.studies.lines.report import line_report
from service.studies.stations.report import station_report

ROWS_SHOWN = 25
_REPORTS = {
    "comparison": comparison_report,
    "headways": headway_report,
    "hubs": hub_report,
    "lines": line_report,
    "stations": station_report,
}
_SHEETS = (
    "services today frontier links fleet stations comparison zones "
    "lines profit scenarios edges information sweep headways plans passengers fits anova coefficients "
    "means groups gainers losers cut-off by-stop"
)
_OUTPUTS = ("plan.geojson", *(f"{name}.csv" for name in _SHEETS.split()))


def describe(result: Result) -> Report:
    if result.get("status") == "infeasible":
        return Report(
            "No plan",
            "No plan keeps all of the study's limits.",
            "These limits conflict:",
            result["conflicts"],
        )
    return _REPORTS[result["kind"]](result)


def check_folder(folder: Path) -> None:
    """Results have names like links.csv, so they go only where they replace no file of the user's."""
    if folder.is_file():
        raise MasirError(f"{folder} is a file, and --out needs a folder.")
    clashes = [name for name in _OUTPUTS if (folder / name).exists()]
    if (folder / "study.toml").exists() or (clashes and not (folder / "result.json").exists()):
        raise MasirError(
            f"{folder} holds files that the results would replace. Give --out a folder of its own."
        )


def write_outputs(result: Result, folder: Path) -> None:
    report = describe(result)
    documents = {
        "result.json": orjson.dumps(result, option=orjson.OPT_INDENT_2),
        "report.html": page(report).encode(),
    }
    if report.features:
        documents["plan.geojson"] = orjson.dumps({"type": "FeatureCollection", "features": report.features})
    for name in _OUTPUTS:  # or an earlier run's frontier would pass for this one's
        (folder / name).unlink(missing_ok=True)
    for name, content in documents.items():
        with replacing(folder / name) as unfinished:
            unfinished.write_bytes(content)
    for sheet in report.sheets:
        rows = ([round(cell, 4) if isinstance(cell, float) else cell for cell in row] for row in sheet.rows)
        write_csv(folder / f"{sheet.name}.csv", sheet.headings, rows)


def page(report: Report) -> str:
    import jinja2

    template = jinja2.Template((files("service.reports") / "report.html").read_text("utf-8"), autoescape=True)
    return str(template.render(report=report, image=_image, most=ROWS_SHOWN))


def _image(picture: Picture) -> str:
    """SVG in a data address: it needs no other file, can run nothing, and shows text in any script."""
    import matplotlib
    from matplotlib.figure import Figure

    with (
        matplotlib.rc_context({"svg.fonttype": "none", "text.parse_math": False, "svg.hashsalt": "masir"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")
        figure = Figure(figsize=(8.6, picture.height), layout="constrained")
        svg = io.BytesIO()
        picture.draw(figure.subplots())
        figure.savefig(svg, format="svg", metadata={"Date": None})
    sound = svg.getvalue().translate(
        None, bytes(set(range(32)) - {9, 10, 13})
    )  # XML cannot hold control characters
    return "data:image/svg+xml;base64," + base64.b64encode(sound).decode()
