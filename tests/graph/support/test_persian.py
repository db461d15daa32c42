from datetime import date

import pytest

from graph.support.persian import latin, solar_date


@pytest.mark.parametrize(
    ("typed", "plain"),
    [("۰۸:۳۰", "08:30"), ("٣٥٫٧، ٥١٫٤", "35.7, 51.4"), ("\u200f۲۵٬۰۰۰", "25,000"), ("خط ۱", "خط 1")],
)
def test_digits_and_separators_become_latin(typed, plain):
    assert latin(typed) == plain


@pytest.mark.parametrize(
    "typed",
    ["14050930", "1405/9/30", "۱۴۰۵-۰۹-۳۰", "30.9.1405", "۳۰ آذر ۱۴۰۵", "30 آذرماه 1405", "30 Azar 1405"],
)
def test_a_solar_hijri_date_is_known_by_its_year(typed):
    assert solar_date(typed) == date(2026, 12, 21)


@pytest.mark.parametrize("typed", ["20261221", "2026-12-21", "21/12/2026", "1405", "3 May 1405", ""])
def test_other_texts_are_left_to_the_caller(typed):
    assert solar_date(typed) is None


def test_only_a_leap_year_has_a_30th_of_esfand():
    assert solar_date("1403/12/30") == date(2025, 3, 20)
    with pytest.raises(ValueError, match="no day of the Solar Hijri calendar"):
        solar_date("1404/12/30")
