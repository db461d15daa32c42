"""What the report of a redesign says first."""

from collections import Counter

from service.reports.content import Result, counted
from service.reports.riders import percent

_NEARLY = 0.02  # a share of vehicle-hours that still counts as today's


def decision(result: Result) -> str:
    if not result["waiting"]:
        lines = counted(len(result["services"]), "line")
        return (
            f"With these {lines}, a trip takes {result['meanMinutes']:.2f} minutes on average, waiting aside."
        )
    if result["isToday"]:
        return "Keep today's network: no design was found that beats it by enough."
    hours = result["vehicleHours"]
    if not result["isOfTimetable"]:
        minutes = result["estimate"]["plan"]["meanMinutes"]
        lines = counted(len(result["services"]), "line")
        return (
            f"These {lines} take {hours['plan']:,.1f} vehicle-hours, and a trip {minutes:.1f} "
            f"minutes on average."
        )

    before, after = minutes_a_trip(result)
    way = "falls" if after <= before else "rises"
    return (
        f"The mean trip {way} from {before:.1f} to {after:.1f} minutes, by "
        f"{percent(abs(after / before - 1))}, "
        f"{_for_what(hours['today'], hours['plan'])}."
    )


def standing(result: Result) -> str:
    """How the figures were found, and how far they can be trusted."""
    sentences = []
    if not result["waiting"]:
        sentences.append(f"Each change counts as {result['transferMinutes']:g} minutes.")
    elif result["isToday"]:
        return f"{_why_today(result)} Today is not proved optimal: a better design may yet exist."
    elif ridden := result["ridden"]:
        period = ridden["period"]
        sentences += [
            f"{_who_gains(ridden)} {_what_changes(result)}",
            "Both timetables were ridden in the journey planner, with riders setting out every minute "
            f"from {period['from']} to {period['to']}. Times include walking and waiting.",
        ]
    else:
        sentences.append("The timetable was not ridden: times are estimated from the lines' frequencies.")
    sentences.append(
        "The plan has passed an independent check. It is the best that a search found, and is "
        "not proved optimal."
    )
    return " ".join(sentences)


def notices(result: Result) -> list[str]:
    found = []
    if result["waiting"] and result["isOfTimetable"] and not result["isToday"]:
        before, after = minutes_a_trip(result)
        if after > before:
            found.append(
                "Riders are worse off than today. Today's network breaks the study's limits, so it is "
                "not offered."
            )
    if result["waiting"] and result["estimate"]["plan"]["overloadHours"] > 0.5:
        full = [
            line["name"] for line in result["services"] if line["peakLoadPerVehicle"] > result["capacity"]
        ]
        found.append(
            f"The budget cannot carry everyone. These lines are over capacity: "
            f"{', '.join(dict.fromkeys(full))}."
        )
    if result["wasCutShort"]:
        found.append("The search was cut short. With a longer time_limit it may find better.")
    return [*found, *result.get("notes", ())]


def minutes_a_trip(result: Result) -> tuple[float, float]:
    """Today and in the plan."""
    if ridden := result["ridden"]:
        return ridden["cappedTime"]["base"] / 60, ridden["cappedTime"]["scenario"] / 60
    today, plan = (result["estimate"][side] for side in ("today", "plan"))
    return (
        today["meanMinutes"] - today["parts"]["changePenalty"],
        plan["meanMinutes"] - plan["parts"]["changePenalty"],
    )


def _for_what(today: float, plan: float) -> str:
    if today * (1 - _NEARLY) <= plan <= today:
        return "with no more vehicle-hours than today"
    return f"with {percent(abs(plan / today - 1))} {'more' if plan > today else 'fewer'} vehicle-hours"


def _who_gains(ridden: Result) -> str:
    shares = ridden["shares"]
    words = f"Of all trips, {percent(shares['gain'])} are quicker and {percent(shares['lose'])} slower"
    if ridden["passengers"]["cutOff"] >= 0.5:
        words += f"; {percent(shares['cutOff'])} can no longer be made within two hours"
    return f"{words}."


def _what_changes(result: Result) -> str:
    before, after = ([line for line in result[side] if not line["isOdd"]] for side in ("today", "services"))
    changes = Counter(line["change"] for line in after)
    verbs = {"kept": "as today", "retimed": "with new times", "rerouted": "rerouted", "new": "new"}
    parts = ", ".join(f"{changes[key]} {verb}" for key, verb in verbs.items() if changes[key])
    return f"Today's {len(before)} lines and branches become {len(after)}: {parts}."


def withdrawn_lines(result: Result) -> list[Result]:
    """Those of today that no line continues. The odd workings of a route that goes on are not counted."""
    continued = {line["continues"] for line in result["services"]}
    going_on = {line["name"] for line in result["services"]}
    return [
        line
        for number, line in enumerate(result["today"])
        if number not in continued and not (line["isOdd"] and line["name"] in going_on)
    ]


def _why_today(result: Result) -> str:
    other = result["bestOther"]
    if other is None:
        return "The search found no other design that keeps the study's limits."
    words = (
        f"The best other takes {other['minutes']:.1f} minutes a trip, against today's "
        f"{other['minutesToday']:.1f}. "
        f"With each change counted as {result['transferMinutes']:g} minutes, it is "
        f"{percent(abs(other['gain']))} {'better' if other['gain'] > 0 else 'worse'}"
    )
    if other["gain"] >= result["leastGain"]:
        return f"{words}, but it is slower on the clock or more crowded."
    return f"{words}; a plan must be {result['leastGain']:.0%} better to be worth the change (least_gain)."
