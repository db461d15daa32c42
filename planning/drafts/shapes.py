"""Patterns that follow a course of hops, with the shape that those make."""

from collections.abc import Sequence

import numpy as np

from graph.support.jit import Floats
from planning.drafts.draft import Draft
from planning.drafts.trips import add_calls
from planning.inputs.ground import Row


def add_shaped_pattern(draft: Draft, route_id: str, calls: Sequence[Row], pieces: Sequence[Floats]) -> str:
    """Returns its id. `pieces` lead from each call to the next."""
    pattern_id = draft.unused_id("patterns", f"{route_id}:plan")
    points = np.round(np.concatenate(pieces), 6)
    shape_id = None
    if not np.isnan(points).any():
        moves_on = np.append(True, np.diff(points, axis=0).any(axis=1))
        lats, lons = points[moves_on].T.tolist()
        if len(lats) > 1:
            shape_id = draft.unused_id("shapes", pattern_id)
            draft.add("shapes", [{"id": shape_id, "lats": lats, "lons": lons}])
    draft.add("patterns", [{"id": pattern_id, "route_id": route_id, "shape_id": shape_id}])
    add_calls(draft, [call | {"pattern_id": pattern_id, "distance": None} for call in calls])
    return pattern_id
