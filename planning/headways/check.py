"""Headways against their study, from the surfaces as the result states them."""

import math
from collections.abc import Mapping
from typing import Any

from planning.headways.study import HeadwaySettings
from planning.solving.checking import require, require_at_most, require_equal


def surface_at(result: Mapping[str, Any], surface: str, headways: Any) -> Any:
    """The value of one of a result's surfaces. Each period's headway may be a number or an array."""
    coded = {"1": 1.0}
    for period, (headway, (least, most)) in enumerate(zip(headways, result["region"], strict=True), 1):
        coded[f"x{period}"] = (2 * headway - least - most) / (most - least)

    coefficients = result["surfaces"][surface]["coefficients"]
    return sum(coefficient * _term_at(term, coded) for term, coefficient in coefficients.items())


def _term_at(term: str, coded: Mapping[str, Any]) -> Any:
    if term.endswith("^2"):
        return coded[term.removesuffix("^2")] ** 2
    return math.prod(coded[name] for name in term.split("*"))


def check_headways(settings: HeadwaySettings, result: Mapping[str, Any]) -> None:
    """Raise CheckError unless the headways keep every limit and the predictions follow from the surfaces."""
    headways = result["headways"]
    predicted = result["predicted"]
    for headway in headways:
        require(headway == round(headway), "A headway is not a whole number of seconds")
        require(settings.min_headway <= headway <= settings.max_headway, "A headway is outside its limits")
        if settings.printable:
            printable = [round(60 * minutes) for minutes in settings.printable_minutes]
            require(headway in printable, "A headway is not one of printable_minutes")
        if settings.trains:
            require_at_most(result["cycleSeconds"] / headway, settings.trains, "The number of vehicles")
    for surface in ("travelTime", "fillPercent"):
        require_equal(predicted[surface], surface_at(result, surface, headways), surface)
    require_at_most(
        predicted["travelTime"], settings.max_travel_time or result["travelTimeLimit"], "The travel time"
    )
    require_at_most(predicted["fillPercent"], settings.fill_percent[1], "The fill")
    require_at_most(settings.fill_percent[0], predicted["fillPercent"], "The least fill, beside the plan's")
    (first, shared), (_, second) = result["covariance"]
    require(first > 0 and first * second > shared**2, "The covariance matrix is not positive definite")
