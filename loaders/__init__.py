"""Files in: GTFS feeds and link tables become networks, with a report of what had to be skipped."""

from loaders.load import load_network
from loaders.report import Finding, LoadError

__all__ = ["Finding", "LoadError", "load_network"]
