"""Small maps written as text, which go through the real loader.

    0,0 100,0 100,50 | highway=residential name=High_Street
    100,0 | barrier=gate

is a way through three points, in metres east and north, and a node on it. Points with the same text are one
node, so `100,0'` is another at the same spot, and `100,0?` one that the file lacks. A way with no tags is a
residential street. `multipolygon 1 2 | ...` is a relation of the ways on those lines, counted from 1.
"""

import shlex
import tempfile
import textwrap
from pathlib import Path
from xml.sax.saxutils import quoteattr

from graph import Settings
from loaders import load_network
from routing import Query, Router
from tests.support.feeds import coordinates, write


def at(east, north):
    """As a query gives it."""
    return "{:.7f},{:.7f}".format(*coordinates((east, north)))


def osm(text, box=None):
    """The map as XML. `box` is what it says that it covers: (west, south, east, north) in metres."""
    nodes = {}
    ways = []
    relations = []
    for number, line in enumerate(textwrap.dedent(text).strip().splitlines(), 1):
        shape, bar, written = line.partition("|")
        points = shape.split()
        tags = _tags(written if bar else "highway=residential")
        if points[0] == "multipolygon":
            members = "".join(f'<member type="way" ref="{way}" role=""/>' for way in points[1:])
            relations.append(
                f'<relation id="{number}">{members}{_tags("type=multipolygon")}{tags}</relation>'
            )
            continue
        for point in points:
            nodes.setdefault(point, [len(nodes) + 1, ""])
        if len(points) == 1:
            nodes[points[0]][1] = tags
        else:
            refs = "".join(f'<nd ref="{nodes[point][0]}"/>' for point in points)
            ways.append(f'<way id="{number}">{refs}{tags}</way>')
    present = [_node(point, *node) for point, node in nodes.items() if not point.endswith("?")]
    return "\n".join(('<osm version="0.6">', _bounds(box), *present, *ways, *relations, "</osm>"))


def _tags(text):
    pairs = (each.split("=", 1) for each in shlex.split(text))
    return "".join(
        f"<tag k={quoteattr(key)} v={quoteattr(value.replace('_', ' ') if key == 'name' else value)}/>"
        for key, value in pairs
    )


def _node(point, number, tags):
    lat, lon = coordinates(tuple(map(float, point.rstrip("'").split(","))))
    return f'<node id="{number}" lat="{lat:.7f}" lon="{lon:.7f}">{tags}</node>'


def _bounds(box):
    if not box:
        return ""
    south, west = coordinates(box[:2])
    north, east = coordinates(box[2:])
    return f'<bounds minlat="{south:.7f}" minlon="{west:.7f}" maxlat="{north:.7f}" maxlon="{east:.7f}"/>'


def write_map(text, folder, box=None):
    path = Path(folder, "town.osm")
    path.write_text(osm(text, box), encoding="utf-8")
    return path


def load_with_map(text, files=None, box=None, settings=None, **options):
    """The network, and the loader's warnings as text. `files` are a feed's; without them, a map alone."""
    with tempfile.TemporaryDirectory() as scratch:
        sources = [write_map(text, scratch, box)]
        if files:
            sources.insert(0, write(files, Path(scratch, "feed")))
        network, findings = load_network(sources, Settings(**settings or {}), **options)
    return network, list(map(str, findings))


def mapped(*arguments, **options):
    """The router for `load_with_map`'s network."""
    return Router.of(load_with_map(*arguments, **options)[0])


def way(routing, origin, destination, mode="WALK", **options):
    """The one leg of `direct` between two (east, north), or None. `routing` is a router or a map."""
    if isinstance(routing, str):
        routing = mapped(routing)
    places = (place if isinstance(place, str) else at(*place) for place in (origin, destination))
    itineraries = routing.direct(Query(*places, direct_modes=[mode], **options))["itineraries"]
    return itineraries[0]["legs"][0] if itineraries else None


def metres(*arguments, **options):
    leg = way(*arguments, **options)
    return leg and leg["distance"]
