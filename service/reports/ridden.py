"""A plan's report, led by what riding it beside today showed."""

from dataclasses import replace

from service.reports.content import Report, Result, Sheet, readable
from service.reports.gains import gains_map
from service.reports.riders import percent, period_words
from service.reports.speech import number, say, say_each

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
    cut_off, slower = percent(shares["cutOff"]), percent(shares["lose"])
    if is_worse(ridden) and shares["cutOff"]:
        return [
            say(
                "Riders are worse off than today: {slower} of them take longer, and {cut_off} can no "
                "longer get there within {longest} minutes.",
                slower=slower,
                cut_off=cut_off,
                longest=longest,
            )
        ]
    if is_worse(ridden):
        return [say("Riders are worse off than today: {slower} of them take longer.", slower=slower)]
    if shares["cutOff"] > _NOTICED:
        return [
            say(
                "Some riders are worse off than today: {cut_off} can no longer get there within {longest} "
                "minutes.",
                cut_off=cut_off,
                longest=longest,
            )
        ]
    return []


def _decision(ridden: Result) -> str:
    period = period_words(ridden["period"])
    if ridden["travelTime"] is None:
        return say("Ridden from {period}, no trip can be made both today and with the plan.", period=period)
    finding = _mean_trip(ridden, period)
    hours = ridden["vehicleHours"]
    if not (hours and hours["base"]):
        return f"{finding}."
    share = hours["change"] / hours["base"]
    if abs(share) < _NOTICED:
        return say("{finding}, for the same vehicle-hours.", finding=finding)
    if share > 0:
        return say("{finding}, for {share:.0%} more vehicle-hours.", finding=finding, share=share)
    return say("{finding}, for {share:.0%} fewer vehicle-hours.", finding=finding, share=-share)


def _mean_trip(ridden: Result, period: str) -> str:
    minutes, today = (ridden["travelTime"][side] / 60 for side in ("scenario", "base"))
    if round(minutes, 1) != round(today, 1):
        return say(
            "Ridden from {period}, the mean trip takes {minutes:.1f} minutes, against {today:.1f} today",
            period=period,
            minutes=minutes,
            today=today,
        )
    # One station or route can matter to its riders, and still not move a city's mean.
    hours = ridden["hoursSaved"]
    if abs(hours) < 0.05:
        return say(
            "Ridden from {period}, the mean trip takes {minutes:.1f} minutes, as it does today",
            period=period,
            minutes=minutes,
        )
    if hours > 0:
        return say(
            "Ridden from {period}, the mean trip takes {minutes:.1f} minutes, and riders save "
            "{hours:,.1f} hours in all",
            period=period,
            minutes=minutes,
            hours=hours,
        )
    return say(
        "Ridden from {period}, the mean trip takes {minutes:.1f} minutes, and riders lose {hours:,.1f} "
        "hours in all",
        period=period,
        minutes=minutes,
        hours=-hours,
    )


def _measures(ridden: Result) -> list[tuple[str, float, float, str]]:
    """Each with its name, today's value, the plan's, and the format that it is worth."""
    wanted = (
        (say("Minutes a trip"), "travelTime", 60, ",.1f"),
        (say("Changes a trip"), "transfers", 1, ",.2f"),
        (say("Vehicle-hours"), "vehicleHours", 1, ",.0f"),
        (say("Vehicles in use"), "fleetInMiddle", 1, ",.0f"),
    )
    return [
        (name, ridden[key]["base"] / unit, ridden[key]["scenario"] / unit, form)
        for name, key, unit, form in wanted
        if ridden[key]
    ]


def _figures(ridden: Result) -> list[tuple[str, str]]:
    figures = [
        (say("{name} (today {today})", name=name, today=number(today, form)), number(planned, form))
        for name, today, planned, form in _measures(ridden)
    ]
    shares = ridden["shares"]
    gain = percent(shares["gain"] + shares["newlyConnected"])
    lose = percent(shares["lose"] + shares["cutOff"])
    return [*figures, (say("Riders who lose ({gain} gain)", gain=gain), lose)]


def _summary_sheet(ridden: Result) -> Sheet:
    rows = [[name, today, planned, planned - today] for name, today, planned, _ in _measures(ridden)]
    shares = ridden["shares"]
    today = 100 * (shares["newlyConnected"] + shares["neverConnected"])
    planned = 100 * (shares["cutOff"] + shares["neverConnected"])
    longest = readable(ridden["maxTravelTime"] / 60)
    rows.append(
        [
            say("Riders with no way within {longest} minutes (%)", longest=longest),
            today,
            planned,
            planned - today,
        ]
    )
    if ridden["between"] == "zones":
        demand = say("The study's demand on both timetables, from door to door, with the first wait.")
    else:
        demand = say("The study's demand on both timetables, between stops, with the first wait.")
    measures = say(
        "Minutes and changes are of the trips that both can make. Vehicle-hours are of the whole "
        "network in those hours, and vehicles are the most in use at once in the middle half of the "
        "study's period."
    )
    note = f"{demand} {measures}"
    headings = say_each("Measure", "Today", "The plan", "Change")
    return Sheet("ridden", say("Ridden beside today"), headings, rows, note, is_headline=True)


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
    headings = say_each("From", "To", "Riders", "Today (min)", "The plan (min)")
    return Sheet("ridden-losses", say("Who loses most"), headings, rows)
