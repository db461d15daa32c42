"""Itineraries, and the scores of methods, as tables for a terminal."""

from datetime import date, datetime
from typing import TYPE_CHECKING

from rich import box
from rich.table import Column, Table

from graph.support.money import decimals
from routing import Itinerary, Leg, Plan
from service.cli.directions import direction, length
from service.cli.terminal import out, plain
from service.networks.legs import is_on_streets

if TYPE_CHECKING:
    from service.analysis.methods.scores import QueryScores, Score

_ON_STREETS = {"WALK": "walk", "BIKE": "cycle", "CAR": "drive", "TAXI": "taxi"}


def print_itineraries(plan: Plan, with_steps: bool = False) -> None:
    first = plan["itineraries"][0]
    day = first.get("startTime", "")[:10]  # a link network has none
    title = f"{first['legs'][0]['from']['name']} to {first['legs'][-1]['to']['name']}"
    headings = ["Takes", "Fare", "Changes", *first.get("totals", ())]
    if day:
        title += f", {day}"
        headings = ["Leave", "Arrive", *headings]

    figures = (Column(plain(heading), no_wrap=True) for heading in headings)
    table = Table(*figures, "Journey", box=box.HORIZONTALS, show_lines=True, show_edge=False, pad_edge=False)
    for itinerary in plan["itineraries"]:
        table.add_row(*_figures(itinerary, day), plain(_journey(itinerary, day, with_steps)))
    out.print(plain(title), style="bold", end="\n\n")
    out.print(table)
    if plan["complete"] and not plan["exact"]:
        out.print("\nThese are what the ants found. There may be better journeys.")
    if "attribution" in plan:
        out.print(f"\nStreets {plan['attribution']}")


def print_scores(comparisons: "list[QueryScores]") -> None:
    headings = ("Points", "NNS", "ER", "SM", "Hypervolume", "Seconds")
    figures = (Column(heading, justify="right") for heading in headings)
    table = Table("Query", "Method", *figures, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for compared in comparisons:
        query = plain(f"{compared['fromPlace']} to {compared['toPlace']}")
        if not compared["exactReference"]:
            query += " *"
        for row, score in enumerate(compared["methods"]):
            table.add_row(query if row == 0 else "", *_score_cells(score))
    out.print(table)
    if not all(compared["exactReference"] for compared in comparisons):
        out.print("* No exact method finished, so the reference is the best of what all found.")


def _score_cells(score: "Score") -> list[str]:
    return [
        score["method"] if score["complete"] else f"{score['method']} (cut short)",
        str(len(score["front"])),
        str(score["nns"]),
        f"{score['er']:.2f}",
        f"{score['sm']:.2f}",
        f"{score['hypervolume']:.2%}",
        f"{score['seconds']:.3f}",
    ]


def _figures(itinerary: Itinerary, day: str) -> list[str]:
    figures = []
    if day:
        figures += [_clock(itinerary["startTime"], day), _clock(itinerary["endTime"], day)]
    figures += [_span(itinerary), _fare(itinerary), str(itinerary["transfers"])]
    figures += map(str, itinerary.get("totals", {}).values())
    return figures


def _journey(itinerary: Itinerary, day: str, with_steps: bool) -> str:
    lines = []
    for leg in itinerary["legs"]:
        lines.append(_step(leg, day))
        if with_steps:
            lines += [f"  - {direction(step)}" for step in leg.get("steps", ())]
    if itinerary["tags"]:
        tags = ", ".join(itinerary["tags"]).replace("-", " ")
        lines.append(f"({tags})")
    return "\n".join(lines)


def _step(leg: Leg, day: str) -> str:
    notes = ""
    if is_on_streets(leg):
        how = f"{_ON_STREETS[leg['mode']]} {_span(leg)}"
        notes = _street_notes(leg)
    else:
        line = leg.get("routeShortName") or leg.get("routeLongName") or ""
        seated = "stay on as" if leg.get("interlineWithPreviousLeg") else ""
        how = f"{seated} {leg['mode'].lower().replace('_', ' ')} {line}"
    leaves = _clock(leg["startTime"], day) if day else ""
    return f"{leaves} {how.strip()} to {leg['to']['name']}{notes}".strip()


def _street_notes(leg: Leg) -> str:
    """Without a map there are none, since every walk is a straight line."""
    notes = []
    metres = leg.get("distance")
    if metres and "steps" in leg:
        notes.append(length(metres))
    elif metres and leg.get("straightLine"):
        notes.append(f"{length(metres)} in a straight line")
    if "currency" in leg:
        price = _money(leg["cost"], leg["currency"]) if leg["cost"] else "free"
        notes.append(f"parking {price}" if leg["mode"] == "CAR" else price)
    return f" ({', '.join(notes)})" if notes else ""


def _clock(time: str, day: str) -> str:
    days = (date.fromisoformat(time[:10]) - date.fromisoformat(day)).days
    clock = time[11:16]
    return f"{clock}{days:+}d" if days else clock


def _span(part: Itinerary | Leg) -> str:
    """The minutes between its clock times as they are shown, without seconds. The page counts likewise."""
    seconds = part["duration"]
    if "startTime" in part:
        minutes = _minute(part["endTime"]) - _minute(part["startTime"])
    else:
        minutes = int(seconds / 60 + 0.5) if seconds >= 60 else 0
    if seconds and not minutes:
        return f"{int(seconds + 0.5)} s"
    hours, minutes = divmod(minutes, 60)
    return f"{hours} h {minutes:02}" if hours else f"{minutes} min"


def _minute(time: str) -> int:
    return int(datetime.fromisoformat(time).timestamp() // 60)


def _fare(itinerary: Itinerary) -> str:
    fare = itinerary["fare"]
    if fare is None:
        return "unknown"
    if not fare["currency"]:
        # A link table may leave its costs out, so its 0 does not mean free.
        return "free" if not fare["amount"] and "startTime" in itinerary else str(fare["amount"])
    return _money(fare["amount"], fare["currency"])


def _money(amount: float, currency: str) -> str:
    return f"{amount:.{decimals(currency)}f} {currency}"
