"""What a report of headways says first: the plan, its figures, and how far they can be trusted."""

from planning.inputs.vehicles import plural
from service.reports.content import Result, counted, readable
from service.reports.ridden import is_worse
from service.reports.riders import percent

_MOST_LISTED = 6


def vehicle(result: Result) -> str:
    return str(result.get("vehicle", "train"))


def vehicles(result: Result) -> str:
    return plural(vehicle(result))


def decision(result: Result, source: str) -> str:
    periods = result["periods"]
    when = f"from {periods[0]} to {periods[-1]}" if periods else "through the day"
    if len(result["headways"]) > 1:
        when = f"in the {len(result['headways'])} periods {when}"
    today = f", against {_minutes(result['today'][source])} today" if result["today"] else ""
    return (
        f"Run {vehicles(result)} every {_every(result)} {when}, for a {source} mean wait and ride of "
        f"{_minutes(result[source])}{today}.{_effort(result)}"
    )


def _effort(result: Result) -> str:
    today = result["today"] and result["today"].get("vehicleHours")
    if not today:
        return ""
    change = result["vehicleHours"] / today - 1
    if abs(change) < 0.005:
        return " That takes the same vehicle-hours."
    return f" That takes {abs(change):.0%} {'more' if change > 0 else 'fewer'} of the line's vehicle-hours."


def notices(result: Result, source: str) -> list[str]:
    found = [_loss(result, source)]
    today = result["today"]
    least, most = result["fillBand"]
    if today and not least <= today[source]["fillPercent"] <= most:
        found.append(
            f"Today's fill is {today[source]['fillPercent']:.1f}%, and the plan must keep fill_percent, "
            f"{least:g} to {most:g}%. For about as many runs as today, start the band at today's fill."
        )
    days = result.get("simulated")
    if days and days["neverCarried"] >= 0.01 * days["passengers"]:
        found.append(
            f"{days['neverCarried']:,.0f} of {days['passengers']:,.0f} passengers are never carried, "
            "and the mean travel time leaves them out."
        )
    if result.get("isOneWay"):
        found.append("The route runs one way only. The simulation adds runs back, which count in the fill.")
    return [notice for notice in found if notice]


def _loss(result: Result, source: str) -> str:
    """One route moves a whole city's mean too little for the ride's own warning."""
    today = result["today"]
    if today and result[source]["travelTime"] > today[source]["intervals"]["travelTime"][1]:
        slower = result[source]["travelTime"] - today[source]["travelTime"]
        return f"The line's riders are worse off than today, by a {source} {slower:,.0f} s a trip."
    ridden = result.get("ridden")
    if not ridden or ridden["hoursSaved"] >= 0 or is_worse(ridden):
        return ""
    return (
        f"Riders are worse off than today: ridden, they lose {readable(-ridden['hoursSaved'])} hours in all. "
        "The simulation sees this route alone. The ride also has its connections and its spacing among other "
        f"routes, and no {vehicle(result)} in it is ever full."
    )


def figures(result: Result, source: str) -> list[tuple[str, str]]:
    plans = [result, result["today"]] if result["today"] else [result]

    shown = {
        f"Mean wait and ride, {source}": [_minutes(plan[source]) for plan in plans],
        "Fill: riders over places run": [f"{plan[source]['fillPercent']:.1f}%" for plan in plans],
    }
    if source == "simulated":
        name = f"Most aboard a {vehicle(result)} of {result['capacity']:,}"
        shown[name] = [f"{plan[source]['peakLoad']:,.0f}" for plan in plans]
    if result["trainsNeeded"]:
        counts = [readable(plan["trainsNeeded"]) for plan in plans if "trainsNeeded" in plan]
        shown[f"{vehicles(result).capitalize()} needed, end to end"] = counts
    if result.get("runningCost") is not None:
        shown["Running cost, end to end"] = [readable(plan["runningCost"]) for plan in plans]
    if ridden := result.get("ridden"):
        shown["Hours saved when ridden"] = [readable(ridden["hoursSaved"])]
    return [(f"{name} (today {today[0]})" if today else name, own) for name, (own, *today) in shown.items()]


def standing(result: Result, source: str) -> str:
    parts = [result["note"], _riders(result), _search(result), _confirmation(result), _offer(result, source)]
    return " ".join(part for part in parts if part)


def _riders(result: Result) -> str:
    parts = []
    if assigned := result.get("assigned"):
        parts.append(
            f"The simulation carries the {sum(assigned['riders']):,.0f} riders who take this route today "
            f"when the network's {result['demand']['trips']:,.0f} trips are assigned. In it they take no "
            "other route, whatever the headway."
        )
        if assigned["onBranchesOnly"] >= 0.5:
            parts.append(f"It leaves out {assigned['onBranchesOnly']:,.0f} who ride only on branches.")
    if share := result.get("shareOnOtherPatterns"):
        parts.append(
            f"Branches and short turns are {percent(share)} of today's runs. The simulation runs every "
            f"{vehicle(result)} from end to end; the plan's timetable keeps their share, and has the headway "
            "where they run together."
        )
    return " ".join(parts)


def _search(result: Result) -> str:
    least, most = result["fillBand"]
    within = f"with a fill of {least:g} to {most:g}%"
    if "headwayRange" in result:
        within = "from {:,} to {:,} s ".format(*result["headwayRange"]) + within
    if not result["isCovarianceFitted"]:
        return (
            f"These are the quickest headways found {within}. "
            "Too few runs were repeated to tell which are steadiest."
        )
    return (
        f"Of the headways {within} and a mean trip within {result['travelTimeLimit']:,.0f} s, these are the "
        "steadiest found on the fitted surfaces, and are not proved optimal."
    )


def _confirmation(result: Result) -> str:
    if "simulated" not in result:
        return "No simulation has confirmed them."
    error = max(result["simulated"]["relativeError"].values())
    refits = result["refits"]
    if result["confirmed"]:
        verdict = "agree with the surfaces to within"
    else:
        verdict = "do not confirm the surfaces, which are off by"
    after = f", after {counted(refits, 'refit')} around the optimum" if refits else ""
    return f"{result['simulated']['replicates']} freshly simulated days {verdict} {error:.1%}{after}."


def _offer(result: Result, source: str) -> str:
    plan = result.get("printable")
    if not plan or plan["headways"] == result["headways"]:
        return ""
    offer = f"For a printed timetable, every {_every(plan)} gives {_minutes(plan[source])}"
    if plan["keepsLimits"]:
        return f"{offer}; printable = true makes that the plan."
    return f"{offer}, at a fill of {plan[source]['fillPercent']:.1f}%, but misses the study's limits."


def _every(plan: Result) -> str:
    """In minutes if they are all whole or half ones."""
    headways = plan["headways"]
    unit = "s"
    if not any(headway % 30 for headway in headways):
        headways = [headway / 60 for headway in headways]
        unit = "min"
    if len(headways) > _MOST_LISTED:
        return f"{min(headways):g} to {max(headways):g} {unit}"
    return f"{', '.join(f'{headway:g}' for headway in headways)} {unit}"


def _minutes(figures: Result) -> str:
    return f"{figures['travelTime'] / 60:,.1f} min"
