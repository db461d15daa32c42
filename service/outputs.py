"""A result's folder: result.json, a CSV file for each table, GeoJSON, and one self-contained page."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import orjson

from graph import MasirError
from graph.support.files import replacing
from loaders.export import write_csv
from service.analysis.register import ANALYSES, load_reporter
from service.languages import load_language
from service.reports import ridden
from service.reports.content import Report, Reporter, Result, Sheet
from service.reports.page import render_page
from service.reports.riders import demand_notices
from service.reports.speech import say, speaking
from service.reports.stored import retold
from service.studies.register import KINDS, load_kind


def describe(result: Result, language: str = "en") -> Report:
    """The report of any study's or analysis's result."""
    with speaking(load_language(language)):
        return _whole_report(result)


def report_page(result: Result, language: str = "en") -> str:
    """The report of any study's or analysis's result, as one HTML page."""
    return render_page(describe(result, language))


def _whole_report(result: Result) -> Report:
    report = _own_report(result)
    estimated = []
    if result["kind"] in KINDS:
        estimated = demand_notices(result["demand"]) if "demand" in result else []
        if "ridden" in result and load_kind(result["kind"]).baseline:
            report = ridden.led_by_ride(report, result["ridden"])
    notices = dict.fromkeys([*report.notices, *estimated, *map(retold, result.get("warnings", ()))])
    limits = report.limits and list(map(retold, report.limits))
    credit = (
        say("Streets {attribution}", attribution=result["attribution"]) if "attribution" in result else ""
    )
    return replace(report, notices=list(notices), limits=limits, credit=credit)


def _own_report(result: Result) -> Report:
    if result.get("status") == "infeasible":
        return _no_plan(result)
    return _reporters()[result["kind"]].report(result)


def _no_plan(result: Result) -> Report:
    decision = say("No plan keeps all of the study's limits.")
    if "within" in result:
        decision = say(
            "No plan keeps all of the study's limits, within {within}.", within=retold(result["within"])
        )
    advice = [retold(result["advice"])] if result.get("advice") else []
    return Report(
        title=say("No plan"),
        decision=decision,
        standing=" ".join([*advice, say("These limits conflict:")]),
        limits=result["conflicts"],
    )


def check_folder(folder: Path) -> None:
    """Results have names like links.csv, so they go only where they replace no file of the user's."""
    if folder.is_file():
        raise MasirError(f"{folder} is a file, and --out needs a folder.")
    is_a_study = (folder / "study.toml").exists()
    holds_results = (folder / "result.json").exists()
    clashes = any((folder / name).exists() for name in _optional_files())
    if is_a_study or (clashes and not holds_results):
        raise MasirError(
            f"{folder} holds files that the results would replace. Give --out a folder of its own."
        )


def write_outputs(result: Result, folder: Path, language: str = "en") -> None:
    """Write the result's files, in place of any earlier result's. Only the page is in `language`."""
    report = describe(result)
    documents = {
        "result.json": orjson.dumps(result, option=orjson.OPT_INDENT_2),
        "report.html": report_page(result, language).encode(),
    }
    if report.features:
        credit = {"attribution": result["attribution"]} if report.credit else {}
        collection = {"type": "FeatureCollection", **credit, "features": report.features}
        documents["plan.geojson"] = orjson.dumps(collection)

    for name in _optional_files():  # or an earlier run's frontier would pass for this one's
        (folder / name).unlink(missing_ok=True)
    for name, content in documents.items():
        with replacing(folder / name) as unfinished:
            unfinished.write_bytes(content)
    for sheet in report.sheets:
        write_csv(folder / f"{sheet.name}.csv", sheet.headings, sheet_rows(sheet))


def sheet_rows(sheet: Sheet) -> Iterator[list[object]]:
    """As its CSV file has them."""
    return ([round(cell, 4) if isinstance(cell, float) else cell for cell in row] for row in sheet.rows)


def _reporters() -> dict[str, Reporter]:
    """By the `kind` of a result."""
    studies = {name: load_kind(name).reporter for name in KINDS}
    analyses = {name: load_reporter(name) for name in ANALYSES}
    return studies | analyses


def _optional_files() -> set[str]:
    """Those that some results have, beside result.json and report.html."""
    sheets = {f"{sheet}.csv" for reporter in _reporters().values() for sheet in reporter.sheets}
    return {"plan.geojson", *sheets, *(f"{sheet}.csv" for sheet in ridden.SHEETS)}
