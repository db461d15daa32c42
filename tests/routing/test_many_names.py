"""Stops are found through arrays in the bundle, and among a country's names through a shortlist."""

from itertools import product

import pyarrow as pa
import pytest

from graph import Network, Settings
from graph.model.columns import build_table
from routing import Router
from routing.compiled.bundle import Bundle
from routing.compiled.lookup import Lookup, Rows, put_ids, put_lookup
from routing.places import scores

TOWNS = ["Altdorf", "Bergheim", "Castrop", "Dornach", "Eschwege", "Freiberg", "Neu Altdorf"]
SPOTS = ["Rathaus", "Schule", "Kirche", "Friedhof", "Marktplatz", "Am Wasserturm"]


def test_keys_are_found_whole_or_by_their_start():
    bundle = Bundle()
    put_lookup(bundle, "words", {"mill road": [4], "ž": [0], "mill": [3, 1], "milk": [2]})
    words = Lookup(bundle, "words")
    assert words.having("mill").tolist() == [3, 1]
    assert words.having("ž").tolist() == [0]
    assert words.having("mil").tolist() == words.having("žž").tolist() == []
    assert words.among(words.starting("mill")) == ["mill", "mill road"]


def test_ids_are_found_in_any_script():
    ids = ["b", "😀", "a\nb", "\uff21", "A", "a"]
    bundle = Bundle()
    put_ids(bundle, "ids", pa.chunked_array([ids]))
    rows = Rows(bundle, "ids")
    assert dict(rows) == {each: row for row, each in enumerate(ids)}
    assert rows.get("c", -1) == -1
    assert "😁" not in rows


def country():
    names = [f"{town} {spot}" for town, spot in product(TOWNS, SPOTS)]
    tables = {
        "stops": {"id": list(map(str, range(len(names)))), "name": names},
        "routes": {"id": ["bus"], "mode": ["BUS"]},
        "links": {"from_stop_id": ["0"], "to_stop_id": ["1"], "route_id": ["bus"], "time": [60.0]},
    }
    built = {name: build_table(name, columns) for name, columns in tables.items()}
    return Router.of(Network(built, Settings(walk_radius=0)))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Altdrof Schule", "Altdorf Schule"),
        ("eschwege wassertrum", "Eschwege Am Wasserturm"),
        ("Kirche Dornah", "Dornach Kirche"),
        ("freibergmarktplatz", "Freiberg Marktplatz"),
        ("cas fri", "Castrop Friedhof"),
    ],
)
def test_a_shortlist_keeps_the_best_match(monkeypatch, typed, meant):
    of_all = country().geocode(typed)[0]
    monkeypatch.setattr(scores, "_ALL_COMPARED", 10)
    monkeypatch.setattr(scores, "_SHORTLIST", 4)
    assert country().geocode(typed)[0] == of_all
    assert of_all["name"] == meant
