"""All that stops are called. It is indexed once for each version, as arrays that workers share."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from graph import Network
from graph.model.columns import NONE, ints
from graph.model.stops import StopArrays
from graph.support.jit import Ints
from graph.support.names import fold, name_key
from routing.compiled.bundle import Bundle
from routing.compiled.lookup import put_keys, put_lookup
from routing.places.scores import compile_scorer


class Callings(NamedTuple):
    """Every way to call a place, in the order of the stops."""

    name: Ints  # among the scorer's
    main_stop: Ints


def compile_names(network: Network, arrays: StopArrays, main_stops: Ints, bundle: Bundle) -> None:
    ids, names, codes = (
        network["stops"][column].fill_null("").to_pylist() for column in ("id", "name", "code")
    )
    translations = defaultdict(list)
    translated_names = network["stop_names"]["name"].fill_null("").to_pylist()
    for stop, name in zip(arrays.translated.tolist(), translated_names, strict=True):
        translations[stop].append(name)

    translated = ((stop, name) for stop, own in translations.items() for name in own)
    by_name = _by_key(translated) | _by_key(enumerate(names))
    # A planner's ids are often names too, in another script.
    by_loose_id = _by_key((stop, stop_id) for stop, stop_id in enumerate(ids) if not stop_id.isdecimal())
    put_lookup(bundle, "stops.by_name", by_name)
    put_lookup(bundle, "stops.by_loose_id", by_loose_id)
    put_lookup(bundle, "stops.by_code", _by_key(enumerate(codes)))
    put_keys(bundle, "stops.suggested", list(by_loose_id | by_name))

    folded = cache(fold)
    mains = main_stops.tolist()
    callings = dict[tuple[str, int], None]()
    for stop in _platforms_and_stations(arrays):
        own = [names[stop]]
        if not any(map(str.isdigit, ids[stop])):
            own.append(ids[stop])
        for name in own + translations.get(stop, []):
            callings[folded(name), mains[stop]] = None
    numbered = compile_scorer({name for name, _ in callings}, bundle)
    called = Callings(ints(numbered[name] for name, _ in callings), ints(stop for _, stop in callings))
    bundle.put("stops.callings", called)


def _by_key(names: Iterable[tuple[int, str]]) -> dict[str, list[int]]:
    key_of = cache(name_key)
    stops = defaultdict(list)
    for stop, name in names:
        if key := key_of(name):
            stops[key].append(stop)
    return dict(stops)


def _platforms_and_stations(arrays: StopArrays) -> Iterable[int]:
    platforms = np.flatnonzero(arrays.is_platform)
    parents = arrays.parents[platforms]
    return dict.fromkeys([*platforms.tolist(), *parents[parents != NONE].tolist()])
