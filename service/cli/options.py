"""The options that the commands which search have in common. Their names are those of `Query`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from routing import Router

COMPILING = "Working. The first query on a machine also compiles the search, which can take a minute."
PLACE = "A stop's id, its name, or lat,lon; with a map, also an address or a named place."


def _option(panel: str, text: str, *names: str, default: str | bool = True) -> Any:
    return typer.Option(*names, help=text, show_default=default, rich_help_panel=panel)


Time = Annotated[
    str | None,
    typer.Option(help="Local, like 8:30, 'tomorrow 9am' or 2024-05-17T08:30.", show_default="now"),
]
Criteria = Annotated[
    str, typer.Option(help="Up to four of time, fare, changes and a link table's own columns.")
]

MaxTransfers = Annotated[int | None, _option("Limits", "Rides less one.")]
MaxTravelTime = Annotated[int | None, _option("Limits", "Seconds from --time.")]
MaxFare = Annotated[float | None, _option("Limits", "The most to pay.")]
Timeout = Annotated[float, _option("Limits", "Seconds after which a search is cut short.")]
MaxLabels = Annotated[int | None, _option("Limits", "Likewise, the most partial journeys to hold.")]

TransitModes = Annotated[str | None, _option("The rider", "Only these modes, like bus,subway.")]
BannedRoutes = Annotated[str | None, _option("The rider", "Ids or short names, with commas between.")]
Wheelchair = Annotated[
    bool, _option("The rider", "Leave out what is marked as not accessible.", "--wheelchair")
]
MaxWalkTime = Annotated[int, _option("The rider", "Seconds to or from a lat,lon place.")]
WalkSpeed = Annotated[float, _option("The rider", "Metres a second, on those walks.")]
RiderCategory = Annotated[str | None, _option("The rider", "In Fares v2.")]
FareMedia = Annotated[str | None, _option("The rider", "In Fares v2: what they can pay with.")]

_STREETS = "On the streets of a map"
PreTransitModes = Annotated[
    str | None, _option(_STREETS, "To the first stop: any of walk,bike,car_parking,taxi.", default="walk")
]
PostTransitModes = Annotated[str | None, _option(_STREETS, "Likewise, from the last stop.", default="walk")]
DirectModes = Annotated[
    str | None, _option(_STREETS, "For the whole way: those, and car. '' for none.", default="walk")
]
MaxPreTransitTime = Annotated[
    int | None, _option(_STREETS, "Seconds to the first stop.", default="1200 on wheels")
]
MaxPostTransitTime = Annotated[
    int | None, _option(_STREETS, "Seconds from the last stop.", default="1200 on wheels")
]
MaxDirectTime = Annotated[
    int | None, _option(_STREETS, "Seconds for the whole way.", default="3600 on foot, 7200 on wheels")
]
RequireBikeTransport = Annotated[
    bool, _option(_STREETS, "Ride only the trips that take a bicycle aboard.", "--require-bike-transport")
]
Prefer = Annotated[str, _option(_STREETS, "Which streets a bicycle takes: fastest or quiet.")]
Direct = Annotated[bool, _option(_STREETS, "Only the whole way, in each of --direct-modes.", "--direct")]
Steps = Annotated[bool, _option(_STREETS, "Show each turn.", "--steps")]

Ants = Annotated[int | None, _option("The ant colony", "How many.", default="40")]
Iterations = Annotated[
    int | None, _option("The ant colony", "How often each sets out.", default="1000 on links, else 100")
]
Alpha = Annotated[float | None, _option("The ant colony", "How much pheromone counts.", default="1")]
Beta = Annotated[float | None, _option("The ant colony", "How much visibility counts.", default="1")]
Rho = Annotated[float | None, _option("The ant colony", "How fast pheromone changes.", default="0.05")]
Seed = Annotated[int | None, _option("The ant colony", "The same seed gives the same answer.", default="0")]


def router_for(store: str | None, name: str) -> "Router":
    from graph import open_store
    from routing import open_router

    with open_store(store) as opened:
        return open_router(opened, name)
