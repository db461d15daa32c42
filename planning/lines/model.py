"""The line-planning programme. docs/lines.md sets each formula beside its function."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planning.lines.pool import Candidate
from planning.lines.study import LineSettings
from planning.lines.tracks import Pair, Tracks
from planning.solving.model import Floats, Indices, Model, Sum


class Supply:
    """Runs, and the limits on them. By itself it says whether any plan exists."""

    def __init__(
        self, tracks: Tracks, pool: Sequence[Candidate], settings: LineSettings, *, elastic: bool = False
    ) -> None:
        """An elastic one may exceed the links' limits and the fleet, by `extra_runs` and `extra_trains`."""
        self.model = Model()
        self.links = list(tracks.load)
        self.types = list(dict.fromkeys(each.type for each in pool))
        rows = {link: row for row, link in enumerate(self.links)}
        uses = [
            (rows[link], index) for index, each in enumerate(pool) for link in tracks.links_on(each.paths)
        ]
        self._link, self._candidate = np.array(uses, np.int64).reshape(-1, 2).T
        self._limits = np.array([tracks.max_trains[link] for link in self.links], float)
        self._loads = np.array([tracks.load[link] for link in self.links], float)
        self.capacity = np.array([each.type.capacity for each in pool], float)
        self._busiest = np.array([tracks.busiest(each.paths) for each in pool], float)

        self.most_runs = self._most_runs(settings.least_runs, elastic)
        self.runs = self.model.variables("runs", len(pool), self.most_runs, integer=True)
        self.opened = self.model.variables("opened", len(pool), 1, integer=True)
        self.extra_runs = np.zeros(0, np.int64)
        self.extra_trains = np.zeros(0, np.int64)
        if elastic:
            self.extra_runs = self.model.variables("extra_runs", len(self.links), integer=True)
            self.extra_trains = self.model.variables("extra_trains", len(self.types), integer=True)
        running_cost = Sum.of(self.runs, [each.cost_per_run for each in pool])
        fixed_cost = Sum.of(self.opened, [each.fixed_cost for each in pool])
        self.cost = running_cost + fixed_cost

        self._open_lines_that_run()
        if settings.least_runs > 1:
            self._keep_longest_headway(pool, settings.least_runs)
        self._limit_trains_on_links()
        self._seat_everyone_on_links()
        self._limit_fleet(pool, settings.period_hours)
        if settings.budget is not None and not elastic:
            self.model = self.model.limited("budget", self.cost, settings.budget)

    def run_at_least(self, wanted: Floats) -> None:
        """Holds each candidate to so many runs, or to as many as it may have."""
        each = np.arange(len(wanted))
        self.model.constrain(
            "wanted", len(each), (each, self.runs, 1), at_least=np.minimum(wanted, self.most_runs)
        )

    def _most_runs(self, least_runs: int, elastic: bool) -> Floats:
        """No big M: the line's tightest link, and no more runs than its busiest one or its headway needs."""
        tightest = np.full(len(self.capacity), np.inf)
        if not elastic:
            np.minimum.at(tightest, self._candidate, self._limits[self._link])
        needed = np.ceil(self._busiest / self.capacity)
        needed[needed > 0] = np.maximum(needed[needed > 0], least_runs)
        return np.asarray(np.minimum(np.floor(tightest), needed))

    def _open_lines_that_run(self) -> None:
        each = np.arange(len(self.runs))
        self.model.constrain(
            "opens", len(each), (each, self.runs, 1), (each, self.opened, -self.most_runs), at_most=0
        )
        self.model.constrain(
            "runs_if_open", len(each), (each, self.opened, 1), (each, self.runs, -1), at_most=0
        )

    def _keep_longest_headway(self, pool: Sequence[Candidate], least_runs: int) -> None:
        """The types on a line share its headway."""
        types_on = defaultdict(list)
        for index, each in enumerate(pool):
            types_on[each.line, each.paths].append(index)
        together = [
            (row, other) for row, each in enumerate(pool) for other in types_on[each.line, each.paths]
        ]
        rows, others = np.array(together, np.int64).reshape(-1, 2).T
        wanted = (np.arange(len(pool)), self.opened, -least_runs)
        self.model.constrain("headway", len(pool), (rows, self.runs[others], 1), wanted, at_least=0)

    def _limit_trains_on_links(self) -> None:
        extra = (np.arange(len(self.extra_runs)), self.extra_runs, -1)
        self.model.constrain(
            "track", len(self.links), (self._link, self.runs[self._candidate], 1), extra, at_most=self._limits
        )

    def _seat_everyone_on_links(self) -> None:
        seats = (self._link, self.runs[self._candidate], self.capacity[self._candidate])
        self.model.constrain("seats", len(self.links), seats, at_least=self._loads)

    def _limit_fleet(self, pool: Sequence[Candidate], period_hours: float) -> None:
        kinds = [self.types.index(each.type) for each in pool]
        needed = (kinds, self.runs, [each.trains_for(1, period_hours) for each in pool])
        extra = (np.arange(len(self.extra_trains)), self.extra_trains, -1)
        self.model.constrain(
            "fleet", len(self.types), needed, extra, at_most=[kind.trains for kind in self.types]
        )


