from datetime import date

import pytest

from loaders.report import Report
from loaders.studies.folder import parse_settings
from planning import StudyError
from planning.inputs.settings import StudySettings


def settings(toml, *overrides):
    return StudySettings.parse(parse_settings("study.toml", toml.encode(), overrides, Report()))


def test_settings_take_persian_digits_and_names_keep_theirs():
    read = settings("", "time_limit=۶۰", "gap=۰٫۰۱", "bbox=[۱،۲،۳،۴]", "network=خط۱", "from=۷:۳۰")
    assert (read.time_limit, read.gap, read.bbox, read.start) == (60, 0.01, (1, 2, 3, 4), 27_000)
    assert read.network == "خط۱"
    with pytest.raises(StudyError, match="gap"):
        settings("", "gap=۲")


@pytest.mark.parametrize("typed", ["2026-12-21", "1405-09-30", '"۱۴۰۵/۹/۳۰"', '"2026/12/21"'])
def test_a_studys_date_may_be_solar_hijri(typed):
    assert settings(f"date = {typed}").date == date(2026, 12, 21)
