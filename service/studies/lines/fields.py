"""Fields of a line plan that earlier results lack, or that depend on the kind of network."""

from service.reports.content import Result


def passengers_of(plan: Result) -> float:
    """In both directions."""
    return float(plan.get("trips", plan["passengers"]))


def direct_of(plan: Result) -> float:
    """Those of them who ride with no change."""
    return float(plan.get("directTrips", plan["directPassengers"]))


def paths_of(service: Result) -> list[list[str]]:
    """Its places in order: once, or for each direction."""
    return [way["places"] for way in service.get("ways", ())] or [service["stops"]]
