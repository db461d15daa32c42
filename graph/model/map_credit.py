"""Whom to credit for a network's map."""

from graph.model.network import Network

OPENSTREETMAP = "© OpenStreetMap contributors"
MADE_UP = " (made up)"
"""Ends the name of a map that only has OpenStreetMap's format, like the example city's."""


def map_credit(network: Network) -> str | None:
    """What must be shown with anything that was worked out on its streets."""
    names = network["maps"]["name"].to_pylist()
    return None if all(name.endswith(MADE_UP) for name in names) else OPENSTREETMAP
