"""What every report that rests on the model of riders says of its demand and its period."""

from datetime import date

from service.reports.content import Result


def demand_notices(demand: Result) -> list[str]:
    """For `Report.notices`."""
    return [demand["note"]] if demand["estimated"] else []


def period_words(period: Result) -> str:
    day = date.fromisoformat(period["date"])
    return f"{period['from']} to {period['to']} on {day:%A} {day}"


def percent(share: float) -> str:
    """Never 0% for something."""
    if 0 < share < 0.001:
        return "under 0.1%"
    return f"{share:.1%}" if share < 0.1 else f"{share:.0%}"
