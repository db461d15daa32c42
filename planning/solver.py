"""The one layer over OR-Tools: time limit, gap, seed, progress, Ctrl-C and MPS export."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from graph.progress import Progress, silent
from planning.model import Floats, Model, Sum
from planning.settings import StudySettings

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

_PROVED = 1e-7  # a relative gap that is only the solver's own noise
_LEAST_SECONDS = 0.05


@dataclass(frozen=True)
class Solution:
    """Of a minimisation. `values` is empty unless the status is optimal or feasible."""

    status: Status
    values: Floats
    objective: float = math.inf
    bound: float = -math.inf

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")


def relative_gap(value: float, bound: float) -> float | None:
    if not math.isfinite(bound):
        return None
    distance = abs(value - bound)
    return 0.0 if distance <= _PROVED * max(1, abs(value)) else distance / max(abs(value), abs(bound))


class Solver:
    """Solves share one deadline. After Ctrl-C the one under way returns its best, and `has_time` is false."""

    def __init__(self, settings: StudySettings, progress: Progress = silent) -> None:
        self._settings, self._progress = settings, progress
        self.interrupted = False
        self.restart_clock()

    def restart_clock(self) -> None:
        self._deadline = time.monotonic() + self._settings.time_limit

    @property
    def has_time(self) -> bool:
        return not self.interrupted and time.monotonic() < self._deadline

    def minimise(
        self,
        model: Model,
        objective: Sum,
        doing: str,
        *,
        share: float = 1.0,
        gap: float | None = None,
        hint: Floats | None = None,
    ) -> Solution:
        """`share` is how much of the time that is left it may take."""
        engine, scale = _loaded("SCIP", model, objective)
        engine.SetTimeLimit(self._milliseconds(share))
        engine.SetSolverSpecificParametersAsString(
            f"randomization/randomseedshift = {self._settings.seed}\nmisc/catchctrlc = FALSE"
        )
        if hint is not None:
            engine.SetHint(engine.variables(), hint.tolist())
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, self._settings.gap if gap is None else gap)
        solution = _solution(engine, self._run(engine, parameters, doing), scale)
        bound = engine.Objective().BestBound() if solution.found else -math.inf
        bound = bound * scale if bound > -1e19 else -math.inf  # SCIP's infinity
        proved = solution.found and relative_gap(solution.objective, bound) == 0
        return replace(solution, status="optimal" if proved else solution.status, bound=bound)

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
        return _solution(engine, engine.Solve(), scale)

    def _milliseconds(self, share: float) -> int:
        return round(1000 * max(_LEAST_SECONDS, (self._deadline - time.monotonic()) * share))

    def _run(self, engine: pywraplp.Solver, parameters: pywraplp.MPSolverParameters, doing: str) -> int:
        """In a thread of its own, since Python hears Ctrl-C only between its own instructions."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(engine.Solve, parameters)
            while not running.done():
                try:
                    self._progress(
                        doing, min(1, 1 - (self._deadline - time.monotonic()) / self._settings.time_limit)
                    )
                    wait([running], 0.25)
                except KeyboardInterrupt:
                    self.interrupted = True
                if self.interrupted:  # again and again, since a solver that has not begun does not hear it
                    engine.InterruptSolve()
        return int(running.result())


def _loaded(name: str, model: Model, objective: Sum) -> tuple[pywraplp.Solver, float]:
    engine, (proto, scale) = pywraplp.Solver.CreateSolver(name), model.to_proto(objective)
    for variable in proto.variable if name == "GLOP" else ():
        variable.is_integer = False
    if fault := engine.LoadModelFromProto(proto):
        raise ValueError(fault)
    return engine, scale


def _solution(engine: pywraplp.Solver, status: int, scale: float) -> Solution:
    if status not in (engine.OPTIMAL, engine.FEASIBLE):
        return Solution("infeasible" if status == engine.INFEASIBLE else "unknown", np.zeros(0))
    response = linear_solver_pb2.MPSolutionResponse()
    engine.FillSolutionResponseProto(response)
    return Solution("feasible", np.array(response.variable_value), response.objective_value * scale)


def write_mps(model: Model, objective: Sum, path: Path) -> None:
    path.write_text(pywraplp.ExportModelAsMpsFormat(model.to_proto(objective, named=True)[0]))
