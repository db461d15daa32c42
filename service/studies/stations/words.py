"""What a report of a siting says first: the plan, its figures, and what they rest on."""

from service.reports.content import Result, counted, readable, standing
from service.reports.ridden import is_worse
from service.reports.riders import period_words
from service.reports.speech import listed, number, say
from service.studies.stations.pictures import HOUR

MOST_NAMED = 8
_FAR_APART = 3  # times: two figures that differ by more are not of one order


def decision(result: Result, opened: list[Result]) -> str:
    if not opened:
        if not result["stationLimit"]:
            return say("Open no station: max_stations allows none.")
        if any(site.get("cost") for site in result["candidates"]):
            return say(
                "Open no station: no candidate saves more time than it costs the riders passing "
                "through and pays for itself."
            )
        return say("Open no station: no candidate saves more time than it costs the riders passing through.")
    stations = counted(len(opened), "station")
    if len(opened) <= MOST_NAMED:
        stations = say(
            "{stations} ({names})", stations=stations, names=listed(site["name"] for site in opened)
        )
    hours, people, radius = (
        readable(result["expectedSaving"] / HOUR),
        result["newlyCovered"],
        result["radiusMetres"],
    )
    if "period" in result:
        sentences = [
            say(
                "Open {stations}, to save an expected {hours} passenger-hours from {period} and bring "
                "{people:,.0f} more people within {radius:g} m of a station.",
                stations=stations,
                hours=hours,
                period=period_words(result["period"]),
                people=people,
                radius=radius,
            )
        ]
    else:
        sentences = [
            say(
                "Open {stations}, to save an expected {hours} passenger-hours and bring {people:,.0f} more "
                "people within {radius:g} m of a station.",
                stations=stations,
                hours=hours,
                people=people,
                radius=radius,
            )
        ]
    saved = result["ridden"]["hoursSaved"] if "ridden" in result else 0
    if saved > 0:
        sentences.append(say("Ridden from door to door, it saves {saved} hours.", saved=readable(saved)))
    return " ".join(sentences)


def figures(result: Result, opened: list[Result]) -> list[tuple[str, str]]:
    shown = [
        (
            say("New stations"),
            say(
                "{opened} of at most {station_limit}",
                opened=len(opened),
                station_limit=result["stationLimit"],
            ),
        )
    ]
    if ridden := result.get("ridden"):
        shown.append((say("Hours saved when ridden"), readable(ridden["hoursSaved"])))
    shown += [
        (say("Hours saved by the model, expected"), readable(result["expectedSaving"] / HOUR)),
        (say("Hours saved by the model, at worst"), readable(result["worstSaving"] / HOUR)),
        (say("People newly covered"), number(result["newlyCovered"], ",.0f")),
    ]
    if result.get("valueOfTime"):
        worth = result["expectedSaving"] / HOUR * result["valueOfTime"]
        shown.append(
            (say("Worth of the expected saving / cost"), f"{readable(worth)} / {readable(result['cost'])}")
        )
    return shown


def basis(result: Result) -> str:
    """How good the plan is known to be, within what, and how its trips were counted."""
    candidates = counted(len(result["candidates"]), "candidate")
    if "streets" in result:
        within = say(
            "That is among {candidates}, for the time saved in walking along the streets to the nearest "
            "station, less the delay to through riders.",
            candidates=candidates,
        )
    else:
        within = say(
            "That is among {candidates}, for the time saved in walking straight to the nearest station, "
            "less the delay to through riders.",
            candidates=candidates,
        )
    parts = [standing(result), within, *_beyond_the_map(result), _trip_rates(result)]
    if left_out := result.get("candidatesLeftOut"):
        parts.append(
            say(
                "Other sites along the line ({left_out:,}) lack the zones or the riders to be judged by.",
                left_out=left_out,
            )
        )
    return " ".join(part for part in parts if part)


