"""Who gains, who loses and who is cut off."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from graph import Network
from graph.support.jit import Floats, Longs
from planning.inputs.ground import described
from service.analysis.destinations import DURATION, FARE

NOTICED = 30  # seconds: a smaller change is none
_MEASURES = ("travelTime", "transfers", "fare")
_PAIRS_LISTED = 20
_BANDS = np.array([-1_800, -600, -300, -120, -NOTICED, NOTICED, 120, 300, 600, 1_800])


class Pairs(NamedTuple):
    """Along the last axis. Passengers are spread evenly over the departures."""

    origin: Longs
    target: Longs
    connected: Floats  # passengers who get there on both networks
    cut_off: Floats  # only on the base
    newly_connected: Floats
    unconnected: Floats
    means: Floats  # by network and measure, over the departures that have it on both; or NaN

    @classmethod
    def of(cls, origin: int, targets: Longs, passengers: Floats, found: Floats) -> Self:
        """`found` is by network, measure, departure and destination."""
        before, after = known = ~np.isnan(found)
        shares = (before & after, before & ~after, ~before & after, ~before & ~after)
        both = known.all(axis=0)
        with np.errstate(invalid="ignore"):
            means = np.where(both, found, 0).sum(axis=2) / both.sum(axis=1)
        connected, cut_off, newly, neither = (passengers * each[DURATION].mean(axis=0) for each in shares)
        return cls(np.full(len(targets), origin), targets, connected, cut_off, newly, neither, means)

    @property
    def change(self) -> Floats:
        """By measure."""
        return np.asarray(np.nan_to_num(self.means[1] - self.means[0]))


def summarise_effects(networks: Sequence[Network], places: list[str], pairs: Pairs) -> dict[str, Any]:
    stops = {stop["id"]: stop for network in networks for stop in network["stops"].to_pylist()}
    change = pairs.change
    connected = pairs.connected
    saved = -change[DURATION] * connected
    passengers = {
        "gain": connected[change[DURATION] <= -NOTICED].sum(),
        "lose": connected[change[DURATION] >= NOTICED].sum(),
        "unchanged": connected[np.abs(change[DURATION]) < NOTICED].sum(),
        "cutOff": pairs.cut_off.sum(),
        "newlyConnected": pairs.newly_connected.sum(),
        "neverConnected": pairs.unconnected.sum(),
    }
    bands = np.bincount(
        np.searchsorted(_BANDS, change[DURATION] + 1e-6 * np.sign(change[DURATION])),
        connected,
        len(_BANDS) + 1,
    )

    def listed(weight: Floats) -> list[dict[str, Any]]:
        rows = [row for row in np.argsort(-weight, kind="stable")[:_PAIRS_LISTED].tolist() if weight[row] > 0]
        return [
            _pair(pairs, row, [stops[places[end[row]]] for end in (pairs.origin, pairs.target)])
            for row in rows
        ]

    return {
        "passengers": {"total": float(sum(passengers.values()))}
        | {name: float(count) for name, count in passengers.items()},
        **{name: _mean(pairs, measure) for measure, name in enumerate(_MEASURES)},
        "hoursSaved": float(saved.sum() / 3600),
        "payMore": float(connected[change[FARE] > 1e-9].sum()),
        "payLess": float(connected[change[FARE] < -1e-9].sum()),
        "bands": {"edges": _BANDS.tolist(), "passengers": bands.tolist()},
        "gainers": listed(saved * (change[DURATION] <= -NOTICED)),
        "losers": listed(-saved * (change[DURATION] >= NOTICED)),
        "cutOffPairs": listed(pairs.cut_off),
        "stops": _by_stop([stops[place] for place in places], pairs, saved),
        "links": _links(networks, stops),
    }


def _mean(pairs: Pairs, measure: int) -> dict[str, float] | None:
    weights = pairs.connected * ~np.isnan(pairs.means[0, measure])
    if not weights.any():
        return None
    before, after = (np.nan_to_num(pairs.means[:, measure]) @ weights / weights.sum()).tolist()
    return {"base": before, "scenario": after, "change": after - before}


def _pair(pairs: Pairs, row: int, ends: list[dict[str, Any]]) -> dict[str, Any]:
    before, after = (None if np.isnan(each) else each for each in pairs.means[:, DURATION, row].tolist())
    return {
        **{
            side: {"id": stop["id"], "name": stop["name"]}
            for side, stop in zip(("from", "to"), ends, strict=True)
        },
        "passengers": float(pairs.connected[row] + pairs.cut_off[row]),
        "cutOff": float(pairs.cut_off[row]),
        "base": before,
        "scenario": after,
    }


def _by_stop(stops: list[dict[str, Any]], pairs: Pairs, saved: Floats) -> list[dict[str, Any]]:
    """Over the trips from it and to it."""
    connected, saving, cut_off, newly = (
        sum(np.bincount(end, each, len(stops)) for end in (pairs.origin, pairs.target))
        for each in (pairs.connected, saved, pairs.cut_off, pairs.newly_connected)
    )
    rows = zip(
        stops, *(np.asarray(each).tolist() for each in (connected, saving, cut_off, newly)), strict=True
    )
    return [
        described(stop)
        | {
            "passengers": both + lost + won,
            "change": -seconds / both if both else None,
            "cutOff": lost,
            "newlyConnected": won,
        }
        for stop, both, seconds, lost, won in rows
    ]


def _links(networks: Sequence[Network], stops: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
    """Each pair of neighbouring stops that has coordinates, and which of the networks join it."""
    before, after = (
        {
            (min(ends), max(ends))
            for ends in zip(
                *(each["links"][f"{end}_stop_id"].to_pylist() for end in ("from", "to")), strict=True
            )
        }
        for each in networks
    )
    axes = ("lat", "lon", "x", "y")
    return [
        {
            "ends": [
                {axis: stops[end][axis] for axis in axes if stops[end][axis] is not None} for end in ends
            ],
            "change": "removed" if ends not in after else "added" if ends not in before else None,
        }
        for ends in sorted(before | after)
        if all(stops[end]["lat"] is not None or stops[end]["x"] is not None for end in ends)
    ]
