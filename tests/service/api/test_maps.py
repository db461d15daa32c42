"""A map's addresses and tiles over HTTP."""

import gzip

import mapbox_vector_tile
import pytest

from graph import open_store
from service import create_app
from tests.support.drawn import drawn
from tests.support.feeds import feed, load
from tests.support.maps import at

NETWORKS = "/api/v1/networks"
TILE = {"z": 14, "x": 8647, "y": 5556}
MAP = """
    0,0 0,100 | highway=primary name=High_Street name:sv=Storgatan
    10,50 | addr:street="High Street" addr:housenumber=5
"""


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    files = feed("bus 1: A 08:00, B 08:20", places={"A": 0, "B": 100})
    folder = tmp_path_factory.mktemp("maps")
    with open_store(folder) as store:
        store.publish("town", drawn(MAP, files))
        store.publish("other", drawn(MAP.replace("High", "Low"), files))
        store.publish("bare", load(files)[0])
    app = create_app(folder)
    yield app.test_client()
    app.extensions["masir"].close()


def tile_address(client, network="town"):
    return client.get(f"{NETWORKS}/{network}/tiles.json").json["tiles"][0].format(**TILE)


def test_addresses_are_found_by_text_and_by_point(client):
    for path in (f"geocode?text=5+high+st&place={at(0, 0)}", f"reverse-geocode?place={at(0, 0)}"):
        found = client.get(f"{NETWORKS}/town/{path}&type=ADDRESS&type=PLACE&language=sv").json
        assert [match["name"] for match in found["matches"]] == ["Storgatan 5"]
    assert client.get(f"{NETWORKS}/town/geocode?text=high&type=ROAD").status_code == 400


def test_the_tilejson_credits_openstreetmap_and_leads_to_tiles(client):
    document = client.get(f"{NETWORKS}/town/tiles.json").json
    assert "© OpenStreetMap contributors" in document["attribution"]
    plain = client.get(tile_address(client))
    assert plain.content_type == "application/vnd.mapbox-vector-tile"
    (street,) = mapbox_vector_tile.decode(plain.data)["streets"]["features"]
    assert street["properties"] == {"class": "primary", "name": "High Street"}
    packed = client.get(tile_address(client), headers={"Accept-Encoding": "gzip"})
    assert (packed.content_encoding, gzip.decompress(packed.data)) == ("gzip", plain.data)


def test_a_tile_is_kept_for_as_long_as_its_version(client):
    address = tile_address(client)
    first = client.get(address)
    assert "immutable" in first.headers["Cache-Control"]
    assert client.get(f"{address}0").headers["Cache-Control"] == "no-cache"
    known = {"If-None-Match": first.headers["ETag"]}
    assert client.get(address, headers=known).status_code == 304
    assert client.get(tile_address(client, "other"), headers=known).status_code == 200


@pytest.mark.parametrize(
    ("tile", "status"), [("14/0/0", 204), ("2/4/0", 400), ("23/0/0", 400), ("a/0/0", 400)]
)
def test_a_tile_outside(client, tile, status):
    assert client.get(f"{NETWORKS}/town/tiles/{tile}.pbf").status_code == status


@pytest.mark.parametrize("path", ["tiles.json", "tiles/0/0/0.pbf"])
def test_a_network_with_no_map_says_so(client, path):
    response = client.get(f"{NETWORKS}/bare/{path}")
    assert (response.status_code, "has no map" in response.json["detail"]) == (404, True)


def test_tiles_are_in_the_openapi_document(client):
    route = client.get("/openapi.json").json["paths"][f"{NETWORKS}/{{name}}/tiles/{{z}}/{{x}}/{{y}}.pbf"]
    assert "application/vnd.mapbox-vector-tile" in route["get"]["responses"]["200"]["content"]
