"""From journeys' links to their itineraries."""

from typing import Any, cast

import numpy as np

from routing.answer import Itinerary, Leg
from routing.bundle import Bundle
from routing.jit import Ints
from routing.links.kernels.arrays import CHANGES, FARE, MODE_CHANGES, TIME, Graph
from routing.places import Places
from routing.polyline import straight_through


class Narrator:
    def __init__(self, bundle: Bundle, places: Places) -> None:
        self._graph, self._places = bundle.get("graph", Graph), places
        self._routes, self._measures, self._scales = (
            bundle.facts[name] for name in ("routes", "measures", "scales")
        )

    def itineraries(self, journeys: list[Ints]) -> list[Itinerary]:
        """By time. A front can have a thousand journeys, so the sums are done for all of them at once."""
        graph, links = self._graph, np.concatenate(journeys)
        firsts = np.cumsum([0, *map(len, journeys[:-1])])
        starts_leg = np.diff(graph.link_route[links], prepend=-1) != 0
        starts_leg[firsts] = True
        leg_starts = np.flatnonzero(starts_leg)
        first_legs = np.searchsorted(leg_starts, firsts)

        rides = np.add.reduceat(graph.arc_amounts[graph.link_arc[links]], leg_starts)
        modes = graph.route_mode[graph.link_route[links[leg_starts]]]
        changes = graph.change_amounts[(np.diff(modes, prepend=-1) != 0).astype(int)]
        changes[first_legs] = 0
        totals = np.add.reduceat(rides + changes, first_legs)

        legs = self._legs(links, leg_starts.tolist(), rides[:, TIME].tolist(), rides[:, FARE].tolist())
        bounds, rows = [*first_legs.tolist(), len(legs)], totals.tolist()
        order = sorted(range(len(rows)), key=rows.__getitem__)
        return [self._itinerary(rows[index], legs[bounds[index] : bounds[index + 1]]) for index in order]

    def _itinerary(self, totals: list[int], legs: list[Leg]) -> Itinerary:
        itinerary: Itinerary = {
            "duration": self._amount(TIME, totals[TIME]),
            "transfers": totals[CHANGES],
            "modeChanges": totals[MODE_CHANGES],
            "fare": {"amount": self._amount(FARE, totals[FARE]), "currency": None, "tickets": []},
            "tags": [],
            "legs": legs,
        }
        if self._measures:
            columns = enumerate(self._measures, MODE_CHANGES + 1)
            itinerary["totals"] = {name: self._amount(column, totals[column]) for column, name in columns}
        return itinerary

    def _legs(self, links: Ints, starts: list[int], times: list[int], costs: list[int]) -> list[Leg]:
        """Journeys that take the same leg share one dict."""
        graph, ridden = self._graph, links.tolist()
        origins, stops, routes = (
            column[links].tolist() for column in (graph.link_origin, graph.link_stop, graph.link_route)
        )
        places = {stop: self._places.describe(stop) for stop in {*origins, *stops}}
        made: dict[tuple[int, ...], Leg] = {}
        legs = []
        for start, end, time, cost in zip(starts, [*starts[1:], len(links)], times, costs, strict=True):
            if (key := tuple(ridden[start:end])) not in made:
                passed = [places[stop] for stop in (origins[start], *stops[start:end])]
                details: dict[str, Any] = {
                    **self._routes[routes[start]],
                    "from": passed[0],
                    "to": passed[-1],
                    "duration": self._amount(TIME, time),
                    "cost": self._amount(FARE, cost),
                    "intermediateStops": passed[1:-1],
                    "legGeometry": straight_through(passed),
                }
                made[key] = cast(Leg, details)
            legs.append(made[key])
        return legs

    def _amount(self, column: int, scaled: int) -> float:
        whole, rest = divmod(scaled, self._scales[column])
        return float(scaled / self._scales[column]) if rest else int(whole)
