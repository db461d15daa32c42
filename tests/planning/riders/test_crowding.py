import numpy as np
import pytest
from scipy.optimize import brentq

from planning.riders.crowding import EQUILIBRIUM_GAP, with_crowding
from tests.support.feeds import load
from tests.support.riders import assigned, by_headways, random_city, trips


def test_riders_leave_a_crowded_line_until_a_slower_one_is_as_good():
    network, _ = load(by_headways({"bus 1: A 00:00, B 00:10": 10, "bus 2: A 00:00, B 00:20": 10}))
    uncrowded = assigned(network, trips(AB=2400))
    assert uncrowded.loads == pytest.approx([2400, 0])

    def felt(minutes, riders):
        return minutes * (1 + (riders / (24 * 80)) ** 4)

    # Line 2 is just attractive when riding it equals waiting on for line 1.
    on_quick = brentq(lambda riders: 5 + felt(10, riders) - felt(20, 2400 - riders), 0, 2400)
    crowded = with_crowding(uncrowded, np.array([80.0, 80.0]))
    assert crowded.loads == pytest.approx([on_quick, 2400 - on_quick], rel=0.01)  # it stops at a gap
    assert crowded.seconds / 60 == pytest.approx([5 + felt(10, on_quick)], rel=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_at_equilibrium_nobody_could_do_much_better(seed):
    uncrowded = assigned(*random_city(seed))
    fullest = (uncrowded.loads / uncrowded.segments.runs).max()
    crowded = with_crowding(uncrowded, np.full(len(uncrowded.patterns), 0.8 * fullest))
    served = np.isfinite(crowded.seconds)
    at_best = crowded.demand.trips[served] @ crowded.seconds[served]
    taken = sum(crowded.parts.values())
    assert crowded.gap == pytest.approx(1 - at_best / taken, abs=1e-9)
    assert crowded.gap <= EQUILIBRIUM_GAP
    assert crowded.served == pytest.approx(uncrowded.served)
    assert taken > sum(uncrowded.parts.values())


def test_room_for_all_changes_nothing():
    uncrowded = assigned(*random_city(0))
    roomy = with_crowding(uncrowded, np.full(len(uncrowded.patterns), 1e6))
    assert roomy.loads == pytest.approx(uncrowded.loads)
