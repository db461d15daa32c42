"""What the store last said, kept beside the compiled networks for a worker that starts while it is down."""

from contextlib import suppress
from typing import NoReturn

import orjson

from graph import LiveState, MasirError, Version
from graph.model.live import from_record, to_record
from graph.support.files import replacing
from routing import Router
from routing.cache import cache_folder, cached, digest


class LastKnown:
    def __init__(self, address: str) -> None:
        self._path = cache_folder() / f"{digest(address.encode())}.json"
        self._saved: object = None

    def save(self, routers: list[Router]) -> None:
        """If they have changed."""
        served = [(router.version, router.live) for router in routers if router.version]
        if (state := [(version.id, live.revision) for version, live in served]) == self._saved:
            return
        records = [
            [version.to_record(), live.revision, list(map(to_record, live.entries))]
            for version, live in served
        ]
        with suppress(OSError), replacing(self._path) as unfinished:  # it is only a cache
            unfinished.write_bytes(orjson.dumps(records))
        self._saved = state

    def routers(self) -> list[Router]:
        """All that it names; or none, if anything of them is missing or damaged."""
        try:
            return [
                Router(cached(version := Version.from_record(record), _not_compiled), version).with_live(
                    LiveState.of(map(from_record, entries), revision)
                )
                for record, revision, entries in orjson.loads(self._path.read_bytes())
            ]
        except (OSError, ValueError, KeyError, TypeError, MasirError):
            return []


def _not_compiled() -> NoReturn:
    raise MasirError("It is not in the cache.")
