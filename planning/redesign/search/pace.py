"""How a search's rounds share its time, and where they run."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field

from graph.support.progress import Progress, silent
from planning.redesign.search.hands import HANDS
from planning.solving.executor import Case, Outcome, run_each

_BORROWED = 1.4

Watch = Callable[[str, float, float, float, bool], None]
"""Hears the stage, the share of the search that is done, the estimated minutes a trip of the best design so
far and of today, and whether that design keeps the limits."""


@dataclass
class Pace:
    """A search has a set amount of work. Only a machine too slow for it within the limit does less."""

    seconds: float
    progress: Progress = silent
    executor: Executor | None = None
    watch: Watch | None = None
    was_cut_short: bool = False
    is_interrupted: bool = False
    _started: float = field(default_factory=time.monotonic)
    _stage: tuple[float, float] = (0, 1)  # its first and last share of the time

    def stage(self, first: float, last: float) -> None:
        """What follows may go on until the last share of the time has passed."""
        self._stage = (first, last)

    def rounds(self, count: int) -> Iterator[tuple[float, float]]:
        """For each: how far on the stage is, from 0 to 1, and the seconds that a piece of it may take.

        A round may take more than its share, since the first are the slowest. The later then have less.
        """
        deadline = self._started + self._stage[1] * self.seconds
        for done in range(count):
            left = deadline - time.monotonic()
            if self.is_interrupted or left <= 0:
                self.was_cut_short = True
                return
            allowed = left * min(1, _BORROWED / (count - done))
            yield done / max(1, count - 1), allowed if self.executor else allowed / HANDS

    def report(self, doing: str, share: float) -> None:
        self.progress(doing, self.of_the_whole(share))

    def of_the_whole(self, share: float) -> float:
        """A share of this stage, as one of the search."""
        first, last = self._stage
        return first + share * (last - first)

    def each(self, work: Callable[[Case], Outcome], cases: Sequence[Case]) -> list[Outcome]:
        """After Ctrl-C, none."""
        try:
            return run_each(work, cases, self.executor, lambda _: False)
        except KeyboardInterrupt:
            self.is_interrupted = True
            self.was_cut_short = True
            return []
