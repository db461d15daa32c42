"""Who gains, who loses and who is cut off."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from graph import Network
from graph.support.jit import Floats, Longs
from planning.inputs.ground import Row, described
from routing.results.one_to_all import TravelTimes

DURATION, TRANSFERS, FARE = range(3)
NOTICED = 30  # seconds: a smaller change is none
_MEASURES = ("travelTime", "transfers", "fare")
_PAIRS_LISTED = 20
_BANDS = np.array([-1_800, -600, -300, -120, -NOTICED, NOTICED, 120, 300, 600, 1_800])


class Pairs(NamedTuple):
    """Origins and destinations, along the last axis. Passengers are spread evenly over the departures."""

    origin: Longs
    target: Longs
    connected: Floats  # passengers who get there on both networks
    cut_off: Floats  # only on the base
    newly_connected: Floats
    unconnected: Floats
    means: Floats  # by network and measure, over the departures that have it on both; or NaN
    capped: Floats  # by network: the mean time, where no connection counts as the longest time allowed

    @classmethod
    def of(
        cls, origin: int, targets: Longs, passengers: Floats, found: Sequence[TravelTimes], longest: int
    ) -> Self:
        """`found` is by network, for those targets. Its fares may be for fewer departures."""
        base, scenario = found
        before = ~np.isnan(base.durations)
        after = ~np.isnan(scenario.durations)
        means = np.full((2, len(_MEASURES), len(targets)), np.nan)
        for measure, (first, second) in enumerate(zip(base, scenario, strict=True)):
            if first is not None and second is not None:
                means[:, measure] = _means_where_both_known(first, second)
        return cls(
            origin=np.full(len(targets), origin),
            target=targets,
            connected=passengers * (before & after).mean(axis=0),
            cut_off=passengers * (before & ~after).mean(axis=0),
            newly_connected=passengers * (~before & after).mean(axis=0),
            unconnected=passengers * (~before & ~after).mean(axis=0),
            means=means,
            capped=np.array([np.fmin(times.durations, longest).mean(axis=0) for times in found]),
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))

    @property
    def change(self) -> Floats:
        """By measure."""
        return np.asarray(np.nan_to_num(self.means[1] - self.means[0]))

    @property
    def passengers(self) -> Floats:
        return self.connected + self.cut_off + self.newly_connected + self.unconnected


def _means_where_both_known(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Over the departures."""
    known = ~np.isnan(first + second)
    count = known.sum(axis=0)
    with np.errstate(invalid="ignore"):
        return np.where(known, first, 0).sum(axis=0) / count, np.where(known, second, 0).sum(axis=0) / count


def before_and_after(base: float, scenario: float) -> dict[str, float]:
    return {"base": base, "scenario": scenario, "change": scenario - base}


def summarise_effects(networks: Sequence[Network], ends: list[Row], pairs: Pairs) -> dict[str, Any]:
    """The findings of a comparison's result. `ends` are the stops or zones that `pairs` index."""
    passengers = _passengers(pairs)
    total = passengers["total"]
    delay = pairs.change[DURATION]
    extra_fare = pairs.change[FARE]
    saved = -delay * pairs.connected
    return {
        "passengers": passengers,
        "shares": {group: count / total for group, count in passengers.items() if group != "total"},
        "cappedTime": before_and_after(*(pairs.capped @ pairs.passengers / total).tolist()),
        **{name: _mean(pairs, measure) for measure, name in enumerate(_MEASURES)},
        "hoursSaved": float(saved.sum() / 3600),
        "payMore": float(pairs.connected[extra_fare > 1e-9].sum()),
        "payLess": float(pairs.connected[extra_fare < -1e-9].sum()),
        "bands": _bands(pairs),
        "gainers": _greatest(pairs, ends, np.where(delay <= -NOTICED, saved, 0)),
        "losers": _greatest(pairs, ends, np.where(delay >= NOTICED, -saved, 0)),
        "cutOffPairs": _greatest(pairs, ends, pairs.cut_off),
        "stops": _by_stop(ends, pairs, saved),
        "links": _links(networks),
    }


