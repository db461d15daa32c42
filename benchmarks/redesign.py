"""Redesigns of real cities, as whole commands, with what riding them showed."""

import json
import shutil
import time
from pathlib import Path
from typing import Any

from benchmarks.measure import masir, print_table


def run(data: Path, scratch: Path) -> None:
    rows = [_case(data, scratch, "kaunas"), _case(data, scratch, "bart"), _porto_alegre(data, scratch)]
    print_table("Redesigns, today and as planned", rows)


def _case(data: Path, scratch: Path, city: str) -> dict[str, object]:
    study = shutil.copytree(data / "cases/redesign" / city, scratch / city, copy_function=shutil.copyfile)
    feed = data / "data/gtfs" / json.loads((study / "expected.json").read_text())["feed"]
    masir("load", feed, "--name", f"check-{city}", "--store", scratch / "store")
    return _planned(city, study, scratch)


def _porto_alegre(data: Path, scratch: Path) -> dict[str, object]:
    """From only the feeds and the grid, as in the README."""
    folder = data / "data/streets/poa"
    zones = folder / "poa_hexgrid.csv"
    masir(
        "load", *sorted(folder.glob("*.zip")), "--name", "poa", "--zones", zones, "--store", scratch / "store"
    )
    masir("plan", "init", "redesign", scratch / "poa")
    return _planned("poa", scratch / "poa", scratch, "--set", "network=poa")


def _planned(city: str, study: Path, scratch: Path, *options: str) -> dict[str, object]:
    out = scratch / f"{city}-plan"
    started = time.perf_counter()
    masir("plan", "redesign", study, *options, "--out", out, "--store", scratch / "store")
    seconds = time.perf_counter() - started
    result = json.loads((out / "result.json").read_text())
    ridden = result["ridden"]
    gain = -ridden["cappedTime"]["change"] / ridden["cappedTime"]["base"]
    return {
        "City": city,
        "Minutes a trip": _both(ridden["cappedTime"], ".2f", 60),
        "Gain": f"today is kept; the best other gains {result['bestOther']['gain']:.1%}"
        if result["isToday"]
        else f"{gain:.1%}",
        "Changes": _both(ridden["transfers"], ".2f"),
        "Slower": f"{ridden['shares']['lose']:.0%}",
        "Vehicle-hours": "{today:,.0f} to {plan:,.0f}".format(**result["vehicleHours"]),
        "Fleet": _both(ridden["fleet"], ".0f"),
        "Cut short": "yes" if result["wasCutShort"] else "no",
        "Seconds": f"{seconds:.0f}",
    }


def _both(measure: dict[str, Any], form: str, unit: float = 1) -> str:
    return " to ".join(format(measure[side] / unit, form) for side in ("base", "scenario"))
