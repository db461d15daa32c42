import numpy as np

from planning.solving.frontier import Point, undominated
from planning.solving.rounding import ascending, exceeds, first_highest, round_up

NOISY = 0.1 + 0.2  # a last bit above 0.3


def test_noise_is_no_difference():
    assert not exceeds(NOISY, 0.3)
    assert not exceeds(1e12 + 1e-3, 1e12)
    assert exceeds(0.300001, 0.3)
    assert exceeds(0, -np.inf)
    assert [round_up(10 * NOISY), round_up(3.000001)] == [3, 4]


def test_ties_go_to_the_next_key_and_then_to_the_first():
    assert first_highest(np.array([-np.inf, 0.3, NOISY])) == 1
    assert ascending([np.inf, NOISY, 0.3, np.inf, 0]).tolist() == [4, 1, 2, 0, 3]
    assert ascending([0.3, NOISY, 0.4], [2, 1, 0]).tolist() == [1, 0, 2]


def test_a_frontier_keeps_the_first_of_points_that_tie():
    points = [Point(NOISY, 1, "first"), Point(0.3, 1, "second"), Point(0.2, 2, "dearer")]
    assert [point.plan for point in undominated(points)] == ["first", "dearer"]
    assert undominated([]) == []
