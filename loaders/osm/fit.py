"""How well a map serves a network's stops."""

import numpy as np

from graph import Network
from graph.model.stops import stop_arrays
from graph.model.streets.stops import compile_map, compile_travel, link_stops
from graph.support.jit import Flags, Floats
from loaders.report import EXAMPLES, LoadError, Report, quoted

FAR_FROM_A_STREET = 100  # metres


def check_fit(network: Network, report: Report, is_kept: bool) -> None:
    """Refuse a map of somewhere else, and count the stops that it does little for."""
    street_map = compile_map(network)
    if street_map is None or not len(network["stops"]):
        return
    name = ", ".join(network["maps"]["name"].to_pylist())
    stops = stop_arrays(network)
    is_used = (stops.is_platform | stops.is_entrance) & ~np.isnan(stops.lats)
    linked = link_stops(network, compile_travel(network, street_map, "walk"), "walk")
    if linked.is_off_map[is_used].all():
        streets = _around(*street_map.graph.points.T)
        own = _around(stops.lats[is_used], stops.lons[is_used])
        advice = (
            "Load another map with it, or drop this one with --no-map."
            if is_kept
            else "Give a map of their area."
        )
        raise LoadError(
            f"{name} does not overlap the network: its streets {streets}, and the stops {own}. {advice}"
        )

    gaps = np.full(len(stops.lats), np.inf)
    np.minimum.at(gaps, linked.links["place"], linked.links["gap"])
    is_far = is_used & ~linked.is_off_map & (gaps > FAR_FROM_A_STREET)
    total = int(is_used.sum())
    for chosen, cause in (
        (is_used & linked.is_off_map, "off the map, so that walks there are straight lines"),
        (is_far, f"over {FAR_FROM_A_STREET} m from any street"),
    ):
        if chosen.any():
            verb = "is" if chosen.sum() == 1 else "are"
            report.add(
                name, f"{chosen.sum():,} of {total:,} stops {verb} {cause}: {_examples(network, chosen)}"
            )


def _around(lats: Floats, lons: Floats) -> str:
    return f"lie around {np.median(lats):.3f},{np.median(lons):.3f}" if len(lats) else "have no lat and lon"


def _examples(network: Network, chosen: Flags) -> str:
    rows = network["stops"].take(np.flatnonzero(chosen)[:EXAMPLES]).to_pylist()
    more = ", and more" if chosen.sum() > EXAMPLES else ""
    return ", ".join(f"{quoted(row['name'] or '')} ({quoted(row['id'])})" for row in rows) + more
