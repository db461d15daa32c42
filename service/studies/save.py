"""A plan or edits, stored as a network of its own."""

from collections.abc import Mapping
from typing import Any

from graph import MasirError, Store, Version
from graph.model.network import Base
from graph.stores.protocol import check_name
from graph.support.progress import Progress, silent
from service.networks.publishing import publish
from service.studies.register import load_kinds


def check_scenario_name(store: Store, name: str, base: str | None) -> None:
    """A scenario may replace only an earlier scenario."""
    check_name(name)
    existing = store.networks().get(name)
    if name == base or (existing and not existing.is_scenario):
        raise MasirError(f"{name!r} is a network that the scenario would replace. Give it a name of its own.")


def create_scenario(
    store: Store,
    name: str,
    *,
    plan: Mapping[str, Any] | None = None,
    base: str | None = None,
    edits: Mapping[str, Any] | None = None,
    progress: Progress = silent,
    **choices: Any,
) -> tuple[Version, list[str]]:
    """The stored version, and warnings. `plan` is a study's result; docs/scenarios.md has the rest."""
    # Imported late, since the web workers only check names.
    from planning.drafts.choices import Choices
    from planning.drafts.records import read_record
    from planning.scenarios.create import scenario_of
    from planning.scenarios.edits import Edits

    check_scenario_name(store, name, base)
    chosen = Choices.parse({key: value for key, value in choices.items() if value is not None}, "The options")
    changes = None if edits is None else Edits.parse(edits, "The edits")

    progress("Making the changes", 0)
    version = store.current(base) if base else None
    record = None if plan is None else read_record(plan, [kind.record for kind in load_kinds()])
    network, warnings = scenario_of(store.read(version) if version else None, record, changes, chosen)
    if version:
        network.sources = version.sources
        network.base = Base(version.network, version.id)
    return publish(store, name, network, progress), warnings
