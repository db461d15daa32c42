"""The operator's prices for taxis and car parks."""

import os
import re
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

import pyarrow as pa
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from graph import Network
from graph.model.columns import build_table
from graph.support.money import decimals
from graph.support.names import name_key
from loaders.files import read_file
from loaders.gtfs.money import currency_code, may_be_in
from loaders.report import LoadError, Report, listed, quoted
from loaders.studies.folder import parse_settings
from loaders.tables.numbers import parse_number
from loaders.tables.units import RIALS, RIALS_A_TOMAN, TOMANS, currency_named

Prices = str | os.PathLike[str] | Mapping[str, Any]
"""A TOML file, or its values."""


def _number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("is not a number")
    return parse_number(value.strip(), None) if isinstance(value, str) else value


Amount = Annotated[float, Field(ge=0, le=1e12), BeforeValidator(_number)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class _Taxi(_Section):
    base: Amount
    per_km: Amount = 0
    per_minute: Amount = 0
    minimum: Amount = 0
    wait_minutes: Annotated[Amount, Field(le=120)] = 0


class _Parking(_Section):
    price: Amount | None = None
    everywhere: bool = False
    car_parks: dict[str, Amount] = {}


class _Prices(_Section):
    currency: str | None = None
    taxi: _Taxi | None = None
    parking: _Parking = _Parking()


_KEYS = [
    *_Prices.model_fields,
    *(f"taxi.{key}" for key in _Taxi.model_fields),
    *(f"parking.{key}" for key in _Parking.model_fields),
]


def with_prices(network: Network, given: Prices, report: Report, encoding: str | None = None) -> Network:
    where = "The prices" if isinstance(given, Mapping) else Path(given).name
    prices, unit = _read(where, given, report, encoding)
    if not len(network["maps"]):
        raise LoadError(f"{where} is for taxis and car parks, which need a map. Add a .osm.pbf to the load.")
    currency = _currency(network, prices.currency, unit, where)
    if prices.taxi is None and prices.parking.price is None and not prices.parking.car_parks:
        report.add(where, "it has no price, so there is no taxi, and only free car parks are offered")
    minor_units = 10 ** decimals(currency) * (RIALS_A_TOMAN if unit == TOMANS else 1)
    tariff = _tariff(prices.taxi, currency, minor_units)
    car_parks = _priced_car_parks(network["car_parks"], prices.parking, minor_units, where, report)
    return network.with_tables({"street_prices": tariff, "car_parks": car_parks})


def _read(where: str, given: Prices, report: Report, encoding: str | None) -> tuple[_Prices, str | None]:
    """With the unit of its amounts: that of its currency, or else of the first amount that names one."""
    data, values = (b"", given) if isinstance(given, Mapping) else (read_file(Path(given)), {})
    own = Report()
    written = parse_settings(where, data, values, Report(), encoding).get("currency", "")
    own.currency = currency_named(str(written))
    try:
        prices = _Prices.model_validate(parse_settings(where, data, values, own, encoding))
    except ValidationError as error:
        raise LoadError(f"{where}: {_first_fault(error)}") from None
    report.absorb(own)
    return prices, own.currency


def _first_fault(error: ValidationError) -> str:
    """A misspelt key comes before the key that is missing because of it."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "value_error":
        return f"{key}: {quoted(str(fault['input']))} {fault['ctx']['error']}."
    message = f"{key}: {fault['msg'].lower()}."
    if fault["type"] == "extra_forbidden" and (near := get_close_matches(key.lower(), _KEYS, 1)):
        message += f" Did you mean {near[0]}?"
    return message


def check_currency(network: Network) -> None:
    """A taxi's price is added to the fare, and currencies are never added together."""
    of_fares = _currencies(network)
    for currency in network["street_prices"]["currency"].to_pylist():
        if of_fares and currency not in of_fares:
            raise LoadError(
                f"Taxis and car parks are priced in {currency}, and the fares in {', '.join(of_fares)}. "
                "Give prices in the fares' currency."
            )


def _currencies(network: Network) -> list[str]:
    return sorted(
        {*network["fares"]["currency"].to_pylist(), *network["fare_products"]["currency"].to_pylist()}
    )


def _currency(network: Network, written: str | None, unit: str | None, where: str) -> str:
    currencies = _currencies(network)
    if written:
        currency = currency_code(written.strip())
        if not re.fullmatch("[A-Z]{3}", currency):
            raise LoadError(f"{where}: currency: {quoted(written)} is not a code like EUR.")
    elif unit in (RIALS, TOMANS):
        currency = "IRR"
    elif len(currencies) == 1:
        currency = currencies[0]
    else:
        raise LoadError(f'{where} needs a line like currency = "EUR", since the fares do not settle it.')
    if unit and not may_be_in(unit, currency):
        raise LoadError(f"{where} has an amount in {unit}, and its prices must be in {currency}.")
    return currency


def _tariff(taxi: _Taxi | None, currency: str, minor_units: int) -> pa.Table:
    row: dict[str, Any] = {"currency": currency}
    if taxi:
        row["taxi_base"] = round(taxi.base * minor_units)
        row["taxi_per_km"] = taxi.per_km * minor_units
        row["taxi_per_minute"] = taxi.per_minute * minor_units
        row["taxi_minimum"] = round(taxi.minimum * minor_units)
        row["taxi_wait"] = round(taxi.wait_minutes * 60)
    return build_table("street_prices", {column: [value] for column, value in row.items()})


def _priced_car_parks(
    car_parks: pa.Table, parking: _Parking, minor_units: int, where: str, report: Report
) -> pa.Table:
    named: dict[str, float] = {}
    for name, amount in parking.car_parks.items():
        if named.setdefault(name_key(name), amount) != amount:
            raise LoadError(f"{where}: the car park {quoted(name)} has two prices, under two spellings.")
    unmatched = {name_key(name): name for name in parking.car_parks}
    prices = []
    for row in car_parks.to_pylist():
        keys = [key for key in (name_key(row["id"]), name_key(row["name"] or "")) if key and key in named]
        for key in keys:
            unmatched.pop(key, None)
        price = named[keys[0]] if keys else usual_price(row, parking.price, parking.everywhere)
        prices.append(None if price is None else round(price * minor_units))
    if unmatched:
        report.add(where, f"the map has no public car park with the name or id {listed(unmatched.values())}")
    return car_parks.drop_columns("price").append_column("price", pa.array(prices, pa.int64()))


def usual_price(
    car_park: dict[str, Any], price: float | None = None, everywhere: bool = False
) -> float | None:
    """None if it is not offered. One that may charge is never passed off as free."""
    if not (car_park["park_and_ride"] or everywhere):
        return None
    return 0 if car_park["has_fee"] is False else price
