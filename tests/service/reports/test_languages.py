"""Reports in other languages."""

import base64
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from string import Formatter
from threading import Barrier

import pytest

from graph import MasirError
from service import report_page
from service.languages import ENGLISH, Language, language_codes, load_language
from service.outputs import describe, write_outputs
from service.reports.content import Picture, Report, readable
from service.reports.drawing import label
from service.reports.page import render_page
from service.reports.riders import money_words, period_words
from service.reports.speech import isolated, say, speaking
from service.reports.stored import retold
from service.reports.stored_forms import FORMS
from tests.support.messages import SOURCE, messages

PERSIAN = load_language("fa")
KHORDAD = "۱۵ خرداد"
MATRIX = {
    "kind": "matrix",
    "network": "M1 {x}",
    "columns": {"from": ["86 St"], "to": [KHORDAD], "duration": [1260]},
    "origins": {"kind": "stops", "count": 1},
    "destinations": {"kind": "zones", "count": 2},
    "departures": 60,
    "time": "2026-12-21T08:00:00",
}


def placeholders(message):
    return {name for _, name, _, _ in Formatter().parse(message) if name}


@pytest.mark.parametrize("code", language_codes()[1:])
def test_a_language_has_every_message_with_its_placeholders_and_no_other(code):
    translations = load_language(code).reports
    wanted = messages()
    assert [message for message in wanted if not translations.get(message)] == []
    assert [message for message in translations if message not in wanted] == []
    assert [each for each in wanted if placeholders(each) != placeholders(translations[each])] == []


def test_the_sentences_that_are_retold_are_still_those_that_results_hold():
    folders = (SOURCE.parent / "planning", SOURCE / "analysis", SOURCE / "studies")
    source = " ".join(path.read_text("utf-8") for folder in folders for path in folder.rglob("*.py"))
    source = re.sub(r'"\s+f?"', "", source)  # a string that is continued on the next line
    for form in FORMS:
        longest = max(re.split(r"\{\w+\}|[,.]", form), key=len).strip()
        if len(longest) > 45:  # shorter ones are often put together from parts
            assert longest[:30] in source or longest[-30:] in source, form


def test_a_report_is_right_to_left_in_persian_digits_and_dates_and_keeps_names():
    page = report_page(MATRIX, language="fa")
    assert '<html lang="fa" dir="rtl">' in page
    assert "ساعت ۰۸:۰۰ روز ۳۰ آذر ۱۴۰۵" in page
    assert all(text in page for text in ("<bdi>۱٬۲۶۰</bdi>", "<bdi>86 St</bdi>", isolated("M1 {x}")))
    assert describe(MATRIX).decision == "From 1 stop to 2 zones, 1 of 2 pairs connect."


def test_only_the_page_changes_with_the_language(tmp_path):
    for code in ("en", "fa"):
        (tmp_path / code).mkdir()
        write_outputs(MATRIX, tmp_path / code, language=code)
    english, persian = (
        {file.name: file.read_bytes() for file in (tmp_path / code).iterdir()} for code in ("en", "fa")
    )
    assert [name for name in english if english[name] != persian[name]] == ["report.html"]


def test_rials_are_told_in_tomans_and_other_money_as_it_is():
    assert money_words(50_000, "IRR") == "50,000 IRR"
    with speaking(PERSIAN):
        assert money_words(50_000, "IRR") == "۵٬۰۰۰ تومان"
        assert money_words(2.5, "EUR") == "۲٫۵ " + isolated("EUR")


def test_a_period_is_on_a_solar_hijri_day():
    period = {"date": "2027-03-21", "from": "07:00", "to": "09:30"}
    assert period_words(period) == "07:00 to 09:30 on Sunday 2027-03-21"
    with speaking(PERSIAN):
        assert period_words(period) == "ساعت ۰۷:۰۰ تا ۰۹:۳۰ یکشنبه ۱ فروردین ۱۴۰۶"
    assert Language("xx", "X", months=["Jan"]).day(date(2027, 1, 5)) == "5 Jan 2027"


def test_a_results_own_sentences_are_retold_and_unknown_ones_are_kept():
    limit = "Link A1 - B2 is at its limit of 12 buses."
    assert retold(limit) == limit
    with speaking(PERSIAN):
        assert retold(limit) == f"کمان {isolated('A1 - B2')} به سقف ۱۲ اتوبوس رسیده است."
        assert retold("The demand is made up. See row 3.") == "تقاضا ساختگی است. " + isolated("See row 3.")


def test_each_thread_speaks_its_own_language():
    both = Barrier(2)

    def spoken(language):
        with speaking(language):
            both.wait(60)
            words = say("Today"), readable(12.5)
            both.wait(60)
        return words

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(spoken, (ENGLISH, PERSIAN))) == [("Today", "12.5"), ("وضع موجود", "۱۲٫۵")]


@pytest.mark.parametrize(("language", "tick"), [(ENGLISH, "20"), (PERSIAN, "۲۰")], ids=["en", "fa"])
def test_a_name_in_a_picture_keeps_its_order_and_its_digits(language, tick):
    def draw(axes):
        axes.set(xlim=(0, 100), title=say("To {terminus}, mean", terminus=KHORDAD))
        label(axes, KHORDAD, (30, 0.5))
        label(axes, "86 St", (70, 0.5))

    page = render_page(Report("", "", "", None, pictures=[Picture("", "", draw)], language=language))
    svg = base64.b64decode(re.search('base64,([^"]+)', page)[1]).decode()
    texts = re.findall(">([^<>]+)</text>", svg)
    assert {isolated(KHORDAD), "86 St", tick} <= set(texts)
    assert sum(isolated(KHORDAD) in text for text in texts) == 2


def test_an_unknown_language_is_refused_with_the_choices():
    with pytest.raises(MasirError, match=r"no language 'farsi'\. Choose from en, fa"):
        report_page(MATRIX, language="farsi")
