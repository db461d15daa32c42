"""A map's tables beside a feed's, without the linking of stops to streets that a load does."""

import tempfile

from graph import Network
from loaders.osm.read import read_map
from tests.support.feeds import load
from tests.support.maps import write_map


def with_extract(path, files=None):
    network = load(files)[0] if files else Network({})
    return network.with_tables(read_map([path], True, lambda *_: None))


def drawn(text, files=None, box=None):
    with tempfile.TemporaryDirectory() as scratch:
        return with_extract(write_map(text, scratch, box), files)
