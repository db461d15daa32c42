"""The one layer over OR-Tools: time limit, gap, seed, progress and Ctrl-C."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from graph.support.progress import Progress, silent
from planning.inputs.settings import StudySettings
from planning.solving.executor import Case, Outcome, run_each
from planning.solving.model import Floats, Model, Sum

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

_PROVED = 1e-7  # a relative gap that is only the solver's own noise
_LEAST_SECONDS = 0.05
_SCIP_INFINITY = 1e19


@dataclass(frozen=True)
class Solution:
    """Of a minimisation. `values` is empty unless the status is optimal or feasible."""

    status: Status
    values: Floats
    objective: float = math.inf
    bound: float = -math.inf
    reduced_costs: Floats | None = None  # of a linear programme

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")


def relative_gap(value: float, bound: float) -> float | None:
    """Their distance as a share of the larger; None if there is no bound."""
    if not math.isfinite(bound):
        return None
    distance = abs(value - bound)
    if distance <= _PROVED * max(1, abs(value)):
        return 0.0
    return distance / max(abs(value), abs(bound))


class Solver:
    """Solves share one deadline. After Ctrl-C the one under way returns its best, and `has_time` is false."""

    def __init__(
        self, settings: StudySettings, progress: Progress = silent, executor: Executor | None = None
    ) -> None:
        self._settings = settings
        self._progress = progress
        self._executor = executor
        self.interrupted = False
        self._heading = ""
        self.restart_clock()

    def restart_clock(self) -> None:
        self._started = time.monotonic()
        self._deadline = self._started + self._settings.time_limit

    @property
    def has_time(self) -> bool:
        return not self.interrupted and time.monotonic() < self._deadline

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def report(self, doing: str) -> None:
        """Tell the caller what is under way, and the share of the time that has gone."""
        used = (time.monotonic() - self._started) / self._settings.time_limit
        self._progress(self._heading or doing, min(1, used))

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Ctrl-C ends the block, and not the program."""
        try:
            yield
        except KeyboardInterrupt:
            self._interrupt()

    def each(
        self, work: Callable[["Solver", Case], Outcome], cases: Sequence[Case], doing: str, share: float
    ) -> list[Outcome]:
        """Independent solves, each with `share` of the time left. Any not begun in time are left out."""
        seconds = max(_LEAST_SECONDS, self.seconds_left * share)
        is_local = self._executor is None or len(cases) < 2

        def is_over(done: int) -> bool:
            self._heading = doing
            if len(cases) > 1:
                self._heading += f" ({done} of {len(cases)} done)"
            with self.interruptible() if is_local else nullcontext():  # else `run_each` must hear Ctrl-C
                self.report(doing)
            return not self.has_time

        def here(case: Case) -> Outcome:
            return self.within(seconds, lambda solver: work(solver, case))

        settings = StudySettings(time_limit=seconds, gap=self._settings.gap, seed=self._settings.seed)
        task = here if is_local else partial(_elsewhere, work, settings)
        try:
            return run_each(task, cases, self._executor, is_over, self._interrupt)
        finally:
            self._heading = ""

    def within(self, seconds: float, work: Callable[["Solver"], Outcome]) -> Outcome:
        """Work with an earlier deadline."""
        deadline = self._deadline
        self._deadline = min(self._deadline, time.monotonic() + seconds)
        try:
            return work(self)
        finally:
            self._deadline = deadline

    def minimise(
        self,
        model: Model,
        objective: Sum,
        doing: str,
        *,
        share: float = 1.0,
        gap: float | None = None,
        hint: Floats | None = None,
        tuning: str = "",
    ) -> Solution:
        """`share` is how much of the time that is left it may take. `tuning` is SCIP's parameters."""
        engine, scale = _loaded("SCIP", model, objective)
        engine.SetTimeLimit(self._milliseconds(share))
        engine.SetSolverSpecificParametersAsString(
            f"randomization/randomseedshift = {self._settings.seed}\nmisc/catchctrlc = FALSE\n{tuning}"
        )
        if hint is not None:
            engine.SetHint(engine.variables(), hint.tolist())
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, self._settings.gap if gap is None else gap)

        status = self._run(engine, parameters, doing)
        solution = _solution(engine, status, scale)
        if not solution.found or engine.Objective().BestBound() <= -_SCIP_INFINITY:
            return solution
        bound = engine.Objective().BestBound() * scale
        if relative_gap(solution.objective, bound) == 0:
            return replace(solution, status="optimal", bound=bound)
        return replace(solution, bound=bound)

    def relax(self, model: Model, objective: Sum, doing: str, *, share: float) -> Solution:
        """Without the integers. If it is cut short, its values are still a guide, but it bounds nothing."""
        engine, scale = _loaded("GLOP", model, objective)
        engine.SetTimeLimit(self._milliseconds(share))
        status = self._run(engine, pywraplp.MPSolverParameters(), doing)
        solution = _solution(engine, status, scale)
        return replace(solution, bound=solution.objective) if status == engine.OPTIMAL else solution

    def minimise_linear(self, model: Model, objective: Sum) -> Solution:
        """For a small linear programme that completes a plan, and so runs even after the deadline."""
        engine, scale = _loaded("GLOP", model, objective)
        engine.SetSolverSpecificParametersAsString("use_dual_simplex: true")  # it suits packing programmes
        return _solution(engine, engine.Solve(), scale)

    def _interrupt(self) -> None:
        self.interrupted = True

    def _milliseconds(self, share: float) -> int:
        return round(1000 * max(_LEAST_SECONDS, self.seconds_left * share))

    def _run(self, engine: pywraplp.Solver, parameters: pywraplp.MPSolverParameters, doing: str) -> int:
        """In a thread of its own, since Python hears Ctrl-C only between its own instructions."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(engine.Solve, parameters)
            try:
                while not running.done() and not self.interrupted:
                    with self.interruptible():
                        self.report(doing)
                        wait([running], 0.25)
            finally:
                while not running.done():  # again and again, since one that has not begun does not hear it
                    with self.interruptible():
                        engine.InterruptSolve()
                        wait([running], 0.25)
        return int(running.result())


def _elsewhere(work: Callable[[Solver, Case], Outcome], settings: StudySettings, case: Case) -> Outcome:
    return work(Solver(settings), case)


def _loaded(name: str, model: Model, objective: Sum) -> tuple[pywraplp.Solver, float]:
    engine = pywraplp.Solver.CreateSolver(name)
    proto, scale = model.to_proto(objective)
    if name == "GLOP":
        for variable in proto.variable:
            variable.is_integer = False
    if fault := engine.LoadModelFromProto(proto):
        raise ValueError(fault)
    return engine, scale


def _solution(engine: pywraplp.Solver, status: int, scale: float) -> Solution:
    if status not in (engine.OPTIMAL, engine.FEASIBLE):
        return Solution("infeasible" if status == engine.INFEASIBLE else "unknown", np.zeros(0))
    response = linear_solver_pb2.MPSolutionResponse()
    engine.FillSolutionResponseProto(response)
    values = np.array(response.variable_value)
    reduced = np.array(response.reduced_cost) * scale
    return Solution("feasible", values, response.objective_value * scale, reduced_costs=reduced)
