"""A plan's report, led by what riding it beside today showed."""

from dataclasses import replace

from service.reports.content import Report, Result, Sheet, readable
from service.reports.gains import gains_map
from service.reports.riders import percent, period_words

SHEETS = ("ridden", "ridden-losses")
_NOTICED = 0.005  # of the mean trip's time, or of the riders


def led_by_ride(report: Report, ridden: Result) -> Report:
    """`ridden` is a comparison. The model's own finding follows it."""
    return replace(
        report,
        notices=[*_warnings(ridden), *report.notices],
        decision=_decision(ridden),
        standing=f"{report.decision} {report.standing}",
        figures=[*_figures(ridden), *report.figures],
        pictures=[*gains_map(ridden), *report.pictures],
        sheets=[_summary_sheet(ridden), *report.sheets, _losses_sheet(ridden)],
    )


def is_worse(ridden: Result) -> bool:
    """Over all riders: one who cannot get there counts as the longest trip that is allowed."""
    time = ridden["cappedTime"]
    return bool(time["change"] > _NOTICED * time["base"])


def _warnings(ridden: Result) -> list[str]:
    shares = ridden["shares"]
    longest = readable(ridden["maxTravelTime"] / 60)
    cut_off = f"{percent(shares['cutOff'])} can no longer get there within {longest} minutes"
    if is_worse(ridden):
        also = f", and {cut_off}" if shares["cutOff"] else ""
        return [f"Riders are worse off than today: {percent(shares['lose'])} of them take longer{also}."]
    if shares["cutOff"] > _NOTICED:
        return [f"Some riders are worse off than today: {cut_off}."]
    return []


def _decision(ridden: Result) -> str:
    when = f"Ridden from {period_words(ridden['period'])}"
    time = ridden["travelTime"]
    if time is None:
        return f"{when}, no trip can be made both today and with the plan."
    decision = f"{when}, the mean trip takes {time['scenario'] / 60:.1f} minutes"
    if round(time["scenario"] / 60, 1) == round(time["base"] / 60, 1):
        decision += _too_small_for_the_mean(ridden["hoursSaved"])
    else:
        decision += f", against {time['base'] / 60:.1f} today"

    hours = ridden["vehicleHours"]
    if not (hours and hours["base"]):
        return f"{decision}."
    share = hours["change"] / hours["base"]
    if abs(share) < _NOTICED:
        return f"{decision}, for the same vehicle-hours."
    return f"{decision}, for {abs(share):.0%} {'more' if share > 0 else 'fewer'} vehicle-hours."


def _too_small_for_the_mean(hours_saved: float) -> str:
    """One station or route can matter to its riders, and still not move a city's mean."""
    if abs(hours_saved) < 0.05:
        return ", as it does today"
    verb = "save" if hours_saved > 0 else "lose"
    return f", and riders {verb} {abs(hours_saved):,.1f} hours in all"


def _measures(ridden: Result) -> list[tuple[str, float, float, int]]:
    """Each with its name, today's value, the plan's, and the decimals that it is worth."""
    wanted = (
        ("Minutes a trip", "travelTime", 60, 1),
        ("Changes a trip", "transfers", 1, 2),
        ("Vehicle-hours", "vehicleHours", 1, 0),
        ("Vehicles in use", "fleetInMiddle", 1, 0),
    )
    return [
        (name, ridden[key]["base"] / unit, ridden[key]["scenario"] / unit, decimals)
        for name, key, unit, decimals in wanted
        if ridden[key]
    ]


def _figures(ridden: Result) -> list[tuple[str, str]]:
    figures = [
        (f"{name} (today {today:,.{decimals}f})", f"{planned:,.{decimals}f}")
        for name, today, planned, decimals in _measures(ridden)
    ]
    shares = ridden["shares"]
    gain = percent(shares["gain"] + shares["newlyConnected"])
    lose = percent(shares["lose"] + shares["cutOff"])
    return [*figures, (f"Riders who lose ({gain} gain)", lose)]


def _summary_sheet(ridden: Result) -> Sheet:
    rows = [[name, today, planned, planned - today] for name, today, planned, _ in _measures(ridden)]
    shares = ridden["shares"]
    today = 100 * (shares["newlyConnected"] + shares["neverConnected"])
    planned = 100 * (shares["cutOff"] + shares["neverConnected"])
    longest = readable(ridden["maxTravelTime"] / 60)
    rows.append([f"Riders with no way within {longest} minutes (%)", today, planned, planned - today])
    ends = "from door to door" if ridden["between"] == "zones" else "between stops"
    note = (
        f"The study's demand on both timetables, {ends}, with the first wait. Minutes and changes are of the "
        "trips that both can make. Vehicle-hours are of the whole network in those hours, and vehicles "
        "are the most in use at once in the middle half of the study's period."
    )
    headings = ["Measure", "Today", "The plan", "Change"]
    return Sheet("ridden", "Ridden beside today", headings, rows, note, is_headline=True)


def _losses_sheet(ridden: Result) -> Sheet:
    rows = [
        [
            pair["from"]["name"],
            pair["to"]["name"],
            pair["passengers"],
            pair["base"] / 60,
            pair["scenario"] / 60,
        ]
        for pair in ridden["losers"]
    ]
    headings = ["From", "To", "Riders", "Today (min)", "The plan (min)"]
    return Sheet("ridden-losses", "Who loses most", headings, rows)
