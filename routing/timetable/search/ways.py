"""The first and last stretches that a query allows, by node: each one a way to begin or end a journey."""

from typing import NamedTuple, Self

import numpy as np

from graph.model.columns import group_offsets, spans
from graph.support.jit import Ints, Record, Records
from routing.streets.stretches import STRETCH
from routing.timetable.arrays import NEVER, Request


class Ways(NamedTuple):
    firsts: Records
    lasts: Records
    currency: str | None  # of their prices
    nodes: int

    @classmethod
    def at_nodes(cls, firsts: Records, lasts: Records, currency: str | None, node_stop: Ints) -> Self:
        """From stretches by stop."""
        return cls(_by_node(firsts, node_stop), _by_node(lasts, node_stop), currency, len(node_stop))

    @property
    def most_rides(self) -> int:
        return int(self.firsts["rides"].max(initial=0) + self.lasts["rides"].max(initial=0))

    def timed(self, request: Request) -> Request:
        """With the least time that any of them takes at each node."""
        return request._replace(access=self._least(self.firsts), egress=self._least(self.lasts))

    def payable_in(self, currency: str | None) -> Self:
        """Currencies are never added together. With none, nothing is added to the stretches' own prices."""
        if currency in (None, self.currency):
            return self
        return self._replace(
            firsts=self.firsts[self.firsts["price"] == 0], lasts=self.lasts[self.lasts["price"] == 0]
        )

    def for_search(self, has_prices: bool) -> tuple[Records, Records]:
        firsts = self.firsts.copy()
        lasts = self.lasts.copy()
        if not has_prices:
            firsts["price"] = 0
            lasts["price"] = 0
        return firsts, lasts

    def like(self, first: Record, last: Record) -> Self:
        """Those in the same modes as these two, and no dearer."""

        def similar(stretches: Records, one: Record) -> Records:
            return stretches.compress(
                (stretches["mode"] == one["mode"]) & (stretches["price"] <= one["price"])
            )

        return self._replace(firsts=similar(self.firsts, first), lasts=similar(self.lasts, last))

    def quickest_at(self, first_node: int, last_node: int) -> tuple[Record, Record]:
        def quickest(stretches: Records, node: int) -> Record:
            there = stretches[stretches["node"] == node]
            return there[there["seconds"].argmin()]

        return quickest(self.firsts, first_node), quickest(self.lasts, last_node)

    def _least(self, stretches: Records) -> Ints:
        seconds = np.full(self.nodes, NEVER, np.int32)
        np.minimum.at(seconds, stretches["node"], stretches["seconds"])
        return seconds


def on_foot(request: Request) -> tuple[Records, Records]:
    """The request's own first and last walks, as McRAPTOR takes them."""
    return walks(request.access), walks(request.egress)


def walks(seconds: Ints) -> Records:
    """From seconds by node."""
    nodes = (seconds < NEVER).nonzero()[0]
    stretches = np.zeros(len(nodes), STRETCH)
    stretches["node"] = nodes
    stretches["seconds"] = seconds[nodes]
    return stretches


def _by_node(stretches: Records, node_stop: Ints) -> Records:
    """Of two that tie, the search keeps the one that was listed first."""
    by_stop = stretches[stretches["stop"].argsort(kind="stable")]
    offsets = group_offsets(by_stop["stop"], len(node_stop))
    counts = np.diff(offsets)[node_stop]
    at_nodes = by_stop[spans(offsets[node_stop], counts)]
    at_nodes["node"] = np.repeat(np.arange(len(node_stop)), counts)
    return at_nodes
