"""Asking for journeys."""

from typing import TYPE_CHECKING, Annotated

import typer

from service.cli.terminal import JsonOption, NameArgument, StoreOption, out, plain, print_json, waiting, warn

if TYPE_CHECKING:
    from routing import Itinerary, Leg, Plan


def route(
    name: NameArgument,
    from_place: Annotated[str, typer.Argument(metavar="FROM", help="A stop's id, its name, or lat,lon.")],
    to_place: Annotated[str, typer.Argument(metavar="TO", help="Likewise.")],
    time: Annotated[
        str | None, typer.Option(help="Leave at, like 2024-05-17T08:30, in local time.", show_default="now")
    ] = None,
    max_transfers: Annotated[int | None, typer.Option(help="Rides less one.", show_default="7")] = None,
    max_travel_time: Annotated[
        int | None, typer.Option(help="Seconds from --time to the latest arrival.")
    ] = None,
    criteria: Annotated[str, typer.Option(help="What the journeys are compared on.")] = "time,fare,changes",
    timeout: Annotated[float, typer.Option(help="Seconds after which to show what has been found.")] = 60,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show every journey worth choosing between two places."""
    from graph import open_store
    from routing import Query, open_router
    from routing.query import parse_time

    query = Query(
        from_place,
        to_place,
        parse_time(time) if time else None,
        max_transfers=max_transfers,
        max_travel_time=max_travel_time,
        criteria=tuple(criteria.replace(",", " ").split()),
        timeout=timeout,
    )
    with waiting("Working. The first query on a machine also compiles the search, in about half a minute."):
        with open_store(store) as opened:
            router = open_router(opened, name)
        plan = router.plan(query)
    if not plan["complete"]:
        warn("The search was cut short, so there may be better journeys. Raise --timeout, or ask for less.")
    if as_json:
        print_json(plan)
    elif plan["itineraries"]:
        _print_choices(plan)
    else:
        out.print(plain(f"No journey. {plan['reason']}"))


def _print_choices(plan: "Plan") -> None:
    from rich import box
    from rich.table import Column, Table

    first = plan["itineraries"][0]
    day = first["startTime"][:10]
    figures = (Column(heading, no_wrap=True) for heading in ("Leave", "Arrive", "Takes", "Fare", "Changes"))
    table = Table(*figures, "Journey", box=box.HORIZONTALS, show_lines=True, show_edge=False, pad_edge=False)
    for itinerary in plan["itineraries"]:
        steps = [_step(leg, day) for leg in itinerary["legs"]]
        tags = [f"({', '.join(itinerary['tags']).replace('-', ' ')})"] if itinerary["tags"] else []
        table.add_row(
            _clock(itinerary["startTime"], day),
            _clock(itinerary["endTime"], day),
            _span(itinerary["duration"]),
            _fare(itinerary),
            str(itinerary["transfers"]),
            plain("\n".join(steps + tags)),
        )
    out.print(
        plain(f"{first['legs'][0]['from']['name']} to {first['legs'][-1]['to']['name']}, {day}\n"),
        style="bold",
    )
    out.print(table)


def _step(leg: "Leg", day: str) -> str:
    if leg["mode"] == "WALK":
        how = f"walk {_span(leg['duration'])}"
    else:
        line = leg.get("routeShortName") or leg.get("routeLongName") or ""
        seated = "stay on as" if leg.get("interlineWithPreviousLeg") else ""
        how = f"{seated} {leg['mode'].lower().replace('_', ' ')} {line}"
    return f"{_clock(leg['startTime'], day)} {how.strip()} to {leg['to']['name']}"


def _clock(time: str, day: str) -> str:
    from datetime import date

    days = (date.fromisoformat(time[:10]) - date.fromisoformat(day)).days
    return time[11:16] + (f"{days:+}d" if days else "")


def _span(seconds: float) -> str:
    hours, minutes = divmod(max(1, round(seconds / 60)), 60)
    return f"{hours} h {minutes:02}" if hours else f"{minutes} min"


def _fare(itinerary: "Itinerary") -> str:
    from graph.money import decimals

    fare = itinerary["fare"]
    return (
        f"{fare['amount']:.{decimals(fare['currency'])}f} {fare['currency'] or ''}".strip()
        if fare
        else "unknown"
    )
