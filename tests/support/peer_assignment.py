"""AequilibraE's optimal strategies, on the graph that Masir assigns on.

It has no walks to and from stops, so each end of the demand gets a node to leave from and one to arrive at.
It waits a whole joint headway where we wait half, so its frequencies are doubled.
"""

import numpy as np
import pandas as pd

from planning.riders.graph import BOARD
from planning.riders.strategies import WAIT


def without_ties(graph):
    """Up to 10 ms more on every ride and change, so that both engines have one best strategy to find.

    Between equally quick ways either may be taken, and the loads would differ though the times do not.
    """
    extra = np.random.default_rng(0).uniform(0, 0.01, len(graph.tail))
    return graph._replace(seconds=graph.seconds + np.where(graph.kind == BOARD, 0, extra))


class Peer:
    def __init__(self, graph, demand, walking, with_times=True):
        from aequilibrae.paths.public_transport import HyperpathGenerating

        self.demand = demand
        self.edge_count = len(graph.tail)
        count = len(demand.ids)
        self.leaving = graph.node_count + np.arange(count)
        self.arriving = self.leaving + count
        last = self.arriving[-1] + 1

        walks = walking.connectors
        owners = np.repeat(np.arange(count), np.diff(walks.stop_walks))
        near = np.isfinite(walking.whole_way)
        frequency = np.where(graph.frequency > 0, graph.frequency / WAIT, np.inf)
        parts = [
            (graph.tail, graph.head, graph.seconds, frequency),
            (self.leaving[owners], walks.walk_stop, walks.walk_time, np.inf),
            (graph.stop_count + walks.walk_stop, self.arriving[owners], walks.walk_time, np.inf),
            (
                self.leaving[demand.origins[near]],
                self.arriving[demand.targets[near]],
                walking.whole_way[near],
                np.inf,
            ),
            ([last], [last + 1], 1, np.inf),  # it counts the nodes by the highest that an edge names
        ]
        columns = ("tail", "head", "trav_time", "freq")
        edges = pd.concat([pd.DataFrame(dict(zip(columns, part, strict=True))) for part in parts])
        # It loads edges in order of their times, which rounding upsets where an edge takes no time at all.
        edges["trav_time"] = edges["trav_time"].clip(lower=1e-9)
        self.engine = HyperpathGenerating(
            edges,
            skim_cols=["trav_time"] if with_times else None,
            o_vert_ids=self.leaving,
            d_vert_ids=self.arriving,
            nodes_to_indices=np.arange(last + 2),
        )

    def assign(self):
        """The riders on each of our edges."""
        demand = self.demand
        self.engine.assign(
            self.leaving[demand.origins], self.arriving[demand.targets], demand.trips, threads=1
        )
        return self.engine._edges["volume"].to_numpy()[: self.edge_count]

    def seconds(self):
        """By pair, after `assign`. It writes 0 where there is no way."""
        return self.engine.skim_matrix.matrices[self.demand.origins, self.demand.targets, 0]
