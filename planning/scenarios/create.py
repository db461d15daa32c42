"""From a plan, or edits, and any base, to the scenario's network."""

from graph import Network
from planning.drafts.choices import Choices
from planning.drafts.draft import Draft
from planning.drafts.records import PlanRecord
from planning.inputs.settings import StudyError
from planning.scenarios.edits import Edits, apply_edits


def scenario_of(
    base: Network | None, plan: PlanRecord | None, edits: Edits | None, choices: Choices
) -> tuple[Network, list[str]]:
    """The network, with a record of what made it; and warnings. Edits are made after the plan."""
    if plan is not None:
        draft = _planned(base, plan, choices)
    elif base is None or edits is None:
        raise StudyError("A scenario needs a plan, or else a base and edits.")
    else:
        draft = Draft(base)
    if edits:
        apply_edits(draft, edits)
    return draft.network(), draft.warnings


def _planned(base: Network | None, plan: PlanRecord, choices: Choices) -> Draft:
    try:
        draft = plan.draft(base, choices)
    except KeyError as error:
        raise StudyError(f"result.json refers to {error}, and does not describe it.") from None
    draft.add("plans", [{"kind": plan.kind, "decisions": plan.model_dump_json(by_alias=True)}])
    return draft
