"""Asking for journeys."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.terminal import (
    JsonOption,
    NameArgument,
    StoreOption,
    out,
    plain,
    print_json,
    progress_bar,
    waiting,
    warn,
)

if TYPE_CHECKING:
    from routing import Router


def _limit(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Limits")


def _colony(text: str, default: str) -> Any:
    return typer.Option(help=text, show_default=default, rich_help_panel="The ant colony")


_PLACE = "A stop's id, its name, or lat,lon."
Time = Annotated[
    str | None, typer.Option(help="Leave at, like 2024-05-17T08:30, in local time.", show_default="now")
]
Criteria = Annotated[
    str, typer.Option(help="Up to four of time, fare, changes and a link table's own columns.")
]
MaxTransfers = Annotated[int | None, _limit("Rides less one.")]
MaxTravelTime = Annotated[int | None, _limit("Seconds from --time to the latest arrival.")]
MaxFare = Annotated[float | None, _limit("The most to pay.")]
Timeout = Annotated[float, _limit("Seconds after which to show what has been found.")]
MaxLabels = Annotated[int | None, _limit("Likewise, the most partial journeys to hold.")]
Ants = Annotated[int | None, _colony("How many.", "40")]
Iterations = Annotated[int | None, _colony("How often each sets out.", "1000 on links, 100 on a timetable")]
Alpha = Annotated[float | None, _colony("How much pheromone counts.", "1")]
Beta = Annotated[float | None, _colony("How much visibility counts.", "1")]
Rho = Annotated[float | None, _colony("How fast pheromone changes.", "0.05")]
Seed = Annotated[int | None, _colony("The same seed gives the same answer.", "0")]

COMPILING = "Working. The first query on a machine also compiles the search, which takes up to a minute."


def route(
    context: typer.Context,
    name: NameArgument,
    from_place: Annotated[str, typer.Argument(metavar="FROM", help=_PLACE)],
    to_place: Annotated[str, typer.Argument(metavar="TO", help=_PLACE)],
    time: Time = None,
    criteria: Criteria = "time,fare,changes",
    method: Annotated[
        str, typer.Option(help="exact, ants (a heuristic) or epsilon (small link networks).")
    ] = "exact",
    max_transfers: MaxTransfers = None,
    max_travel_time: MaxTravelTime = None,
    max_fare: MaxFare = None,
    timeout: Timeout = 60,
    max_labels: MaxLabels = None,
    ants: Ants = None,
    iterations: Iterations = None,
    alpha: Alpha = None,
    beta: Beta = None,
    rho: Rho = None,
    seed: Seed = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show every journey worth choosing between two places."""
    from service.cli.choices import print_choices
    from service.queries import query_from

    query = query_from(context.params)
    with waiting(COMPILING):
        plan = _router(store, name).plan(query)
    if not plan["complete"]:
        warn("The search was cut short, so there may be better journeys. Raise --timeout, or ask for less.")
    if as_json:
        print_json(plan)
    elif plan["itineraries"]:
        print_choices(plan)
    else:
        out.print(plain(f"No journey. {plan['reason']}"))


def compare_methods(
    context: typer.Context,
    name: NameArgument,
    from_place: Annotated[
        str, typer.Argument(metavar="[FROM]", help="Without places, pairs are drawn by seed.")
    ] = "",
    to_place: Annotated[str, typer.Argument(metavar="[TO]", help=_PLACE)] = "",
    time: Time = None,
    criteria: Criteria = "time,fare,changes",
    methods: Annotated[
        str | None, typer.Option(help="Like exact,ants.", show_default="all that apply")
    ] = None,
    pairs: Annotated[int, typer.Option(min=1, max=1000, help="How many to draw.")] = 4,
    plot: Annotated[Path, typer.Option(help="Where to draw the fronts: PNG, SVG or PDF.")] = Path(
        "fronts.png"
    ),
    max_transfers: MaxTransfers = None,
    max_travel_time: MaxTravelTime = None,
    max_fare: MaxFare = None,
    timeout: Timeout = 60,
    ants: Ants = None,
    iterations: Iterations = None,
    alpha: Alpha = None,
    beta: Beta = None,
    rho: Rho = None,
    seed: Seed = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Measure each method's front against the best one known, and plot them."""
    from routing.query import listed
    from routing.warm import warm_up
    from service import comparison, front_plot
    from service.cli.choices import print_comparisons
    from service.queries import query_from

    if bool(from_place) != bool(to_place):
        raise typer.BadParameter("give both places, or neither")
    front_plot.check_path(plot)
    query = query_from(context.params)
    with waiting(COMPILING):
        router = _router(store, name)
        warm_up()
    queries = [query] if from_place else comparison.draw_queries(router, query, pairs)
    with progress_bar() as show:
        compared, skipped = comparison.compare_methods(router, queries, listed(methods or ""), show)
    for reason in skipped:
        warn(reason)
    front_plot.draw(compared, plot)
    if as_json:
        print_json({"comparisons": compared, "plot": str(plot)})
    else:
        print_comparisons(compared)
        out.print(f"\nThe fronts are drawn in {plot}")


def _router(store: str | None, name: str) -> "Router":
    from graph import open_store
    from routing import open_router

    with open_store(store) as opened:
        return open_router(opened, name)