def _passengers(pairs: Pairs) -> dict[str, float]:
    delay = pairs.change[DURATION]
    groups = {
        "gain": pairs.connected[delay <= -NOTICED].sum(),
        "lose": pairs.connected[delay >= NOTICED].sum(),
        "unchanged": pairs.connected[np.abs(delay) < NOTICED].sum(),
        "cutOff": pairs.cut_off.sum(),
        "newlyConnected": pairs.newly_connected.sum(),
        "neverConnected": pairs.unconnected.sum(),
    }
    return {"total": float(sum(groups.values()))} | {name: float(count) for name, count in groups.items()}


def _bands(pairs: Pairs) -> dict[str, list[float]]:
    """Passengers by their change in time. One that is on an edge goes in the band further from none."""
    delay = pairs.change[DURATION]
    band = np.searchsorted(_BANDS, delay + 1e-6 * np.sign(delay))
    passengers = np.bincount(band, pairs.connected, len(_BANDS) + 1)
    return {"edges": _BANDS.tolist(), "passengers": passengers.tolist()}


def _greatest(pairs: Pairs, stops: list[Row], weight: Floats) -> list[dict[str, Any]]:
    rows = np.flatnonzero(weight > 0)
    rows = rows[np.argsort(-weight[rows], kind="stable")[:_PAIRS_LISTED]]
    return [_pair(pairs, row, stops) for row in rows.tolist()]


def _mean(pairs: Pairs, measure: int) -> dict[str, float] | None:
    weights = np.where(np.isnan(pairs.means[0, measure]), 0, pairs.connected)
    if not weights.any():
        return None
    return before_and_after(*(np.nan_to_num(pairs.means[:, measure]) @ weights / weights.sum()).tolist())


def _pair(pairs: Pairs, row: int, stops: list[Row]) -> dict[str, Any]:
    origin = stops[pairs.origin[row]]
    target = stops[pairs.target[row]]
    before, after = (None if np.isnan(each) else each for each in pairs.means[:, DURATION, row].tolist())
    return {
        "from": {"id": origin["id"], "name": origin["name"]},
        "to": {"id": target["id"], "name": target["name"]},
        "passengers": float(pairs.connected[row] + pairs.cut_off[row]),
        "cutOff": float(pairs.cut_off[row]),
        "base": before,
        "scenario": after,
    }


def _by_stop(stops: list[Row], pairs: Pairs, saved: Floats) -> list[dict[str, Any]]:
    """Over the trips from it and to it."""

    def totals(by_pair: Floats) -> list[float]:
        leaving = np.bincount(pairs.origin, by_pair, len(stops))
        arriving = np.bincount(pairs.target, by_pair, len(stops))
        return list((leaving + arriving).tolist())

    columns = map(totals, (pairs.connected, saved, pairs.cut_off, pairs.newly_connected))
    return [
        described(stop)
        | {
            "passengers": connected + cut_off + newly_connected,
            "change": -seconds_saved / connected if connected else None,
            "cutOff": cut_off,
            "newlyConnected": newly_connected,
        }
        for stop, connected, seconds_saved, cut_off, newly_connected in zip(stops, *columns, strict=True)
    ]


def _links(networks: Sequence[Network]) -> list[dict[str, Any]]:
    """Each pair of neighbouring stops that has coordinates, and which of the networks join it."""
    stops = {stop["id"]: stop for network in networks for stop in network["stops"].to_pylist()}
    before, after = map(_neighbours, networks)
    changes = dict.fromkeys(before - after, "removed") | dict.fromkeys(after - before, "added")
    links = []
    for ends in sorted(before | after):
        points = [_coordinates(stops[end]) for end in ends]
        if all("lat" in point or "x" in point for point in points):
            links.append({"ends": points, "change": changes.get(ends)})
    return links


def _neighbours(network: Network) -> set[tuple[str, str]]:
    links = network["links"]
    directed = zip(links["from_stop_id"].to_pylist(), links["to_stop_id"].to_pylist(), strict=True)
    return {(min(ends), max(ends)) for ends in directed}


def _coordinates(stop: Row) -> dict[str, float]:
    return {axis: stop[axis] for axis in ("lat", "lon", "x", "y") if stop[axis] is not None}
