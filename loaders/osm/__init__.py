"""OpenStreetMap extracts."""

import os

MADE_UP_GENERATOR = "Masir example"
"""The `generator` of a file that has none of OpenStreetMap's data, and so owes it no credit."""

_SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz", ".osm.xml")


def is_map(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and str(source).lower().endswith(_SUFFIXES)
