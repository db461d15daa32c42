"""The files and columns of a feed that no answer depends on, so that none is dropped in silence."""

from contextlib import suppress

from loaders.gtfs.feed import Feed
from loaders.report import LoadError

# They are about the feed itself, only name ids that other files use, or are a planner's own.
_NOT_FOR_RIDERS = {
    "feed_info.txt",
    "attributions.txt",
    "areas.txt",
    "networks.txt",
    "readme.txt",
    "license.txt",
    "licence.txt",
    "demand.txt",
    "zones.txt",
}
_BOOKKEEPING = {"agency_lang", "route_sort_order", "record_sub_id"}
_MEANINGS = {
    "continuous_pickup": "hail-and-ride: boarding between stops",
    "continuous_drop_off": "hail-and-ride: alighting between stops",
    "booking_rules.txt": "how to book on-demand service",
    "locations.geojson": "the zones of on-demand service",
    "location_groups.txt": "the stops of on-demand service",
    "location_group_stops.txt": "the stops of on-demand service",
}


def name_unused(feed: Feed) -> None:
    """Call it last. Whatever no reader has asked for is named, extensions to GTFS too."""
    for file in sorted(feed.source.files.keys() - _NOT_FOR_RIDERS):
        if file in feed.unread:
            if columns := [name for name in feed.unread[file] if name not in _BOOKKEEPING]:
                shown = ", ".join(map(_explained, columns))
                feed.report.add(feed.label(file), f"these columns are not used: {shown}")
        elif _has_rows(feed, file):
            meaning = f" ({_MEANINGS[file]})" if file in _MEANINGS else ""
            feed.report.add(_printable(feed.label(file)), f"the file is not used{meaning}")


def _explained(column: str) -> str:
    return f"{column} ({_MEANINGS[column]})" if column in _MEANINGS else _printable(column)


def _printable(name: str) -> str:
    return name if name.isprintable() else repr(name)


def _has_rows(feed: Feed, file: str) -> bool:
    if file.endswith(".txt"):
        with suppress(LoadError):  # a file that is not needed must not stop the load
            start = feed.source.files[file]()[:10_000].replace(b"\0", b"")
            return len(start.strip().splitlines()) > 1
    return True
