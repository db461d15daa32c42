"""Bags: linked lists of labels of which none is at least as good as another."""

from graph.support.jit import Longs, Record, step
from routing.timetable.arrays import NONE, Tariff
from routing.timetable.search.kernels.tickets import is_as_good
from routing.timetable.search.kernels.workspace import FRONT, USED, Workspace, is_full, keep_draft

EVICTED = -2  # as `next`


@step
def draft(space: Workspace, source: int) -> Record:
    """A copy of a label to alter and then `admit`. The next draft overwrites one that was not admitted."""
    space.labels[space.counters[USED]] = space.labels[source]
    return space.labels[space.counters[USED]]


@step
def admit(tariff: Tariff, space: Workspace, heads: Longs, bag: int) -> bool:
    """Put the draft first in the bag and evict what it beats, unless something there is as good."""
    new = space.labels[space.counters[USED]]
    before = NONE
    index = heads[bag]
    while index != NONE:
        old = space.labels[index]
        if _dominates(tariff, old, new):
            return False
        following = old.next
        if _dominates(tariff, new, old):
            old.next = EVICTED
            if before == NONE:
                heads[bag] = following
            else:
                space.labels[before].next = following
        else:
            before = index
        index = following
    if is_full(space):
        return False
    new.next = heads[bag]
    heads[bag] = keep_draft(space)
    return True


@step
def is_beaten(space: Workspace, time: int, fare: int, stages: int) -> bool:
    """Whether a journey already found is as good as one with these totals."""
    index = space.counters[FRONT]
    while index != NONE:
        found = space.labels[index]
        if found.time <= time and found.paid <= fare and found.stages <= stages:
            return True
        index = found.next
    return False


@step
def _dominates(tariff: Tariff, one: Record, other: Record) -> bool:
    stages = one.stages
    if one.mode != other.mode:  # it may have to change mode where the other rides on
        stages += 1
    return bool(
        one.time <= other.time
        and one.rides <= other.rides
        and stages <= other.stages
        and one.to_pass <= other.to_pass
        and is_as_good(tariff, one, other)
    )
