"""Asking for journeys."""

from pathlib import Path
from typing import Annotated

import typer

from service.cli import options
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


def route(
    context: typer.Context,
    name: NameArgument,
    from_place: Annotated[str, typer.Argument(metavar="FROM", help=options.PLACE)],
    to_place: Annotated[str, typer.Argument(metavar="TO", help=options.PLACE)],
    time: options.Time = None,
    arrive_by: Annotated[
        bool, typer.Option("--arrive-by", help="Take --time as the latest arrival.")
    ] = False,
    search_window: Annotated[
        int | None, typer.Option(help="Also show those leaving within so many seconds.")
    ] = None,
    num_itineraries: Annotated[
        int | None, typer.Option(help="Show so many, thinning or looking further.", show_default="all")
    ] = None,
    via: Annotated[str | None, typer.Option(help="A stop at which the journey must call.")] = None,
    language: Annotated[
        str | None, typer.Option(help="For alerts, like fa.", show_default="the agency's")
    ] = None,
    criteria: options.Criteria = "time,fare,changes",
    changes: Annotated[str, typer.Option(help="Which count: vehicles or modes.")] = "vehicles",
    weights: Annotated[str | None, typer.Option(help="Rank by taste, like time:1,fare:3.")] = None,
    method: Annotated[
        str, typer.Option(help="exact, ants (a heuristic) or epsilon (small link networks).")
    ] = "exact",
    max_transfers: options.MaxTransfers = None,
    max_travel_time: options.MaxTravelTime = None,
    max_fare: options.MaxFare = None,
    timeout: options.Timeout = 60,
    max_labels: options.MaxLabels = None,
    transit_modes: options.TransitModes = None,
    banned_routes: options.BannedRoutes = None,
    wheelchair: options.Wheelchair = False,
    max_walk_time: options.MaxWalkTime = 900,
    walk_speed: options.WalkSpeed = 1.25,
    rider_category: options.RiderCategory = None,
    fare_media: options.FareMedia = None,
    pre_transit_modes: options.PreTransitModes = None,
    post_transit_modes: options.PostTransitModes = None,
    direct_modes: options.DirectModes = None,
    max_pre_transit_time: options.MaxPreTransitTime = None,
    max_post_transit_time: options.MaxPostTransitTime = None,
    max_direct_time: options.MaxDirectTime = None,
    require_bike_transport: options.RequireBikeTransport = False,
    prefer: options.Prefer = "fastest",
    direct: options.Direct = False,
    steps: options.Steps = False,
    ants: options.Ants = None,
    iterations: options.Iterations = None,
    alpha: options.Alpha = None,
    beta: options.Beta = None,
    rho: options.Rho = None,
    seed: options.Seed = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show every journey worth choosing between two places."""
    from service.cli.itineraries import print_itineraries
    from service.networks.queries import query_from
    from service.runtime.lean import keep_pandas_out

    keep_pandas_out()
    query = query_from(context.params)
    with waiting(options.COMPILING):
        router = options.router_for(store, name)
        plan = router.direct(query) if direct else router.plan(query)
    if not plan["complete"]:
        warn("The search was cut short, so there may be better journeys. Raise --timeout, or ask for less.")
    if as_json:
        print_json(plan)
    elif plan["itineraries"]:
        print_itineraries(plan, steps)
        if steps and router.describe()["streetModes"] == ["WALK"]:
            warn("This network has no map, and so no turns to show. Load it with a .osm.pbf.")
        for each in plan.get("disruptions", ()):
            warn(": ".join(filter(None, (each["summary"], each["description"]))))
        for alert in plan.get("alerts", ()):
            warn(alert["headerText"])
    else:
        out.print(plain(f"No journey. {plan['reason']}"))


def compare_methods(
    context: typer.Context,
    name: NameArgument,
    from_place: Annotated[
        str, typer.Argument(metavar="[FROM]", help="Without places, pairs are drawn by seed.")
    ] = "",
    to_place: Annotated[str, typer.Argument(metavar="[TO]", help=options.PLACE)] = "",
    time: options.Time = None,
    criteria: options.Criteria = "time,fare,changes",
    methods: Annotated[
        str | None, typer.Option(help="Like exact,ants.", show_default="all that apply")
    ] = None,
    pairs: Annotated[int, typer.Option(min=1, max=1000, help="How many to draw.")] = 4,
    plot: Annotated[Path, typer.Option(help="Where to draw the fronts: PNG, SVG or PDF.")] = Path(
        "fronts.png"
    ),
    max_transfers: options.MaxTransfers = None,
    max_travel_time: options.MaxTravelTime = None,
    max_fare: options.MaxFare = None,
    timeout: options.Timeout = 60,
    ants: options.Ants = None,
    iterations: options.Iterations = None,
    alpha: options.Alpha = None,
    beta: options.Beta = None,
    rho: options.Rho = None,
    seed: options.Seed = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Measure each method's front against the best one known, and plot them."""
    from routing.api.query import listed
    from routing.warm import warm_up, warm_up_streets
    from service.analysis.methods import scores
    from service.analysis.methods.plot import check_plot_path, draw_fronts
    from service.cli.itineraries import print_scores
    from service.networks.queries import query_from

    if bool(from_place) != bool(to_place):
        raise typer.BadParameter("give both places, or neither")
    check_plot_path(plot)
    query = query_from(context.params)
    with waiting(options.COMPILING):
        router = options.router_for(store, name)
        warm_up()
        if router.version and router.version.counts.get("maps"):
            warm_up_streets()
    queries = [query] if from_place else scores.draw_queries(router, query, pairs)
    with progress_bar() as show:
        compared, skipped = scores.compare_methods(router, queries, listed(methods or ""), show)
    for reason in skipped:
        warn(reason)
    draw_fronts(compared, plot)
    if as_json:
        print_json({"comparisons": compared, "plot": str(plot)})
    else:
        print_scores(compared)
        out.print(f"\nThe fronts are drawn in {plot}")
