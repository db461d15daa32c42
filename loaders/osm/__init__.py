"""OpenStreetMap extracts."""

import os

_SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz", ".osm.xml")


def is_map(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and str(source).lower().endswith(_SUFFIXES)
