import numpy as np
import pytest

from graph.model.columns import totals
from planning.riders.assignment import assign
from planning.riders.graph import CHANGE
from planning.riders.outcome import summary
from tests.support.feeds import TRANSFERS, load
from tests.support.riders import FOUR_LINES, assigned, by_headways, random_city, trips

HOURS = 4 * 3600


def minutes(lines, demand, places=None, transfer_seconds=300, **files):
    network, _ = load(by_headways(lines, places=places, **files))
    return summary(assigned(network, demand, transfer_seconds=transfer_seconds))


def test_the_example_of_spiess_and_florian():
    network, _ = load(by_headways(FOUR_LINES), change_time=0)
    assignment = assigned(network, trips(AB=12), transfer_seconds=0)
    assert summary(assignment)["meanMinutes"] == pytest.approx(27.75)
    assert totals(assignment.segments.pattern, assignment.boardings) == pytest.approx([6, 6, 1, 5])
    assert assignment.legs(1)[0] == pytest.approx([0, 0, 6])  # line 2's riders stay aboard at X


def test_a_slow_line_is_taken_only_if_it_beats_waiting_for_the_quick_one():
    quick = {"bus 1: A 00:00, B 00:10": 20}
    assert minutes(quick | {"bus 2: A 00:00, B 00:21": 20}, trips(AB=1))["meanMinutes"] == pytest.approx(20)
    assert minutes(quick | {"bus 2: A 00:00, B 00:18": 20}, trips(AB=1))["meanMinutes"] == pytest.approx(19)


def test_a_trip_is_told_in_its_parts():
    lines = {"bus 1: B 00:00, C 00:10": 10, "bus 2: D 00:00, E 00:05/00:06, F 00:09": 20}
    found = minutes(lines, trips(AF=1), {"A": 0, "B": 120, "C": 5000, "D": 5060})
    # The change takes two minutes, of which one is walked.
    assert found["parts"] == pytest.approx(
        {"walk": 2 + 1, "wait": 5 + 1 + 10, "ride": 10 + 9, "changePenalty": 5, "crowding": 0}
    )


def test_trips_are_ridden_walked_or_not_served():
    lines = {"bus 1: A 00:00, B 00:01, C 00:10 no-drop-off, D 00:20": 30, "bus 2: D 00:00, E 00:10": 30}
    demand = trips(AB=1, AD=2, AC=4, DA=8, AE=16)
    found = minutes(lines, demand, {"A": 0, "B": 300}, transfers=TRANSFERS + "D,D,3,,,,,")
    assert found["trips"] == pytest.approx({"total": 31, "onFoot": 1, "riding": 2, "notServed": 28})


def test_a_pattern_with_no_runs_carries_nobody():
    today = assigned(load(by_headways(FOUR_LINES))[0], trips(AB=1))
    patterns = [today.patterns[0]._replace(runs=0)]
    assert assign(patterns, HOURS, today.demand, today.walking).served == 0


@pytest.mark.parametrize("seed", range(8))
def test_riders_are_conserved_at_every_stop(seed):
    network, demand = random_city(seed)
    assignment = assigned(network, demand)
    graph = assignment.graph
    segments = assignment.segments
    stops = graph.stop_count

    # Aboard: whoever rides a segment and does not alight is on the next one, with those who board.
    staying = assignment.loads - assignment.alightings
    assert staying[segments.pattern_segments[1:] - 1] == pytest.approx(0)
    assert assignment.loads == pytest.approx(np.append(0, staying[:-1]) + assignment.boardings)

    # On the ground: whoever boards has set out or changed, and whoever alights changes or has arrived.
    changing = graph.kind == CHANGE
    changed_to = totals(graph.head[changing], assignment.flows.edges[changing], stops)
    set_out = totals(segments.from_stop, assignment.boardings, stops) - changed_to
    arrived = totals(segments.to_stop, assignment.alightings, stops) - assignment.changes
    riding = demand.trips * (assignment.seconds < assignment.walking.whole_way)
    walks = assignment.walking.connectors
    owners = np.repeat(np.arange(len(demand.ids)), np.diff(walks.stop_walks))
    for found, ends in ((set_out, demand.origins), (arrived, demand.targets)):
        within_a_walk = totals(walks.walk_stop, totals(ends, riding, len(demand.ids))[owners], stops)
        assert (found > -1e-9).all()
        assert (found < within_a_walk + 1e-9).all()
        assert found.sum() == pytest.approx(riding.sum())
    assert riding.sum() > demand.total / 2


@pytest.mark.parametrize("seed", range(4))
def test_with_no_walks_each_stop_sends_and_takes_exactly_its_trips(seed):
    network, demand = random_city(seed, walks=False)
    assignment = assigned(network, demand)
    segments = assignment.segments
    count = len(network["stops"])
    served = demand.trips * np.isfinite(assignment.seconds)
    rows = demand.rows_in(network)
    boarded = totals(segments.from_stop, assignment.boardings, count)
    alighted = totals(segments.to_stop, assignment.alightings, count)
    assert boarded == pytest.approx(totals(rows[demand.origins], served, count) + assignment.changes)
    assert alighted == pytest.approx(totals(rows[demand.targets], served, count) + assignment.changes)


@pytest.mark.parametrize("seed", range(4))
def test_the_parts_and_the_legs_add_up(seed):
    assignment = assigned(*random_city(seed))
    served = np.isfinite(assignment.seconds)
    expected = assignment.demand.trips[served] @ assignment.seconds[served]
    assert sum(assignment.parts.values()) == pytest.approx(expected)
    legs = list(map(assignment.legs, range(len(assignment.patterns))))
    assert np.concatenate([each.sum(axis=1)[:-1] for each in legs]) == pytest.approx(assignment.boardings)
    assert np.concatenate([each.sum(axis=0)[1:] for each in legs]) == pytest.approx(assignment.alightings)


@pytest.mark.parametrize("seed", range(8))
def test_more_frequency_never_slows_anyone(seed):
    today = assigned(*random_city(seed))
    gains = []
    for number, pattern in enumerate(today.patterns):
        patterns = list(today.patterns)
        patterns[number] = pattern._replace(runs=pattern.runs * (1.1 + seed / 2))
        more = assign(patterns, HOURS, today.demand, today.walking)
        assert (more.seconds <= today.seconds + 1e-6).all()
        gains.append(summary(today)["meanMinutes"] - summary(more)["meanMinutes"])
    assert min(gains) > -1e-9
    assert max(gains) > 0
