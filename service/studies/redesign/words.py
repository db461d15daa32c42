"""What the report of a redesign says first."""

from collections import Counter

from service.reports.content import Result, counted
from service.reports.riders import percent
from service.reports.speech import listed, numeral, phrase, say
from service.reports.stored import retold

_NEARLY = 0.02  # a share of vehicle-hours that still counts as today's


def decision(result: Result) -> str:
    if not result["waiting"]:
        lines = counted(len(result["services"]), "line")
        return say(
            "With these {lines}, a trip takes {mean_minutes:.2f} minutes on average, waiting aside.",
            lines=lines,
            mean_minutes=result["meanMinutes"],
        )
    if result["isToday"]:
        return say("Keep today's network: no design was found that beats it by enough.")
    hours = result["vehicleHours"]
    if not result["isOfTimetable"]:
        minutes = result["estimate"]["plan"]["meanMinutes"]
        lines = counted(len(result["services"]), "line")
        return say(
            "These {lines} take {plan:,.1f} vehicle-hours, and a trip {minutes:.1f} minutes on average.",
            lines=lines,
            plan=hours["plan"],
            minutes=minutes,
        )

    before, after = minutes_a_trip(result)
    change, resources = percent(abs(after / before - 1)), _for_what(hours["today"], hours["plan"])
    if after <= before:
        return say(
            "The mean trip falls from {before:.1f} to {after:.1f} minutes, by {change}, {resources}.",
            before=before,
            after=after,
            change=change,
            resources=resources,
        )
    return say(
        "The mean trip rises from {before:.1f} to {after:.1f} minutes, by {change}, {resources}.",
        before=before,
        after=after,
        change=change,
        resources=resources,
    )


def standing(result: Result) -> str:
    """How the figures were found, and how far they can be trusted."""
    sentences = []
    if not result["waiting"]:
        sentences.append(
            say(
                "Each change counts as {transfer_minutes:g} minutes.",
                transfer_minutes=result["transferMinutes"],
            )
        )
    elif result["isToday"]:
        return " ".join(
            [_why_today(result), say("Today is not proved optimal: a better design may yet exist.")]
        )
    elif ridden := result["ridden"]:
        period = ridden["period"]
        sentences += [
            f"{_who_gains(ridden)} {_what_changes(result)}",
            say(
                "Both timetables were ridden in the journey planner, with riders setting out every minute "
                "from {start} to {end}. Times include walking and waiting.",
                start=numeral(period["from"]),
                end=numeral(period["to"]),
            ),
        ]
    else:
        sentences.append(
            say("The timetable was not ridden: times are estimated from the lines' frequencies.")
        )
    sentences.append(
        say(
            "The plan has passed an independent check. It is the best that a search found, and is not "
            "proved optimal."
        )
    )
    return " ".join(sentences)


def notices(result: Result) -> list[str]:
    found = []
    if result["waiting"] and result["isOfTimetable"] and not result["isToday"]:
        before, after = minutes_a_trip(result)
        if after > before:
            found.append(
                say(
                    "Riders are worse off than today. Today's network breaks the study's limits, so it is "
                    "not offered."
                )
            )
    if result["waiting"] and result["estimate"]["plan"]["overloadHours"] > 0.5:
        full = [
            line["name"] for line in result["services"] if line["peakLoadPerVehicle"] > result["capacity"]
        ]
        found.append(
            say(
                "The budget cannot carry everyone. These lines are over capacity: {full}.",
                full=listed(dict.fromkeys(full)),
            )
        )
    if result["wasCutShort"]:
        found.append(say("The search was cut short. With a longer time_limit it may find better."))
    return [*found, *map(retold, result.get("notes", ()))]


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
        return say("with no more vehicle-hours than today")
    share = percent(abs(plan / today - 1))
    return (
        say("with {share} more vehicle-hours", share=share)
        if plan > today
        else say("with {share} fewer vehicle-hours", share=share)
    )


def _who_gains(ridden: Result) -> str:
    shares = ridden["shares"]
    quicker, slower = percent(shares["gain"]), percent(shares["lose"])
    if ridden["passengers"]["cutOff"] >= 0.5:
        return say(
            "Of all trips, {quicker} are quicker and {slower} slower; {cut_off} can no longer be made "
            "within two hours.",
            quicker=quicker,
            slower=slower,
            cut_off=percent(shares["cutOff"]),
        )
    return say("Of all trips, {quicker} are quicker and {slower} slower.", quicker=quicker, slower=slower)


def _what_changes(result: Result) -> str:
    before, after = ([line for line in result[side] if not line["isOdd"]] for side in ("today", "services"))
    changes = Counter(line["change"] for line in after)
    counts = {
        "kept": phrase("{count} as today"),
        "retimed": phrase("{count} with new times"),
        "rerouted": phrase("{count} rerouted"),
        "new": phrase("{count} new"),
    }
    parts = listed(say(message, count=changes[key]) for key, message in counts.items() if changes[key])
    return say(
        "Today's {before} lines and branches become {after}: {parts}.",
        before=len(before),
        after=len(after),
        parts=parts,
    )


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
        return say("The search found no other design that keeps the study's limits.")
    times = say(
        "The best other takes {minutes:.1f} minutes a trip, against today's {minutes_today:.1f}.",
        minutes=other["minutes"],
        minutes_today=other["minutesToday"],
    )
    penalty, share = result["transferMinutes"], percent(abs(other["gain"]))
    difference = (
        say("{share} better", share=share) if other["gain"] > 0 else say("{share} worse", share=share)
    )
    if other["gain"] >= result["leastGain"]:
        verdict = say(
            "With each change counted as {penalty:g} minutes, it is {difference}, but it is slower on "
            "the clock or more crowded.",
            penalty=penalty,
            difference=difference,
        )
    else:
        verdict = say(
            "With each change counted as {penalty:g} minutes, it is {difference}; a plan must be "
            "{least_gain:.0%} better to be worth the change (least_gain).",
            penalty=penalty,
            difference=difference,
            least_gain=result["leastGain"],
        )
    return f"{times} {verdict}"
