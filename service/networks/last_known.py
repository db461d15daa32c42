"""What the store last said, kept beside the compiled networks for a worker that starts while it is down."""

from contextlib import suppress
from typing import Any, NoReturn

import orjson

from graph import LiveState, MasirError, Version
from graph.model.live import from_record, to_record
from graph.support.files import replacing
from routing import Router
from routing.cache import cache_folder, cached
from routing.compiled.shelf import digest


class LastKnown:
    def __init__(self, address: str) -> None:
        self._path = cache_folder() / f"{digest(address.encode())}.json"
        self._saved: object = None

    def save(self, routers: list[Router]) -> None:
        """If they have changed."""
        served = [(router.version, router.live) for router in routers if router.version]
        state = [(version.id, live.revision) for version, live in served]
        if state == self._saved:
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
            return [_restored(*record) for record in orjson.loads(self._path.read_bytes())]
        except (OSError, ValueError, KeyError, TypeError, MasirError):
            return []


def _restored(record: dict[str, Any], revision: str, entries: list[Any]) -> Router:
    version = Version.from_record(record)
    router = Router(cached(version, _not_compiled), version)
    return router.with_live(LiveState.of(map(from_record, entries), revision))


def _not_compiled() -> NoReturn:
    raise MasirError("It is not in the cache.")
