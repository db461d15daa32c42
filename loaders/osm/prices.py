"""The operator's prices for taxis and car parks."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import pyarrow as pa
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from graph import Network
from graph.model.columns import build_table
from graph.support.money import decimals, to_minor
from graph.support.names import name_key
from graph.support.persian import latin
from loaders.report import LoadError, Report, listed
from loaders.studies.folder import read_toml

Prices = str | os.PathLike[str] | Mapping[str, Any]
"""A TOML file, or its values."""


def _in_latin(value: Any) -> Any:
    return latin(value) if isinstance(value, str) else value


Amount = Annotated[float, BeforeValidator(_in_latin), Field(ge=0, le=1e12)]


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
    currency: str | None = Field(None, pattern="^[A-Za-z]{3}$")
    taxi: _Taxi | None = None
    parking: _Parking = _Parking()


def with_prices(network: Network, given: Prices, report: Report) -> Network:
    where = "The prices" if isinstance(given, Mapping) else Path(given).name
    try:
        prices = _Prices.model_validate(given if isinstance(given, Mapping) else read_toml(Path(given)))
    except ValidationError as error:
        fault = error.errors()[0]
        raise LoadError(f"{where}: {'.'.join(map(str, fault['loc']))}: {fault['msg'].lower()}.") from None
    if not len(network["maps"]):
        raise LoadError(f"{where} is for taxis and car parks, which need a map. Add a .osm.pbf to the load.")
    currency = prices.currency.upper() if prices.currency else _only_currency(network, where)
    car_parks = _priced_car_parks(network["car_parks"], prices.parking, currency, where, report)
    return network.with_tables({"street_prices": _tariff(prices.taxi, currency), "car_parks": car_parks})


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


def _only_currency(network: Network, where: str) -> str:
    currencies = _currencies(network)
    if len(currencies) != 1:
        raise LoadError(f'{where} needs a line like currency = "EUR", since the fares do not settle it.')
    return currencies[0]


def _tariff(taxi: _Taxi | None, currency: str) -> pa.Table:
    row: dict[str, Any] = {"currency": currency}
    if taxi:
        minor_units = 10 ** decimals(currency)
        row["taxi_base"] = to_minor(taxi.base, currency)
        row["taxi_per_km"] = taxi.per_km * minor_units
        row["taxi_per_minute"] = taxi.per_minute * minor_units
        row["taxi_minimum"] = to_minor(taxi.minimum, currency)
        row["taxi_wait"] = round(taxi.wait_minutes * 60)
    return build_table("street_prices", {column: [value] for column, value in row.items()})


def _priced_car_parks(
    car_parks: pa.Table, parking: _Parking, currency: str, where: str, report: Report
) -> pa.Table:
    named = {name_key(name): price for name, price in parking.car_parks.items()}
    unmatched = {name_key(name): name for name in parking.car_parks}
    prices = []
    for row in car_parks.to_pylist():
        keys = [key for key in (name_key(row["id"]), name_key(row["name"] or "")) if key in named]
        for key in keys:
            unmatched.pop(key, None)
        price = named[keys[0]] if keys else usual_price(row, parking.price, parking.everywhere)
        prices.append(None if price is None else to_minor(price, currency))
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
