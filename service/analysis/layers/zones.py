"""Who lives in each zone, and the jobs that they reach."""

from graph import Store
from graph.model.map_credit import attribution_of
from graph.model.zones import residents_of
from service.analysis.access.measure import measure_access
from service.analysis.geojson import Json, feature, point_of
from service.analysis.layers.lacking import layer, without_timetable, without_zones
from service.analysis.sketch.drawing_board import DrawingBoard


def population_layer(board: DrawingBoard) -> Json:
    if empty := without_zones(board.version, board.network):
        return empty
    zones = board.network["zones"]
    residents = residents_of(zones)
    features = [
        feature(point_of(zone), {"id": zone["id"], "population": people, "jobs": zone["jobs"]})
        for zone, people in zip(zones.to_pylist(), residents.tolist(), strict=True)
    ]
    return layer(board.version, features, total=float(residents.sum()), most=float(residents.max()))


def access_layer(
    board: DrawingBoard, store: Store, to: str | None, within: float, date: str | None, time: str | None
) -> Json:
    """As `masir access` measures it. Zones that count no jobs are measured by the people that they reach."""
    if empty := without_timetable(board.version) or without_zones(board.version, board.network):
        return empty
    result = measure_access(store, board.version.network, to=to, within=within, date=date, time=time)
    features = [
        feature(
            point_of(zone),
            {
                "id": zone["id"],
                "reached": zone["reached"],
                "share": zone["reached"] / result["total"],
                "population": zone["population"],
            },
        )
        for zone in result["zones"]
    ]
    about = {name: result[name] for name in ("to", "withinMinutes", "period", "total", "mean")}
    about |= attribution_of(board.network)
    if not to and result["to"] != "jobs":
        about["warnings"] = ["The zones count no jobs, so this is the people that each reaches."]
    return layer(board.version, features, **about, most=max(zone["reached"] for zone in result["zones"]))
