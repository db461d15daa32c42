"""Whom to credit for a network's map."""

from graph.model.network import Network

OPENSTREETMAP = "© OpenStreetMap contributors"
MADE_UP = " (made up)"
"""Ends the name of a map that only has OpenStreetMap's format, like the example city's."""


def map_credit(network: Network) -> str | None:
    """What must be shown with anything that was worked out on its streets."""
    names = network["maps"]["name"].to_pylist()
    return None if all(name.endswith(MADE_UP) for name in names) else OPENSTREETMAP


def attribution_of(*networks: Network) -> dict[str, str]:
    """The field for a result that was worked out on them. It is empty if no credit is owed."""
    return {"attribution": OPENSTREETMAP} if any(map(map_credit, networks)) else {}
