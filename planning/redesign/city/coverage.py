"""No place that is served today loses all service within a short walk.

A place that has a line at the longest headway or better within that walk keeps one. Any other keeps at least
something.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from graph.model.columns import spans
from graph.support.jit import Flags, Longs
from planning.redesign.city.lines import Running

SHORT_WALK = 400  # metres, or the network's walk radius if that is less


class Coverage(NamedTuple):
    """A need is a stop's want of any service, or of regular service: stops, and then stops again."""

    near: csr_array  # by stop: those within the walk or the same place, itself among them
    needs: Flags
    regular_frequency: float

    def met_by(self, running: Running) -> Longs:
        stops = self.around(running.line.stops)
        if running.line.is_as_today and running.frequency < self.regular_frequency:
            return stops
        return np.concatenate((stops, stops + self.near.shape[0]))

    def around(self, stops: np.ndarray) -> Longs:
        offsets = self.near.indptr
        is_near = np.zeros(len(offsets) - 1, bool)
        is_near[self.near.indices[spans(offsets[stops], offsets[stops + 1] - offsets[stops])]] = True
        return np.flatnonzero(is_near)

    def counts(self, design: Iterable[Running]) -> Longs:
        """By need: how many lines meet it."""
        met = [self.met_by(running) for running in design]
        return np.bincount(np.concatenate([np.zeros(0, int), *met]), minlength=len(self.needs))

    def unmet(self, counts: Longs) -> int:
        return int(np.count_nonzero(self.needs & (counts == 0)))
