"""What a result says of its study, whichever design wins."""

from typing import Any

from planning.hubs.study import HubStudy
from planning.inputs.settings import StudyError
from planning.riders.baseline import described_demand


def context_of(study: HubStudy) -> dict[str, Any]:
    settings = study.settings
    demand = study.scenarios[0].demand if study.scenarios else study.subgraph.demand
    context = described_demand(study.baseline, demand) | {
        "within": "the study's stops and limits, and a model with straight track, the same demand whatever "
        "is built, and no other lines to ride",
        "replacedRoutes": _replaced_routes(study),
    }
    if settings.headway_minutes:
        context["headwaySeconds"] = round(60 * settings.headway_minutes)
    if settings.discount_rate:
        discount = {"rate": settings.discount_rate, "years": settings.years}
        context["discount"] = discount | {"presentShare": settings.present_share}
    return context


def _replaced_routes(study: HubStudy) -> list[str]:
    chosen = study.settings.replaces
    if not chosen:
        return []
    if not study.settings.network:
        raise StudyError("`replaces` is for the routes of a stored network, and the study names none.")
    names = {
        link["route_id"]: {(name or "").casefold() for name in link.values()}
        for link in study.subgraph.links.select(["route_id", "mode", "line"]).to_pylist()
    }
    if chosen is True:
        return sorted(names)
    wanted = {name.casefold() for name in chosen}
    if unseen := wanted.difference(*names.values()):
        raise StudyError(f"`replaces` names {min(unseen)!r}, which is no mode or line of the study's links.")
    return sorted(route for route in names if names[route] & wanted)
