"""A release's list as text, and what would break it.

    graph.open_store()                              a subject
        address: by keyword, optional, position 1   one of its members, with its traits

Every subject, member and trait is a promise, except `required`: a member may lose that, and never gain it.
"""

from pathlib import Path

FOLDER = Path(__file__).parent
REQUIRED = "required"
OPTIONAL = "optional"
_INDENT = "    "


def need(is_required):
    return REQUIRED if is_required else OPTIONAL


def as_text(subjects):
    lines = []
    for subject, members in subjects.items():
        lines.append(subject)
        for member, traits in members.items():
            listed = f": {', '.join(sorted(traits))}" if traits else ""
            lines.append(f"{_INDENT}{member}{listed}")
    return "\n".join(lines) + "\n"


def from_text(text):
    subjects = {}
    for line in text.splitlines():
        if line.startswith(_INDENT):
            member, _, traits = line.strip().partition(": ")
            last = next(reversed(subjects))
            subjects[last][member] = set(traits.split(", ")) if traits else set()
        else:
            subjects[line] = {}
    return subjects


def broken(released, current):
    """A sentence for each promise that is no longer kept."""
    faults = []
    for subject, members in released.items():
        if subject in current:
            faults += [f"{subject}: {fault}" for fault in _broken_members(members, current[subject])]
        else:
            faults.append(f"{subject} is gone")
    return faults


def _broken_members(released, current):
    for member, traits in released.items():
        if member not in current:
            yield f"{member} is gone"
            continue
        for trait in sorted(traits - current[member] - {REQUIRED}):
            yield f"{member} has lost {trait!r}"
    for member, traits in current.items():
        if member not in released and REQUIRED in traits:
            yield f"{member} is new and required"
