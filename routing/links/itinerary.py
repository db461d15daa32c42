"""From journeys' links to their itineraries."""

from typing import Any

import numpy as np

from graph.support.jit import Ints, Longs
from routing.api.answer import Itinerary, Leg
from routing.api.polyline import straight_through
from routing.compiled.bundle import Bundle
from routing.links.directions import Directions
from routing.links.kernels.arrays import BETWEEN_MODES, FARE, TIME, WITHIN_MODE, Graph
from routing.places.stops import Places


class ItineraryBuilder:
    def __init__(self, bundle: Bundle, places: Places) -> None:
        self._graph = bundle.get("graph", Graph)
        self._directions = Directions(self._graph)
        self._places = places
        self._routes = bundle.facts["routes"]
        self._measures = bundle.facts["measures"]
        self._scales = bundle.facts["scales"]

    def itineraries(self, journeys: list[Ints]) -> list[Itinerary]:
        """By time. A front can have a thousand journeys, so the sums are done for all of them at once."""
        graph = self._graph
        links = np.concatenate(journeys)
        firsts = np.cumsum([0, *map(len, journeys[:-1])])
        starts_leg = np.diff(graph.link_route[links], prepend=-1) != 0
        starts_leg[firsts] = True
        leg_starts = np.flatnonzero(starts_leg)
        first_legs = np.searchsorted(leg_starts, firsts)

        rides = np.add.reduceat(graph.arc_amounts[graph.link_arc[links]], leg_starts)
        modes = graph.route_mode[graph.link_route[links[leg_starts]]]
        changes_mode = np.diff(modes, prepend=-1) != 0
        penalties = graph.change_amounts[np.where(changes_mode, BETWEEN_MODES, WITHIN_MODE)]
        penalties[first_legs] = 0
        totals = np.add.reduceat(rides + penalties, first_legs)

        legs = self._legs(links, leg_starts.tolist(), self._amounts(rides, TIME), self._amounts(rides, FARE))
        bounds = [*first_legs.tolist(), len(legs)]
        order = np.lexsort(totals.T[::-1])
        times, fares, changes, mode_changes, *measures = (
            self._amounts(totals[order], column) for column in range(totals.shape[1])
        )
        itineraries: list[Itinerary] = [
            {
                "duration": times[place],
                "transfers": changes[place],
                "modeChanges": mode_changes[place],
                "fare": {"amount": fares[place], "currency": None, "tickets": []},
                "tags": [],
                "legs": legs[bounds[journey] : bounds[journey + 1]],
            }
            for place, journey in enumerate(order.tolist())
        ]
        for itinerary, values in zip(itineraries, zip(*measures, strict=True), strict=False):
            itinerary["totals"] = dict(zip(self._measures, values, strict=True))
        return itineraries

    def _legs(self, links: Ints, starts: list[int], times: list[float], costs: list[float]) -> list[Leg]:
        """Journeys that take the same leg share one dict."""
        graph = self._graph
        ridden = links.tolist()
        origins = graph.link_origin[links].tolist()
        stops = graph.link_stop[links].tolist()
        routes = graph.link_route[links].tolist()
        places = {stop: self._places.describe(stop) for stop in {*origins, *stops}}
        made: dict[tuple[int, ...], Any] = {}
        legs = []
        for start, end, time, cost in zip(starts, [*starts[1:], len(links)], times, costs, strict=True):
            key = tuple(ridden[start:end])
            if key not in made:
                passed = [places[stop] for stop in (origins[start], *stops[start:end])]
                made[key] = {
                    **self._routes[routes[start]],
                    "from": passed[0],
                    "to": passed[-1],
                    "duration": time,
                    "cost": cost,
                    "intermediateStops": passed[1:-1],
                    "legGeometry": straight_through(passed),
                }
                if made[key]["routeShortName"] and (headsign := self._headsign(key[-1])):
                    made[key]["headsign"] = headsign
            legs.append(made[key])
        return legs

    def _headsign(self, link: int) -> str:
        ends = self._directions.ends_beyond(link)
        return " / ".join(self._places.describe(stop)["name"] for stop in ends)

    def _amounts(self, scaled: Longs, column: int) -> list[Any]:
        """Whole numbers stay whole."""
        amounts = scaled[:, column]
        if self._scales[column] != 1:
            amounts = amounts / self._scales[column]
        return list(amounts.tolist())
