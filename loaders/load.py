"""From the paths a user names to a network."""

import os
from collections.abc import Sequence
from pathlib import Path

from graph import Network, Settings
from graph.progress import Progress, silent
from loaders.gtfs.read import read_feeds
from loaders.gtfs.sources import find_feeds
from loaders.report import Finding, LoadError, Report
from loaders.tables.encoding import check_encoding


def load_network(
    sources: Sequence[str | os.PathLike[str]],
    settings: Settings | None = None,
    *,
    encoding: str | None = None,
    progress: Progress = silent,
) -> tuple[Network, list[Finding]]:
    """Read GTFS zips or folders into one network, with what was skipped or repaired on the way.

    `encoding` names the code page of any file that is not Unicode; without it, one is guessed and reported.
    """
    if isinstance(sources, str) or not sources:
        raise LoadError("Give a list of one or more sources.")
    check_encoding(encoding)
    report = Report()
    feeds = find_feeds([Path(source) for source in sources])
    tables = read_feeds(feeds, report, encoding, progress)
    return Network(tables, settings, tuple(feed.name for feed in feeds)), report.findings
