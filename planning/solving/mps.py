"""A programme as a file in free MPS format. OR-Tools' own writer keeps only six digits of each number."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ortools.linear_solver.linear_solver_pb2 import MPConstraintProto, MPModelProto

from graph.support.errors import MasirError
from planning.solving.model import Model, Sum

_OBJECTIVE = "COST"


class _Row(NamedTuple):
    name: str
    sense: str  # E for equal, G for at least, L for at most
    limit: float
    constraint: MPConstraintProto


def write_mps(model: Model, objective: Sum, path: Path) -> None:
    """Every number reads back exactly. The objective is to be minimised."""
    proto, _ = model.to_proto(objective, named=True)
    try:
        with path.open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in _lines(proto))
    except OSError as error:
        raise MasirError(f"Cannot write {path}: {error.strerror}.") from error


def _lines(proto: MPModelProto) -> Iterator[str]:
    rows = list(_rows(proto))
    yield "NAME masir"
    yield "ROWS"
    yield f" N {_OBJECTIVE}"
    for row in rows:
        yield f" {row.sense} {row.name}"
    yield "COLUMNS"
    yield from _columns(proto, rows)
    yield "RHS"
    if proto.objective_offset:
        yield f"    RHS {_OBJECTIVE} {-proto.objective_offset!r}"
    for row in rows:
        if row.limit:
            yield f"    RHS {row.name} {row.limit!r}"
    yield "BOUNDS"
    yield from _bounds(proto)
    yield "ENDATA"


def _rows(proto: MPModelProto) -> Iterator[_Row]:
    """A constraint with two limits is two rows, since a range would round one of them."""
    for number, constraint in enumerate(proto.constraint):
        name = _name(constraint.name, number)
        lower = constraint.lower_bound
        upper = constraint.upper_bound
        if lower == upper:
            yield _Row(name, "E", lower, constraint)
            continue
        if math.isfinite(lower):
            yield _Row(name, "G", lower, constraint)
            name += "_upper"
        if math.isfinite(upper):
            yield _Row(name, "L", upper, constraint)


def _columns(proto: MPModelProto, rows: list[_Row]) -> Iterator[str]:
    entries = [[(_OBJECTIVE, variable.objective_coefficient)] for variable in proto.variable]
    for row in rows:
        for index, coefficient in zip(row.constraint.var_index, row.constraint.coefficient, strict=True):
            entries[index].append((row.name, coefficient))

    among_integers = False
    for number, variable in enumerate(proto.variable):
        if variable.is_integer != among_integers:
            among_integers = variable.is_integer
            yield _marker(among_integers)
        name = _name(variable.name, number)
        for row_name, coefficient in entries[number]:
            yield f"    {name} {row_name} {coefficient!r}"
    if among_integers:
        yield _marker(False)


def _marker(starts_integers: bool) -> str:
    return f"    MARKER 'MARKER' '{'INTORG' if starts_integers else 'INTEND'}'"


def _bounds(proto: MPModelProto) -> Iterator[str]:
    """Both of each variable, since solvers disagree on what one left out means."""
    for number, variable in enumerate(proto.variable):
        name = _name(variable.name, number)
        lower = variable.lower_bound
        upper = variable.upper_bound
        yield f" LO BOUND {name} {lower!r}" if math.isfinite(lower) else f" MI BOUND {name}"
        yield f" UP BOUND {name} {upper!r}" if math.isfinite(upper) else f" PL BOUND {name}"


def _name(name: str, number: int) -> str:
    """With no spaces, and numbered, since two families may have one name."""
    return f"{'_'.join(name.split())}.{number}"
