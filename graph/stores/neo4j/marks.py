"""How Masir tells its own nodes from others in a database that it shares.

Each has two labels: `Stop` for people's queries, and `MasirStop`. Masir matches, indexes and constrains
only the second.
"""

LEFT_BEHIND = "FormerlyMasir"
"""Takes the place of the mark on a node that Masir is done with, and that a user's relationship holds."""


def mark(label: str) -> str:
    return f"Masir{label}"


def let_go(label: str) -> str:
    """Clauses that delete `node`, or leave it to the user if it still has any relationship."""
    return f"""
WITH node, EXISTS {{ (node)--() }} AS held
FOREACH (_ IN CASE WHEN held THEN [1] ELSE [] END | REMOVE node:{mark(label)} SET node:{LEFT_BEHIND})
FOREACH (_ IN CASE WHEN held THEN [] ELSE [1] END | DELETE node)
"""
