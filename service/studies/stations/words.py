"""What a report of a siting says first: the plan, its figures, and what they rest on."""

from service.reports.content import Result, counted, readable, standing
from service.reports.ridden import is_worse
from service.reports.riders import period_words
from service.studies.stations.pictures import HOUR

MOST_NAMED = 8
_FAR_APART = 3  # times: two figures that differ by more are not of one order


def decision(result: Result, opened: list[Result]) -> str:
    if not opened:
        cost = " and pays for itself" if any(site.get("cost") for site in result["candidates"]) else ""
        if not result["stationLimit"]:
            return "Open no station: max_stations allows none."
        return (
            f"Open no station: no candidate saves more time than it costs the riders passing through{cost}."
        )
    stations = counted(len(opened), "station")
    if len(opened) <= MOST_NAMED:
        stations += f" ({', '.join(site['name'] for site in opened)})"
    when = f" from {period_words(result['period'])}" if "period" in result else ""
    saved = result["ridden"]["hoursSaved"] if "ridden" in result else 0
    ridden = f" Ridden from door to door, it saves {readable(saved)} hours." if saved > 0 else ""
    return (
        f"Open {stations}, to save an expected {readable(result['expectedSaving'] / HOUR)} "
        f"passenger-hours{when} and bring {result['newlyCovered']:,.0f} more people within "
        f"{result['radiusMetres']:g} m of a station.{ridden}"
    )


def figures(result: Result, opened: list[Result]) -> list[tuple[str, str]]:
    shown = [("New stations", f"{len(opened)} of at most {result['stationLimit']}")]
    if ridden := result.get("ridden"):
        shown.append(("Hours saved when ridden", readable(ridden["hoursSaved"])))
    shown += [
        ("Hours saved by the model, expected", readable(result["expectedSaving"] / HOUR)),
        ("Hours saved by the model, at worst", readable(result["worstSaving"] / HOUR)),
        ("People newly covered", f"{result['newlyCovered']:,.0f}"),
    ]
    if result.get("valueOfTime"):
        worth = result["expectedSaving"] / HOUR * result["valueOfTime"]
        shown.append(
            ("Worth of the expected saving / cost", f"{readable(worth)} / {readable(result['cost'])}")
        )
    return shown


def basis(result: Result) -> str:
    """How good the plan is known to be, within what, and how its trips were counted."""
    how = "along the streets" if "streets" in result else "straight"
    within = (
        f"That is among {counted(len(result['candidates']), 'candidate')}, for the time saved in walking "
        f"{how} to the nearest station, less the delay to through riders."
    )
    parts = [standing(result), within, *_beyond_the_map(result), _trip_rates(result)]
    if left_out := result.get("candidatesLeftOut"):
        parts.append(
            f"Other sites along the line ({left_out:,}) lack the zones or the riders to be judged by."
        )
    return " ".join(part for part in parts if part)


def _trip_rates(result: Result) -> str:
    rates = result.get("tripRates")
    if not rates or rates["source"] == "assumed":
        return "Each resident counts as one trip; trips_per_resident sets another rate."
    words = (
        f"A thousand residents near a station make {readable(1000 * rates['perResident'])} trips on the line"
    )
    if rates["perJob"]:
        words += f", and a thousand jobs {readable(1000 * rates['perJob'])}"
    how = "as given" if rates["source"] == "given" else "as the assignment finds around today's stations"
    return f"{words}, {how}."


def notices(result: Result, opened: list[Result]) -> list[str]:
    found = [
        _loss(result),
        _beside_ride(result),
        _partial_zones(result, opened),
        _through_riders(result, opened),
    ]
    return [notice for notice in found if notice]


def _loss(result: Result) -> str:
    """A few stations move a whole city's mean too little for the ride's own warning."""
    ridden = result.get("ridden")
    if not ridden or ridden["hoursSaved"] >= 0 or is_worse(ridden):
        return ""
    return (
        f"Riders are worse off than today: ridden, they lose {readable(-ridden['hoursSaved'])} hours in all."
    )


def _partial_zones(result: Result, opened: list[Result]) -> str:
    beyond = result.get("stationsBeyondZones")
    demand = result.get("demand")
    if not (beyond and demand and demand["between"] == "zones"):
        return ""
    words = (
        f"{len(beyond)} of today's {len(result['existing'])} stations have no zone within "
        f"{result['radiusMetres']:g} m. Their riders may be missing from the demand, and would "
        "be delayed too."
    )
    if not opened:
        return words
    least = min(break_even(site) or float("inf") for site in opened)
    if least == float("inf"):
        return words
    which = "The new station" if len(opened) == 1 else "The weakest new station"
    return f"{words} {which} saves nothing once {least:,.0f} ride through it. Set through_riders from counts."


def break_even(site: Result) -> float | None:
    """The through riders whose delay would equal the walking that it saves."""
    return site["accessSaving"] / site["dwellSeconds"] if site["dwellSeconds"] else None


def _through_riders(result: Result, opened: list[Result]) -> str:
    """Those given may be a whole day's, beside the trips of a few hours."""
    sites = [site for site in opened or result["candidates"] if site.get("assignedThroughRiders")]
    given = sum(site["throughRiders"] for site in sites)
    assigned = sum(site["assignedThroughRiders"] for site in sites)
    if not sites or _are_of_one_order(given, assigned):
        return ""
    return (
        f"The study gives {given / len(sites):,.0f} through riders a site, where the assignment has "
        f"{assigned / len(sites):,.0f}. They should be for {period_words(result['period'])}."
    )


def _beside_ride(result: Result) -> str:
    ridden = result.get("ridden")
    if not ridden:
        return ""
    words = ""
    if result["demand"]["between"] == "stops":
        words = "Trips between stops have no walk to save, so the ride estimates as many between the zones. "
    claimed = result["expectedSaving"] / HOUR
    if not _are_of_one_order(claimed, ridden["hoursSaved"]):
        words += (
            f"The model expects to save {readable(claimed)} hours, and riding the plan saves "
            f"{readable(ridden['hoursSaved'])}. {_why_apart(result)}"
        )
    return words.strip()


def _why_apart(result: Result) -> str:
    if result["tripRates"]["source"] != "assignment":
        return "The model's trip rate is not taken from the demand that was ridden."
    return (
        "The model has every zone use the line at one rate, and walk to its nearest station. Riders also "
        "choose other routes and stations, by where they are going, and may make or miss a change."
    )


def _are_of_one_order(first: float, second: float) -> bool:
    return first / _FAR_APART <= second <= first * _FAR_APART


def _beyond_the_map(result: Result) -> list[str]:
    streets = result.get("streets", {})
    sentences = []
    if off_map := streets.get("zonesOffMap"):
        sentences.append(
            f"From {counted(off_map, 'zone')} off the map, walks are straight lines plus a quarter."
        )
    if cut_off := streets.get("zonesCutOff"):
        sentences.append(
            f"From {counted(cut_off, 'zone')} the map has no way to any of today's stations, "
            "so that walk is taken as a straight line plus a quarter."
        )
    return sentences
