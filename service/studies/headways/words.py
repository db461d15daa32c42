"""What a report of headways says first: the plan, its figures, and how far they can be trusted."""

from planning.inputs.vehicles import plural
from service.reports.content import Result, counted, readable
from service.reports.ridden import is_worse
from service.reports.riders import percent
from service.reports.speech import listed, number, numeral, say
from service.reports.stored import retold

_MOST_LISTED = 6


def vehicle(result: Result) -> str:
    return retold(result.get("vehicle", "train"))


def vehicles(result: Result) -> str:
    return retold(plural(result.get("vehicle", "train")))


def decision(result: Result, source: str) -> str:
    periods = result["periods"]
    when = (
        say(
            "from {start} to {end}",
            start=numeral(periods[0]),
            end=numeral(periods[-1]),
        )
        if periods
        else say("through the day")
    )
    if len(result["headways"]) > 1:
        when = say("in the {headways} periods {when}", headways=len(result["headways"]), when=when)
    time = _minutes(result[source])
    if result["today"]:
        today = _minutes(result["today"][source])
        advice = say(
            "Run {vehicles} every {headways} {when}, for a {source} mean wait and ride of {time}, "
            "against {today} today.",
            vehicles=vehicles(result),
            headways=_every(result),
            when=when,
            source=retold(source),
            time=time,
            today=today,
        )
    else:
        advice = say(
            "Run {vehicles} every {headways} {when}, for a {source} mean wait and ride of {time}.",
            vehicles=vehicles(result),
            headways=_every(result),
            when=when,
            source=retold(source),
            time=time,
        )
    return f"{advice} {_effort(result)}".rstrip()


def _effort(result: Result) -> str:
    today = result["today"] and result["today"].get("vehicleHours")
    if not today:
        return ""
    change = result["vehicleHours"] / today - 1
    if abs(change) < 0.005:
        return say("That takes the same vehicle-hours.")
    if change > 0:
        return say("That takes {change:.0%} more of the line's vehicle-hours.", change=change)
    return say("That takes {change:.0%} fewer of the line's vehicle-hours.", change=-change)


def notices(result: Result, source: str) -> list[str]:
    found = [_loss(result, source)]
    today = result["today"]
    least, most = result["fillBand"]
    if today and not least <= today[source]["fillPercent"] <= most:
        found.append(
            say(
                "Today's fill is {fill_percent:.1f}%, and the plan must keep fill_percent, {least:g} to "
                "{most:g}%. For about as many runs as today, start the band at today's fill.",
                fill_percent=today[source]["fillPercent"],
                least=least,
                most=most,
            )
        )
    days = result.get("simulated")
    if days and days["neverCarried"] >= 0.01 * days["passengers"]:
        found.append(
            say(
                "{never_carried:,.0f} of {passengers:,.0f} passengers are never carried, and the mean "
                "travel time leaves them out.",
                never_carried=days["neverCarried"],
                passengers=days["passengers"],
            )
        )
    if result.get("isOneWay"):
        found.append(
            say("The route runs one way only. The simulation adds runs back, which count in the fill.")
        )
    return [notice for notice in found if notice]


def _loss(result: Result, source: str) -> str:
    """One route moves a whole city's mean too little for the ride's own warning."""
    today = result["today"]
    if today and result[source]["travelTime"] > today[source]["intervals"]["travelTime"][1]:
        slower = result[source]["travelTime"] - today[source]["travelTime"]
        return say(
            "The line's riders are worse off than today, by a {source} {slower:,.0f} s a trip.",
            source=retold(source),
            slower=slower,
        )
    ridden = result.get("ridden")
    if not ridden or ridden["hoursSaved"] >= 0 or is_worse(ridden):
        return ""
    return say(
        "Riders are worse off than today: ridden, they lose {hours_saved} hours in all. The simulation "
        "sees this route alone. The ride also has its connections and its spacing among other routes, "
        "and no {vehicle} in it is ever full.",
        hours_saved=readable(-ridden["hoursSaved"]),
        vehicle=vehicle(result),
    )


def figures(result: Result, source: str) -> list[tuple[str, str]]:
    plans = [result, result["today"]] if result["today"] else [result]

    shown = {
        say("Mean wait and ride, {source}", source=retold(source)): [
            _minutes(plan[source]) for plan in plans
        ],
        say("Fill: riders over places run"): [
            numeral(format(plan[source]["fillPercent"], ".1f") + "%") for plan in plans
        ],
    }
    if source == "simulated":
        name = say(
            "Most aboard a {vehicle} of {capacity:,}", vehicle=vehicle(result), capacity=result["capacity"]
        )
        shown[name] = [number(plan[source]["peakLoad"], ",.0f") for plan in plans]
    if result["trainsNeeded"]:
        counts = [readable(plan["trainsNeeded"]) for plan in plans if "trainsNeeded" in plan]
        shown[say("{vehicles} needed, end to end", vehicles=vehicles(result).capitalize())] = counts
    if result.get("runningCost") is not None:
        shown[say("Running cost, end to end")] = [readable(plan["runningCost"]) for plan in plans]
    if ridden := result.get("ridden"):
        shown[say("Hours saved when ridden")] = [readable(ridden["hoursSaved"])]
    return [
        (say("{name} (today {today})", name=name, today=today[0]) if today else name, own)
        for name, (own, *today) in shown.items()
    ]