def _trip_rates(result: Result) -> str:
    rates = result.get("tripRates")
    if not rates or rates["source"] == "assumed":
        return say("Each resident counts as one trip; trips_per_resident sets another rate.")
    trips = readable(1000 * rates["perResident"])
    basis = (
        say("as given")
        if rates["source"] == "given"
        else say("as the assignment finds around today's stations")
    )
    if rates["perJob"]:
        return say(
            "A thousand residents near a station make {trips} trips on the line, and a thousand jobs "
            "{per_job}, {basis}.",
            trips=trips,
            per_job=readable(1000 * rates["perJob"]),
            basis=basis,
        )
    return say(
        "A thousand residents near a station make {trips} trips on the line, {basis}.",
        trips=trips,
        basis=basis,
    )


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
    return say(
        "Riders are worse off than today: ridden, they lose {hours_saved} hours in all.",
        hours_saved=readable(-ridden["hoursSaved"]),
    )


def _partial_zones(result: Result, opened: list[Result]) -> str:
    beyond = result.get("stationsBeyondZones")
    demand = result.get("demand")
    if not (beyond and demand and demand["between"] == "zones"):
        return ""
    words = say(
        "{beyond} of today's {existing} stations have no zone within {radius_metres:g} m. Their riders "
        "may be missing from the demand, and would be delayed too.",
        beyond=len(beyond),
        existing=len(result["existing"]),
        radius_metres=result["radiusMetres"],
    )
    if not opened:
        return words
    least = min(break_even(site) or float("inf") for site in opened)
    if least == float("inf"):
        return words
    if len(opened) == 1:
        warning = say(
            "The new station saves nothing once {least:,.0f} ride through it. Set through_riders from "
            "counts.",
            least=least,
        )
    else:
        warning = say(
            "The weakest new station saves nothing once {least:,.0f} ride through it. Set "
            "through_riders from counts.",
            least=least,
        )
    return f"{words} {warning}"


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
    return say(
        "The study gives {given:,.0f} through riders a site, where the assignment has {assigned:,.0f}. "
        "They should be for {period}.",
        given=given / len(sites),
        assigned=assigned / len(sites),
        period=period_words(result["period"]),
    )


def _beside_ride(result: Result) -> str:
    ridden = result.get("ridden")
    if not ridden:
        return ""
    sentences = []
    if result["demand"]["between"] == "stops":
        sentences.append(
            say("Trips between stops have no walk to save, so the ride estimates as many between the zones.")
        )
    claimed = result["expectedSaving"] / HOUR
    if not _are_of_one_order(claimed, ridden["hoursSaved"]):
        sentences.append(
            say(
                "The model expects to save {claimed} hours, and riding the plan saves {hours_saved}.",
                claimed=readable(claimed),
                hours_saved=readable(ridden["hoursSaved"]),
            )
        )
        sentences.append(_why_apart(result))
    return " ".join(sentences)


def _why_apart(result: Result) -> str:
    if result["tripRates"]["source"] != "assignment":
        return say("The model's trip rate is not taken from the demand that was ridden.")
    return say(
        "The model has every zone use the line at one rate, and walk to its nearest station. Riders "
        "also choose other routes and stations, by where they are going, and may make or miss a change."
    )


def _are_of_one_order(first: float, second: float) -> bool:
    return first / _FAR_APART <= second <= first * _FAR_APART


def _beyond_the_map(result: Result) -> list[str]:
    streets = result.get("streets", {})
    sentences = []
    if off_map := streets.get("zonesOffMap"):
        sentences.append(
            say(
                "From {zones} off the map, walks are straight lines plus a quarter.",
                zones=counted(off_map, "zone"),
            )
        )
    if cut_off := streets.get("zonesCutOff"):
        sentences.append(
            say(
                "From {zones} the map has no way to any of today's stations, "
                "so that walk is taken as a straight line plus a quarter.",
                zones=counted(cut_off, "zone"),
            )
        )
    return sentences
