"""The same graph and demand in both engines. `without_ties` says how ties are broken."""

import numpy as np
import pytest

from graph.model.period import choose_period
from loaders import load_network
from planning.riders.assignment import load_graph
from tests.support.peer_assignment import Peer, without_ties
from tests.support.processes import reference
from tests.support.riders import assigned, demand_in, random_city

pytest.importorskip("aequilibrae")


def check_agreement(assignment):
    graph = without_ties(assignment.graph)
    flows, seconds = load_graph(graph, assignment.demand, assignment.walking)
    peer = Peer(graph, assignment.demand, assignment.walking)
    np.testing.assert_allclose(flows.edges, peer.assign(), rtol=1e-9, atol=1e-6)
    np.testing.assert_allclose(np.nan_to_num(seconds, posinf=0), peer.seconds(), atol=1e-5)
    np.testing.assert_allclose(seconds, assignment.seconds, atol=1)  # breaking ties has changed no time
    assert assignment.boardings.sum() > assignment.demand.total / 2


@pytest.mark.parametrize("seed", range(6))
def test_times_and_loads_agree_on_a_seeded_network(seed):
    check_agreement(assigned(*random_city(seed), transfer_seconds=seed % 2 * 300))


@pytest.mark.parametrize(
    ("city", "feed", "day"), [("bart", "bart-2019", "2019-02-26"), ("kaunas", "kaunas", "2018-07-10")]
)
def test_times_and_loads_agree_on_a_real_city(city, feed, day):
    network, _ = load_network([reference(f"data/gtfs/{feed}.zip")])
    demand = demand_in(reference(f"cases/redesign/{city}/demand.csv"), network)
    check_agreement(assigned(network, demand, choose_period(network, day, "10:00", "14:00")))