def standing(result: Result, source: str) -> str:
    parts = [
        retold(result["note"]),
        _riders(result),
        _search(result),
        _confirmation(result),
        _offer(result, source),
    ]
    return " ".join(part for part in parts if part)


def _riders(result: Result) -> str:
    parts = []
    if assigned := result.get("assigned"):
        parts.append(
            say(
                "The simulation carries the {riders:,.0f} riders who take this route today when the "
                "network's {trips:,.0f} trips are assigned. In it they take no other route, whatever the "
                "headway.",
                riders=sum(assigned["riders"]),
                trips=result["demand"]["trips"],
            )
        )
        if assigned["onBranchesOnly"] >= 0.5:
            parts.append(
                say(
                    "It leaves out {on_branches_only:,.0f} who ride only on branches.",
                    on_branches_only=assigned["onBranchesOnly"],
                )
            )
    if share := result.get("shareOnOtherPatterns"):
        parts.append(
            say(
                "Branches and short turns are {share} of today's runs. The simulation runs every {vehicle} "
                "from end to end; the plan's timetable keeps their share, and has the headway where they "
                "run together.",
                share=percent(share),
                vehicle=vehicle(result),
            )
        )
    return " ".join(parts)


def _search(result: Result) -> str:
    least, most = result["fillBand"]
    within = say("with a fill of {least:g} to {most:g}%", least=least, most=most)
    if "headwayRange" in result:
        shortest, longest = result["headwayRange"]
        within = say(
            "from {shortest:,} to {longest:,} s with a fill of {least:g} to {most:g}%",
            shortest=shortest,
            longest=longest,
            least=least,
            most=most,
        )
    if not result["isCovarianceFitted"]:
        return say(
            "These are the quickest headways found {within}. Too few runs were repeated to tell which "
            "are steadiest.",
            within=within,
        )
    return say(
        "Of the headways {within} and a mean trip within {travel_time_limit:,.0f} s, these are the "
        "steadiest found on the fitted surfaces, and are not proved optimal.",
        within=within,
        travel_time_limit=result["travelTimeLimit"],
    )


def _confirmation(result: Result) -> str:
    if "simulated" not in result:
        return say("No simulation has confirmed them.")
    error = max(result["simulated"]["relativeError"].values())
    days, refits = result["simulated"]["replicates"], counted(result["refits"], "refit")
    if result["confirmed"] and result["refits"]:
        return say(
            "{days} freshly simulated days agree with the surfaces to within {error:.1%}, after "
            "{refits} around the optimum.",
            days=days,
            error=error,
            refits=refits,
        )
    if result["confirmed"]:
        return say(
            "{days} freshly simulated days agree with the surfaces to within {error:.1%}.",
            days=days,
            error=error,
        )
    if result["refits"]:
        return say(
            "{days} freshly simulated days do not confirm the surfaces, which are off by {error:.1%}, "
            "after {refits} around the optimum.",
            days=days,
            error=error,
            refits=refits,
        )
    return say(
        "{days} freshly simulated days do not confirm the surfaces, which are off by {error:.1%}.",
        days=days,
        error=error,
    )


def _offer(result: Result, source: str) -> str:
    plan = result.get("printable")
    if not plan or plan["headways"] == result["headways"]:
        return ""
    headways, time = _every(plan), _minutes(plan[source])
    if plan["keepsLimits"]:
        return say(
            "For a printed timetable, every {headways} gives {time}; printable = true makes that the plan.",
            headways=headways,
            time=time,
        )
    return say(
        "For a printed timetable, every {headways} gives {time}, at a fill of {fill_percent:.1f}%, but "
        "misses the study's limits.",
        headways=headways,
        time=time,
        fill_percent=plan[source]["fillPercent"],
    )


def _every(plan: Result) -> str:
    """In minutes if they are all whole or half ones."""
    headways = plan["headways"]
    in_minutes = not any(headway % 30 for headway in headways)
    if in_minutes:
        headways = [headway / 60 for headway in headways]
    if len(headways) > _MOST_LISTED:
        figures = say("{start} to {end}", start=number(min(headways), "g"), end=number(max(headways), "g"))
    else:
        figures = listed(number(headway, "g") for headway in headways)
    return say("{figures} min", figures=figures) if in_minutes else say("{figures} s", figures=figures)


def _minutes(figures: Result) -> str:
    return say("{travel_time:,.1f} min", travel_time=figures["travelTime"] / 60)
