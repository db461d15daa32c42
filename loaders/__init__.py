"""Files in and out. GTFS feeds and link tables become networks, with a report of what had to be skipped."""

from loaders.gtfs.write import write_gtfs
from loaders.load import load_network
from loaders.report import Finding, Findings, LoadError

__all__ = ["Finding", "Findings", "LoadError", "load_network", "write_gtfs"]
