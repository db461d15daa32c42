"""A study's settings and tables, as a Persian planner types them."""

from datetime import date

import pandas as pd
import pytest

from loaders import LoadError
from loaders.report import Report
from loaders.studies.folder import parse_settings
from service import read_study


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("۱۲۰", 120),
        ("۲/۵  # دو و نیم", 2.5),
        ("۱٬۲۰۰", 1200),
        ('"۵ میلیون تومان"', 5_000_000),
        ("25.000 rials", 25_000),
        ("[۱، ۲٫۵]", [1, 2.5]),
        ('"۰۷:۳۰"', "07:30"),
        ("1405/02/31", date(2026, 5, 21)),
        ("1405-09-30", date(2026, 12, 21)),
        ('"۳۰ آذر ۱۴۰۵"', date(2026, 12, 21)),
        ("2026-12-21", date(2026, 12, 21)),
        ("14050930", 14_050_930),
        ('"a = ۱ # b"', "a = 1 # b"),
    ],
)
def test_a_value_in_the_file_or_in_an_override(typed, value):
    assert parse_settings("study.toml", f"x = {typed}\n".encode(), (), Report()) == {"x": value}
    assert parse_settings("study.toml", b"", [f"x={typed}"], Report()) == {"x": value}


@pytest.mark.parametrize(
    ("typed", "is_doubted"),
    [
        ("50.000", True),
        ('"۷.۵۰۰"  # تومان', True),
        ("{ a = 1, b = 2.500 }", True),
        ("1.125", False),
        ("0.500", False),
        ("50.000 rials", False),
        ("[23.900, 54.850]", False),
        ("5  # once = 4.000", False),
    ],
)
def test_a_point_that_may_part_thousands_is_a_warning(typed, is_doubted):
    report = Report()
    parse_settings("prices.toml", f"\nx = {typed}\n".encode(), (), report)
    assert [finding.examples[0][0] for finding in report.findings] == ([2] if is_doubted else [])


def test_a_line_that_is_not_toml_is_shown():
    with pytest.raises(LoadError, match=r"The line is 'base = 3,25'. Write .* numbers like 1200.5"):
        parse_settings("prices.toml", b"[taxi]\r\nbase = 3,25\r\n", (), Report())


def test_names_stay_as_they_are_spelt():
    text = 'network = "شهر۱"\nroutes = ["۱"]\ndate = 14050930'
    values = parse_settings("study.toml", text.encode(), (), Report())
    assert values == {"network": "شهر۱", "routes": ["۱"], "date": date(2026, 12, 21)}


def test_a_day_that_the_calendar_lacks_is_refused():
    with pytest.raises(LoadError, match="date = 1405/07/31 is no day of the Solar Hijri calendar"):
        parse_settings("study.toml", b"date = 1405/07/31", (), Report())


def test_all_of_a_studys_costs_are_in_the_first_currency_that_it_names():
    study, findings = read_study(
        "lines",
        links=pd.DataFrame({"مبدا": ["الف"], "مقصد": ["ب"], "زمان": ["۱۰"]}),
        fleet=pd.DataFrame({"نوع": ["اتوبوس"], "ظرفیت": ["۸۰"], "تعداد": ["۴"], "fixed_cost_rial": [90_000]}),
        settings={"period_hours": "۲", "cost_goal": "۵۰ هزار تومان"},
    )
    assert (study.settings.period_hours, study.settings.cost_goal) == (2, 50_000)
    assert study.fleet.select(["capacity", "trains", "fixed_cost"]).to_pylist() == [
        {"capacity": 80, "trains": 4, "fixed_cost": 9000}
    ]
    assert "fixed_cost is converted to tomans" in str(findings[0])


def test_degrees_in_x_and_y_give_the_same_study_as_in_lon_and_lat():
    tables = {
        "zones": pd.DataFrame({"id": ["a", "b"], "x": [59.5, 59.62], "y": 36.3, "population": 900}),
        "existing": pd.DataFrame({"id": ["West"], "x": [59.5], "y": [36.5]}),
        "candidates": pd.DataFrame({"id": ["East"], "x": [59.62], "y": [36.3]}),
    }
    named = {name: table.rename(columns={"x": "lon", "y": "lat"}) for name, table in tables.items()}
    settings = {"max_stations": 1, "radius_m": 800}
    study, findings = read_study("stations", tables, settings=settings)
    right, _ = read_study("stations", named, settings=settings)
    assert (study.zones, study.candidates) == (right.zones, right.candidates)
    assert study.subgraph.stops == right.subgraph.stops
    assert len(findings) == 3
