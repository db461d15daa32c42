"""The routers that one worker serves from, kept in step with the store."""

import gc
import logging
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import date, datetime
from functools import cache
from typing import NamedTuple

from graph import (
    LiveState,
    MasirError,
    Store,
    StoreError,
    StoreUnavailableError,
    UnknownNetworkError,
    Version,
)
from graph.support.clock import days_around
from routing import Router, open_router, warm
from service.networks.last_known import LastKnown
from service.runtime.lean import collect_seldom

DATES_AHEAD = 14  # that apps offer
LOOK_AHEAD_SECONDS = 60.0
POLL_SECONDS = 0.5
RETRY_SECONDS = 30.0  # after a version failed to open
PATIENCE_SECONDS = 60.0  # for which a request waits on a network that is still being opened

log = logging.getLogger(__name__)


class NotReadyError(MasirError):
    """The service cannot answer yet."""


class _Attempt(NamedTuple):
    """To open a version."""

    version: Version
    outcome: Future[None]
    started: float

    def error(self) -> BaseException | None:
        return self.outcome.exception() if self.outcome.done() else None


class Catalog:
    """A request takes one router and keeps it, so a swap never drops or mixes an answer."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.fault: str | None = None  # why the store could not be polled last time
        self._versions: dict[str, Version] | None = None
        self._routers: dict[str, Router] = {}
        self._attempts: dict[str, _Attempt] = {}
        self._last_known = LastKnown(store.address)
        self._was_ready = False
        self._swapping = threading.Lock()
        self._swapped = threading.Event()
        self._polled = threading.Event()
        self._closed = threading.Event()
        # Compiling has a thread of its own, so that a large network does not hold up the polling.
        self._compiler = ThreadPoolExecutor(1, "compiler")
        self._kernels = [self._compiler.submit(_warm_up)]
        # The networks are opened, and answer most queries, before the remaining kernels are compiled.
        self._later = ThreadPoolExecutor(1, "later kernels")
        self._kernels.append(self._later.submit(_warm_up_after, self._kernels[0]))
        self._preparer = threading.Thread(target=self._keep_looking_ahead, name="preparer", daemon=True)
        self._preparer.start()
        self._poller = threading.Thread(target=self._keep_polling, name="poller", daemon=True)
        self._poller.start()

    def versions(self) -> dict[str, Version]:
        """The version that answers for each network, or that will once it is open."""
        self._polled.wait(PATIENCE_SECONDS)
        if self._versions is None:
            raise NotReadyError(self.fault or "The store has not answered yet.")
        serving = self.serving()
        return {name: serving.get(name) or version for name, version in self._versions.items()}

    def serving(self) -> dict[str, Version]:
        """The version of each network that is open."""
        return {name: router.version for name, router in self._routers.copy().items() if router.version}

    def live_states(self) -> dict[str, LiveState]:
        """Of each network that is open."""
        return {name: router.live for name, router in self._routers.copy().items()}

    def router(self, name: str) -> Router:
        """Waits for a network that is still being opened."""
        if router := self._routers.get(name):
            return router
        versions = self.versions()
        if router := self._routers.get(name):  # the first poll, which that waited for, fell back on the cache
            return router
        attempt = self._attempts.get(name)
        if name not in versions or not attempt:
            raise UnknownNetworkError(name, versions)
        try:
            attempt.outcome.result(PATIENCE_SECONDS)
            return self._routers[name]
        except TimeoutError:
            raise NotReadyError(f"Network {name!r} is still being compiled.") from None
        except (MasirError, KeyError) as error:
            raise NotReadyError(f"Network {name!r} could not be opened. {error}") from error

    def reachable_store(self) -> Store:
        if self.fault:  # trying would only keep the client waiting
            raise StoreUnavailableError(self.fault)
        return self.store

    @contextmanager
    def writing(self, name: str) -> Iterator[Store]:
        """The store, to change a network's live state. This worker then sees the change at once."""
        self.router(name)
        yield self.reachable_store()
        with suppress(StoreError):  # the write stands, and the next poll will see it
            self._refresh_live(name)

    def check_ready(self) -> dict[str, str]:
        """Each network's state, once the kernels are compiled and all those found at the start were tried."""
        for kernels in self._kernels:
            if not kernels.done():
                raise NotReadyError("The search kernels are being compiled.")
            kernels.result()
        if self._versions is None:
            raise NotReadyError(self.fault or "The store has not answered yet.")
        states = {name: self._state(name) for name in self._versions}
        if not self._was_ready and "opening" in states.values():
            raise NotReadyError("The networks are being compiled.")
        self._was_ready = True  # a network added later must not take every replica out of service
        return states

    def close(self) -> None:
        self._closed.set()
        self._poller.join()
        self._swapped.set()
        self._preparer.join()
        self._compiler.shutdown(cancel_futures=True)
        self._later.shutdown(wait=False, cancel_futures=True)
        self.store.close()

    def _state(self, name: str) -> str:
        if name in self._routers:
            return "ready"
        attempt = self._attempts.get(name)
        return "failed" if attempt and attempt.error() else "opening"

    def _keep_polling(self) -> None:
        while not self._closed.is_set():
            try:
                self._drop_stale_realtime()
                self._follow(self.store.networks())
                for name, revision in self.store.live_revisions().items():
                    router = self._routers.get(name)
                    if router and router.live.revision != revision:
                        self._refresh_live(name)
                if self.fault:
                    log.info("The store answers again.")
                self.fault = None
                self._remember()
            except Exception as error:  # whatever happens, go on serving and go on polling
                if str(error) != self.fault:
                    log.warning("%s", error, exc_info=not isinstance(error, MasirError))
                self.fault = str(error)
                if self._versions is None and isinstance(error, StoreUnavailableError):
                    self._fall_back()
            self._polled.set()
            self._closed.wait(POLL_SECONDS)

    def _remember(self) -> None:
        """Not while a network is still opening, or a new worker would make the others forget it."""
        with self._swapping:
            if self._versions is not None and "opening" not in map(self._state, self._versions):
                self._last_known.save(list(self._routers.values()))

    def _fall_back(self) -> None:
        self._routers = {
            router.version.network: router for router in self._last_known.routers() if router.version
        }
        self._swapped.set()
        self._versions = self.serving() or None
        if any(version.counts.get("maps") for version in self.serving().values()):
            self._kernels.append(self._compiler.submit(warm.warm_up_streets))

    def _refresh_live(self, name: str) -> None:
        with self._swapping:  # read under the lock, or an older state could overtake a newer one
            router = self._routers.get(name)
            # The poller may have waited here while a writer took up the same change.
            if router and router.live.revision != self.store.live_revisions().get(name):
                live = self.store.read_live(name).as_of(time.time())
                self._swap(name, _prepared(router.with_live(live)))

    def _drop_stale_realtime(self) -> None:
        with self._swapping:
            for name, router in self._routers.copy().items():
                fresh = router.live.as_of(time.time())
                if fresh is not router.live:
                    self._swap(name, _prepared(router.with_live(fresh)))

    def _swap(self, name: str, router: Router) -> None:
        """With `_swapping` held."""
        self._routers[name] = router
        self._swapped.set()

    def _keep_looking_ahead(self) -> None:
        """Live state changes some of the near dates, and so does midnight."""
        while not self._closed.is_set():
            self._swapped.wait(LOOK_AHEAD_SECONDS)
            self._swapped.clear()
            for router in self._routers.copy().values():
                self._prepare_near_dates(router)

    def _prepare_near_dates(self, router: Router) -> None:
        """A fault here is left for the queries that it hits."""
        try:
            for day in near_dates(datetime.now(router.timezone).date()):
                if self._closed.is_set():
                    return
                router.prepare_date(day)
        except Exception:
            log.exception("The near dates could not be laid out ahead of the queries.")

    def _follow(self, versions: dict[str, Version]) -> None:
        for name, version in versions.items():
            if self._is_due(version):
                outcome = self._compiler.submit(self._open, version)
                self._attempts[name] = _Attempt(version, outcome, time.monotonic())
        self._versions = versions
        for name in (self._attempts.keys() | self._routers.copy().keys()) - versions.keys():
            self._attempts.pop(name, None)
            with self._swapping:
                self._routers.pop(name, None)

    def _is_due(self, version: Version) -> bool:
        attempt = self._attempts.get(version.network)
        if attempt is None or attempt.version.id != version.id:
            return True
        error = attempt.error()
        if isinstance(error, StoreUnavailableError):
            return True
        return error is not None and time.monotonic() > attempt.started + RETRY_SECONDS

    def _open(self, version: Version) -> None:
        try:
            router = _prepared(open_router(self.store, version))
            self._prepare_near_dates(router)
            if version.counts.get("maps"):
                warm.warm_up_streets()
            with self._swapping:
                self._swap(version.network, router)
        except Exception as error:
            log.error(
                "Cannot open %s: %s", version.network, error, exc_info=not isinstance(error, MasirError)
            )
            raise
        self._remember()
        log.info("Serving %s at version %s", version.network, version.id)


def near_dates(today: date) -> list[date]:
    """The nearest first. A search for an arrival today begins up to two days before."""
    days = days_around(today, 2, DATES_AHEAD + 1)  # so that midnight finds the last of them ready
    return sorted(days, key=lambda day: abs(day - today))


@cache
def _warm_up() -> None:
    warm.run_stages(warm.FIRST)
    # Or else every few realtime messages would set off a collection over all that Numba has made, which
    # stops every thread for a tenth of a second.
    gc.collect()
    gc.freeze()
    collect_seldom()


def _warm_up_after(first: Future[None]) -> None:
    first.result()
    warm.run_behind(warm.LATER)


def _prepared(router: Router) -> Router:
    """Riders go on with the router before it meanwhile. A fault here is left for the queries that it hits."""
    try:
        router.prepare()
    except Exception:
        log.exception("The live state could not be applied ahead of the queries.")
    return router
