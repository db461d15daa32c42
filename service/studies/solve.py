"""Any kind of study, to its result."""

from inspect import signature
from typing import Any

from planning import StudyError
from service.studies.register import load_kinds


def solve_study(study: object, **options: Any) -> dict[str, Any]:
    """The result of the study's own planner. Options that are off are not passed on: not all have them."""
    (solve,) = (kind.solve for kind in load_kinds() if type(study) is kind.study)
    given = {name: value for name, value in options.items() if value}
    if foreign := given.keys() - signature(solve).parameters.keys():
        raise StudyError(f"This kind of study has no --{min(foreign).replace('_', '-')}.")
    return solve(study, **given)
