"""The operator's prices for taxis and car parks."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import pyarrow as pa
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from graph import Network
from graph.model.columns import build_table
from graph.support.money import decimals
from graph.support.names import name_key
from loaders.files import read_file
from loaders.report import LoadError, Report, listed, quoted
from loaders.studies.folder import parse_settings
from loaders.tables.units import RIALS, RIALS_A_TOMAN, TOMANS, currency_named

Prices = str | os.PathLike[str] | Mapping[str, Any]
"""A TOML file, or its values."""


Amount = Annotated[float, Field(ge=0, le=1e12)]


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


def with_prices(network: Network, given: Prices, report: Report) -> Network:
    where = "The prices" if isinstance(given, Mapping) else Path(given).name
    prices, unit = _read(where, given, report)
    if not len(network["maps"]):
        raise LoadError(f"{where} is for taxis and car parks, which need a map. Add a .osm.pbf to the load.")
    currency = _currency(network, prices.currency, unit, where)
    minor_units = 10 ** decimals(currency) * (RIALS_A_TOMAN if unit == TOMANS else 1)
    tariff = _tariff(prices.taxi, currency, minor_units)
    car_parks = _priced_car_parks(network["car_parks"], prices.parking, minor_units, where, report)
    return network.with_tables({"street_prices": tariff, "car_parks": car_parks})


def _read(where: str, given: Prices, report: Report) -> tuple[_Prices, str | None]:
    """With the unit of its amounts: that of its currency, or else of the first amount that names one."""
    data, values = (b"", given) if isinstance(given, Mapping) else (read_file(Path(given)), {})
    own = Report()
    own.currency = currency_named(str(parse_settings(where, data, values, Report()).get("currency", "")))
    try:
        prices = _Prices.model_validate(parse_settings(where, data, values, own))
    except ValidationError as error:
        fault = error.errors()[0]
        raise LoadError(f"{where}: {'.'.join(map(str, fault['loc']))}: {fault['msg'].lower()}.") from None
    report.absorb(own)
    return prices, own.currency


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
    if unit in (RIALS, TOMANS):
        return "IRR"
    if written:
        if not re.fullmatch("[A-Za-z]{3}", written):
            raise LoadError(f"{where}: currency: {quoted(written)} is not a code like EUR.")
        return written.upper()
    currencies = _currencies(network)
    if len(currencies) != 1:
        raise LoadError(f'{where} needs a line like currency = "EUR", since the fares do not settle it.')
    return currencies[0]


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
    named = {name_key(name): price for name, price in parking.car_parks.items()}
    unmatched = {name_key(name): name for name in parking.car_parks}
    prices = []
    for row in car_parks.to_pylist():
        keys = [key for key in (name_key(row["id"]), name_key(row["name"] or "")) if key in named]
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
