"""What every report that rests on the model of riders says of its demand and its period."""

from datetime import date

from service.reports.content import Result, readable
from service.reports.speech import Said, listed, number, numeral, say, spoken_language
from service.reports.stored import retold


def demand_notices(demand: Result) -> list[str]:
    """For `Report.notices`."""
    return [retold(demand["note"])] if demand["estimated"] else []


def period_words(period: Result) -> str:
    day = date.fromisoformat(period["date"])
    language = spoken_language()
    return say(
        "{start} to {end} on {weekday} {day}",
        start=numeral(period["from"]),
        end=numeral(period["to"]),
        weekday=Said(language.weekdays[day.weekday()]),
        day=Said(language.day(day)),
    )


def moment_words(time: str) -> str:
    """Of an ISO date and time, to the minute."""
    day = spoken_language().day(date.fromisoformat(time[:10]))
    return say("{day} {time}", day=Said(day), time=numeral(time[11:16]))


def money_words(amount: float, currency: str | None) -> str:
    """In the unit that speakers of the language count in, such as tomans for rials."""
    unit = spoken_language().currencies.get(currency or "")
    if unit:
        return listed([readable(amount / unit["worth"]), Said(unit["name"])], " ")
    return listed([readable(amount), str(currency)], " ")


def percent(share: float) -> str:
    """Never 0% for something."""
    if 0 < share < 0.001:
        return say("under 0.1%")
    return number(share, ".1%") if share < 0.1 else number(share, ".0%")
