"""Vector tiles, read back with another's decoder."""

import math

import mapbox_vector_tile
import pytest
import shapely
from shapely.geometry import shape

from routing import QueryError, Router
from tests.support.drawn import drawn
from tests.support.feeds import coordinates

STREET = "0,0 0,100 | highway=residential name=Low_Street\n"
BOX = (0, 0, 1000, 1000)


def position(zoom, east, north):
    """In tiles."""
    lat, lon = coordinates((east, north))
    mercator = math.log(math.tan(math.pi / 4 + math.radians(lat) / 2))
    return (lon + 180) / 360 * 2**zoom, (1 - mercator / math.pi) / 2 * 2**zoom


def features(tiles, zoom, east, north):
    """The layer, properties and geometry of each in the point's tile; and the point in that tile."""
    x, y = position(zoom, east, north)
    layers = mapbox_vector_tile.decode(
        tiles.tile(zoom, int(x), int(y)), default_options={"y_coord_down": True}
    )
    found = [
        (name, each["properties"], shape(each["geometry"]))
        for name, layer in layers.items()
        for each in layer["features"]
    ]
    assert all(geometry.is_valid for *_, geometry in found)
    return found, shapely.Point(x % 1 * 4096, y % 1 * 4096)


def drawn_at(tiles, east, north, zoom=16):
    found, point = features(tiles, zoom, east, north)
    return [
        " ".join(properties.values()) for _, properties, geometry in found if geometry.distance(point) < 2
    ]


def tiles_of(text, box=None):
    return Router.of(drawn(text, box=box)).tiles()


def test_streets_lie_where_they_are_and_thin_out_with_the_zoom():
    tiles = tiles_of("""
        0,0 300,0 2000,0 | highway=primary name=جاده bridge=yes
        300,0 300,300 | highway=residential name=Low_Street
        300,300 600,300 | highway=footway
    """)
    points = [(1500, 0), (300, 150), (450, 300)]
    assert [drawn_at(tiles, *point) for point in points] == [
        ["primary جاده bridge"],
        ["minor Low Street"],
        ["path"],
    ]
    assert [drawn_at(tiles, *point, zoom=12) for point in points] == [["primary bridge"], ["minor"], []]
    assert [drawn_at(tiles, *point, zoom=11) for point in points] == [["primary bridge"], [], []]
    assert drawn_at(tiles, 1500, 10) == []
    for _, _, line in features(tiles, 18, 1000, 0)[0]:
        assert (line.geom_type, line.bounds[0], line.bounds[2]) == ("LineString", -64, 4160)


def test_a_square_has_its_outline_and_no_lines_of_sight():
    network = drawn("""
        0,0 100,0 100,100 0,100 0,0 | highway=pedestrian area=yes
        -50,0 0,0
        100,100 150,100
    """)
    assert "square" in network["streets"]["kind"].to_pylist()
    tiles = Router.of(network).tiles()
    assert (drawn_at(tiles, 50, 0), drawn_at(tiles, 50, 50)) == (["pedestrian"], [])


def test_a_lake_has_its_island_and_a_culvert_is_not_drawn():
    tiles = tiles_of("""
        100,100 400,100 400,400 |
        100,100 100,400 400,400 |
        200,200 300,200 300,300 200,300 200,200 | leisure=park
        multipolygon 1 2 3 | natural=water name=Lake
        500,0 500,200 | waterway=river
        500,200 500,400 | waterway=river tunnel=culvert
        0,0 0,100
    """)
    points = [(150, 150), (250, 250), (450, 250), (500, 100), (500, 300)]
    assert [drawn_at(tiles, *point) for point in points] == [["water Lake"], ["park"], [], ["river"], []]
    assert drawn_at(tiles, 150, 150, zoom=6) == []


def test_an_outline_that_crosses_itself_is_still_drawn():
    tiles = tiles_of(STREET + "100,100 300,300 300,100 100,300 100,100 | leisure=park")
    assert [drawn_at(tiles, *point) for point in ((120, 200), (280, 200), (200, 280))] == [
        ["park"],
        ["park"],
        [],
    ]


def test_a_river_that_the_edge_cuts_is_closed_along_the_edge_only():
    river = (
        STREET
        + "-90,400? 10,400 990,400 1090,400? 1090,600? 990,600 10,600 -90,600? -90,400? | natural=water"
    )
    assert [drawn_at(tiles_of(river, BOX), 500, north) for north in (500, 700)] == [["water"], []]
    one_bank = STREET + "-90,400? 10,400 500,800 990,400 1090,400? 500,2000? -90,400? | natural=water"
    assert drawn_at(tiles_of(one_bank, BOX), 500, 500) == []


def test_the_sea_is_to_the_right_of_the_coast():
    coast = """
        -90,500? 10,500 500,500 | natural=coastline
        500,500 990,500 1090,500? | natural=coastline
        400,100 600,100 600,300 400,300 400,100 | natural=coastline
        0,600 0,700
    """
    tiles = tiles_of(coast, BOX)
    points = [(200, 200), (500, 200), (200, 800), (200, -100)]
    assert [drawn_at(tiles, *point) for point in points] == [["sea"], [], [], []]


def test_a_coast_with_a_gap_floods_nothing():
    tiles = tiles_of(
        STREET + "-10,500 400,500 | natural=coastline\n600,500 1010,500 | natural=coastline", BOX
    )
    assert [drawn_at(tiles, 200, north) for north in (200, 500, 800)] == [[], ["coastline"], []]


def test_a_tile_is_empty_outside_the_map_and_refused_outside_the_world():
    tiles = tiles_of(STREET)
    assert tiles.tile(14, 0, 0) == b""
    with pytest.raises(QueryError, match="no tile 2/4/0"):
        tiles.tile(2, 4, 0)
