"""What is drawn in which layer, as which class, and from which zoom on."""

from typing import NamedTuple

EXTENT = 4_096  # units across a tile
DETAIL_ZOOM = 16  # everything is in the tiles of this zoom
NAME_ZOOM = 13

LAYERS = ("parks", "water", "waterways", "streets")  # from the bottom up
FIELDS = {
    "parks": ("class", "name"),
    "water": ("class", "name"),
    "waterways": ("class", "name"),
    "streets": ("class", "name", "structure"),
}
AREA_LAYERS = ("parks", "water")


class Class(NamedTuple):
    layer: str
    name: str
    zoom: int  # the first that has it; an area also waits until it is large enough to see
    kinds: tuple[str, ...] = ()  # of `streets` or `map_features`, beside its own name


CLASSES = (
    Class("parks", "park", 8),
    Class("parks", "wood", 8),
    Class("parks", "cemetery", 11),
    Class("parks", "grass", 12),
    Class("water", "sea", 0),
    Class("water", "water", 0),
    Class("waterways", "coastline", 0),
    Class("waterways", "river", 8),
    Class("waterways", "canal", 11),
    Class("waterways", "stream", 13),
    Class("streets", "platform", 16),
    Class("streets", "sidewalk", 16, ("crossing", "corridor", "elevator")),
    Class("streets", "steps", 15),
    Class("streets", "path", 14, ("footway", "bridleway", "track", "pier")),
    Class("streets", "cycleway", 14),
    Class("streets", "service", 14),
    Class("streets", "pedestrian", 13),
    Class("streets", "minor", 12),  # and every kind that no other class has
    Class(
        "streets", "link", 12, tuple(f"{road}_link" for road in ("motorway", "trunk", "primary", "secondary"))
    ),
    Class("streets", "tertiary", 11, ("tertiary_link",)),
    Class("streets", "secondary", 9),
    Class("streets", "primary", 7),
    Class("streets", "trunk", 5),
    Class("streets", "motorway", 4),
)
STRUCTURES = ("", "bridge", "tunnel", "indoor")


def classes_by_kind(*layers: str) -> dict[str, int]:
    """As indices into `CLASSES`."""
    chosen = ((index, each) for index, each in enumerate(CLASSES) if each.layer in layers)
    return {kind: index for index, each in chosen for kind in (each.name, *each.kinds)}
