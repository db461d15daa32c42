"""Distances on the globe."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS = 6_371_000.0  # metres


def great_circle(lat: ArrayLike, lon: ArrayLike, to_lat: ArrayLike, to_lon: ArrayLike) -> NDArray[np.float64]:
    """Metres between points given in degrees; NaN where a coordinate is."""
    north = np.radians(lat)
    to_north = np.radians(to_lat)
    east = np.radians(np.subtract(to_lon, lon))
    haversine = np.sin((to_north - north) / 2) ** 2 + np.cos(north) * np.cos(to_north) * np.sin(east / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1.0))))


def metres_apart(lat: float, lon: float, to_lat: float, to_lon: float) -> float:
    """`great_circle` for one pair, where NumPy would take ten times as long."""
    north = math.radians(lat)
    to_north = math.radians(to_lat)
    east = math.radians(to_lon - lon)
    haversine = (
        math.sin((to_north - north) / 2) ** 2 + math.cos(north) * math.cos(to_north) * math.sin(east / 2) ** 2
    )
    return 2 * EARTH_RADIUS * math.asin(math.sqrt(min(haversine, 1.0)))


def position_of(lat: float, lon: float) -> tuple[float, float, float]:
    """`in_space` for one point."""
    north = math.radians(lat)
    east = math.radians(lon)
    from_the_axis = EARTH_RADIUS * math.cos(north)
    return from_the_axis * math.cos(east), from_the_axis * math.sin(east), EARTH_RADIUS * math.sin(north)


def in_space(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float64]:
    """Metres from the globe's centre along three axes, for a tree of points."""
    north = np.radians(lat)
    east = np.radians(lon)
    directions = np.column_stack((np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)))
    return np.asarray(directions * EARTH_RADIUS)
