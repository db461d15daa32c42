"""Independent pieces of work, on any `concurrent.futures.Executor` or in this process."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from typing import TypeVar

Case = TypeVar("Case")
Outcome = TypeVar("Outcome")


def run_each(
    work: Callable[[Case], Outcome],
    cases: Sequence[Case],
    executor: Executor | None,
    watch: Callable[[int], bool | None],
    on_interrupt: Callable[[], None] | None = None,
) -> list[Outcome]:
    """The outcomes in the order of the cases, wherever they ran.

    `watch` hears how many are done, several times a second. Once it returns True, the cases that have not
    begun are dropped. Ctrl-C drops all that are unfinished, and is raised unless `on_interrupt` takes it.
    """
    if executor is None or len(cases) < 2:
        outcomes = []
        for done, case in enumerate(cases):
            if not watch(done):
                outcomes.append(work(case))
        return outcomes

    futures = [executor.submit(work, case) for case in cases]
    try:
        while pending := [future for future in futures if not future.done()]:
            try:
                if watch(len(futures) - len(pending)):
                    for future in pending:
                        future.cancel()
                wait(pending, 0.25)
            except KeyboardInterrupt:
                if on_interrupt is None:
                    raise
                on_interrupt()
                break
        return [future.result() for future in futures if future.done() and not future.cancelled()]
    finally:
        for future in futures:
            future.cancel()