class Ride(NamedTuple):
    """A pair that a line can carry with no change."""

    path: int  # its row in `Riders.paths`
    pair: Pair
    start: int  # the stretch of the line's links that it rides
    end: int


class Riders:
    """Direct passengers, by line and pair.

    A line's types share one set of them: whatever fits in their seats together can be split between them in
    proportion to their seats, so this is the same programme with a fraction of the variables.
    """

    def __init__(self, model: Model, tracks: Tracks, pool: Sequence[Candidate]) -> None:
        self._model = model
        self.paths = list(dict.fromkeys(each.paths for each in pool))
        rows = {path: row for row, path in enumerate(self.paths)}
        self.path_of = np.array([rows[each.paths] for each in pool], np.int64)
        self.served = [
            Ride(row, *found) for row, path in enumerate(self.paths) for found in tracks.pairs_on(path)
        ]
        self.demand = np.array([tracks.demand[ride.pair] for ride in self.served])
        self.direct = model.variables("direct", len(self.served), self.demand)
        self.total = Sum.of(self.direct)

        pairs = {pair: row for row, pair in enumerate(tracks.demand)}
        carried = ([pairs[ride.pair] for ride in self.served], self.direct, 1)
        model.constrain("demand", len(pairs), carried, at_most=list(tracks.demand.values()))

    def fit_in_seats(self, capacity: Floats, runs: Indices) -> None:
        """On each link of each line."""
        firsts = np.cumsum([0, *(sum(map(len, paths)) - len(paths) for paths in self.paths)]).tolist()
        aboard = [
            (firsts[ride.path] + link, index)
            for index, ride in enumerate(self.served)
            for link in range(ride.start, ride.end)
        ]
        offered = [
            (row, index)
            for index, path in enumerate(self.path_of)
            for row in range(firsts[path], firsts[path + 1])
        ]
        rows, riders = np.array(aboard, np.int64).reshape(-1, 2).T
        seat_rows, candidates = np.array(offered, np.int64).reshape(-1, 2).T
        seats = (seat_rows, runs[candidates], -capacity[candidates])
        self._model.constrain("line_seats", firsts[-1], (rows, self.direct[riders], 1), seats, at_most=0)

    def ride_open_lines(self, opened: Indices) -> None:
        """Implied once `opened` is whole, but it is what makes the relaxation pay a line's fixed cost."""
        on_path = [np.flatnonzero(self.path_of == path) for path in range(len(self.paths))]
        on_ride = [on_path[ride.path] for ride in self.served]
        each = np.arange(len(self.served))
        rows = np.repeat(each, [len(candidates) for candidates in on_ride])
        candidates = np.concatenate([np.zeros(0, np.int64), *on_ride])
        allowed = (rows, opened[candidates], -self.demand[rows])
        self._model.constrain("open_line", len(each), (each, self.direct, 1), allowed, at_most=0)


class LineModel:
    """Supply and riders together, with their deviations from the goals."""

    def __init__(self, tracks: Tracks, pool: Sequence[Candidate], settings: LineSettings) -> None:
        self.supply = Supply(tracks, pool, settings)
        self.model = self.supply.model
        self.cost = self.supply.cost
        self.riders = Riders(self.model, tracks, pool)
        self.riders.fit_in_seats(self.supply.capacity, self.supply.runs)
        self.riders.ride_open_lines(self.supply.opened)

        passengers = sum(tracks.demand.values())
        self._excess = self.model.variables("over_cost_goal", 1)
        self._goal = settings.cost_goal
        self.over_goal = Sum.of(self._excess)
        self.not_direct = self.riders.total * -1 + passengers
        overspend = self.cost - self.over_goal
        self.model.constrain(
            "cost_goal", 1, (0, overspend.variables, overspend.coefficients), at_most=settings.cost_goal
        )
        cost_rate, direct_rate = deviation_rates(settings, passengers)
        self.deviation = self.over_goal * cost_rate + self.not_direct * direct_rate

    def values_of(self, runs: Floats, direct: Floats) -> Floats:
        """A whole solution, to start a solver from."""
        values = np.zeros(self.model.size)
        values[self.supply.runs] = runs
        values[self.supply.opened] = runs > 0
        values[self.riders.direct] = direct
        values[self._excess] = max(0, self.cost.at(values) - self._goal)
        return values


def deviation_rates(settings: LineSettings, passengers: float) -> tuple[float, float]:
    """What a unit of cost over the goal, and a passenger who must change, each add to the deviation."""
    if settings.deviations == "relative":
        return settings.cost_weight / settings.cost_goal, settings.direct_weight / passengers
    return settings.cost_weight, settings.direct_weight
