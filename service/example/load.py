"""The whole example city, through the loader that any city goes through."""

import tempfile
from pathlib import Path

from graph import Network
from loaders import load_network
from service.example.city import write_feed
from service.example.streets import PRICES, write_map
from service.example.zones import write_zones


def load_example() -> Network:
    """Its timetable, streets, prices and zones."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sources = [write_feed(folder), write_map(folder)]
        return load_network(sources, zones=write_zones(folder), prices=PRICES)[0]
