"""Journeys as tables for a terminal."""

from datetime import date
from typing import TYPE_CHECKING

from rich import box
from rich.table import Column, Table

from graph.support.money import decimals
from routing import Itinerary, Leg, Plan
from service.cli.terminal import out, plain

if TYPE_CHECKING:
    from service.analysis.methods.scores import Comparison


def print_choices(plan: Plan) -> None:
    first = plan["itineraries"][0]
    day = first.get("startTime", "")[:10]
    headings = [*(("Leave", "Arrive") if day else ()), "Takes", "Fare", "Changes", *first.get("totals", ())]
    figures = (Column(plain(heading), no_wrap=True) for heading in headings)
    table = Table(*figures, "Journey", box=box.HORIZONTALS, show_lines=True, show_edge=False, pad_edge=False)
    for itinerary in plan["itineraries"]:
        steps = [_step(leg, day) for leg in itinerary["legs"]]
        tags = [f"({', '.join(itinerary['tags']).replace('-', ' ')})"] if itinerary["tags"] else []
        table.add_row(
            *((_clock(itinerary["startTime"], day), _clock(itinerary["endTime"], day)) if day else ()),
            _span(itinerary["duration"]),
            _fare(itinerary),
            str(itinerary["transfers"]),
            *map(str, itinerary.get("totals", {}).values()),
            plain("\n".join(steps + tags)),
        )
    title = f"{first['legs'][0]['from']['name']} to {first['legs'][-1]['to']['name']}" + f", {day}" * bool(
        day
    )
    out.print(plain(title), style="bold", end="\n\n")
    out.print(table)
    if plan["complete"] and not plan["exact"]:
        out.print("\nThese are what the ants found. There may be better journeys.")


def print_comparisons(comparisons: "list[Comparison]") -> None:
    figures = (
        Column(heading, justify="right")
        for heading in ("Points", "NNS", "ER", "SM", "Hypervolume", "Seconds")
    )
    table = Table("Query", "Method", *figures, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for compared in comparisons:
        query = plain(f"{compared['fromPlace']} to {compared['toPlace']}") + " *" * (
            not compared["exactReference"]
        )
        for row, score in enumerate(compared["methods"]):
            table.add_row(
                "" if row else query,
                score["method"] + " (cut short)" * (not score["complete"]),
                *map(str, (len(score["front"]), score["nns"])),
                *(
                    f"{score['er']:.2f}",
                    f"{score['sm']:.2f}",
                    f"{score['hypervolume']:.2%}",
                    f"{score['seconds']:.3f}",
                ),
            )
    out.print(table)
    if not all(compared["exactReference"] for compared in comparisons):
        out.print("* No exact method finished, so the reference is the best of what all found.")


def _step(leg: Leg, day: str) -> str:
    if leg["mode"] == "WALK":
        how = f"walk {_span(leg['duration'])}"
    else:
        line = leg.get("routeShortName") or leg.get("routeLongName") or ""
        seated = "stay on as" if leg.get("interlineWithPreviousLeg") else ""
        how = f"{seated} {leg['mode'].lower().replace('_', ' ')} {line}"
    return f"{_clock(leg['startTime'], day) if day else ''} {how.strip()} to {leg['to']['name']}".strip()


def _clock(time: str, day: str) -> str:
    days = (date.fromisoformat(time[:10]) - date.fromisoformat(day)).days
    return time[11:16] + (f"{days:+}d" if days else "")


def _span(seconds: float) -> str:
    hours, minutes = divmod(max(1, round(seconds / 60)), 60)
    return f"{hours} h {minutes:02}" if hours else f"{minutes} min"


def _fare(itinerary: Itinerary) -> str:
    fare = itinerary["fare"]
    if fare is None:
        return "unknown"
    return (
        f"{fare['amount']:.{decimals(fare['currency'])}f} {fare['currency']}"
        if fare["currency"]
        else str(fare["amount"])
    )
