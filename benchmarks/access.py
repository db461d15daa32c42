"""Travel times and access between all of Porto Alegre's zones, over an hour of departures."""

import csv
import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import alone, masir, print_table
from graph.support.cores import usable_cores

START = datetime.fromisoformat("2019-05-13T14:00")
WITHIN = 45 * 60
WALK = 900  # seconds, at either end
FEEDS = ("poa_eptc.zip", "poa_trensurb.zip")


def run(data: Path, scratch: Path) -> None:
    folder = data / "data/streets/poa"
    store = scratch / "store"
    feeds = [folder / name for name in FEEDS]
    masir("load", *feeds, "--zones", folder / "poa_hexgrid.csv", "--name", "poa", "--store", store)
    access = ("access", "poa", "--time", START.isoformat(), "--json", "--store", store)
    masir(*access, "--window", 600)  # which compiles the network and the search

    searches = [
        ("Masir, up to 45 minutes", _masir, store, WITHIN),
        ("Masir, up to 3 hours", _masir, store, 3 * 3600),
        ("cafein, with no limit", _cafein, folder),
    ]
    rows = ({"Search": name, **alone(*search)} for name, *search in searches)
    print_table("The median time between all zones, on one core", rows)

    masir(*access, "--window", 60, "--max-fare", 5)
    commands = {"`masir access`": (), "With `--max-fare 5`": ("--max-fare", 5)}
    rows = ({"Command": name, "Seconds": f"{masir(*access, *more):.1f}"} for name, more in commands.items())
    print_table(f"Whole commands, on {usable_cores()} cores", rows)


def _masir(store: Path, limit: int) -> dict[str, object]:
    from graph import open_store
    from graph.model.zones import jobs_of, residents_of
    from routing import Query, open_router
    from service.analysis.access.reach import zone_points
    from service.analysis.departures import MEDIAN, at_percentile

    with open_store(store) as opened:
        zones = opened.read(opened.current("poa"))["zones"]
        router = open_router(opened, "poa")
    points = zone_points(zones)
    like = Query("", time=START, max_travel_time=limit, max_walk_time=WALK)

    def medians(count: int) -> np.ndarray:
        found = router.reach_many(like, points[:count], points, range(0, 3600, 60))
        return np.array([at_percentile(times.durations, MEDIAN) for times in found])

    return _measured(medians, jobs_of(zones), residents_of(zones))


def _cafein(folder: Path) -> dict[str, object]:
    """It walks along the streets, which it reads before the clock starts."""
    import warnings

    import geopandas
    from cafein import TransportNetwork

    warnings.simplefilter("ignore")
    with (folder / "poa_hexgrid.csv").open() as file:
        zones = list(csv.DictReader(file))

    def column(name: str) -> np.ndarray:
        return np.array([0 if zone[name] in ("", "NA") else float(zone[name]) for zone in zones])

    places = geopandas.points_from_xy(column("lon"), column("lat"))
    points = geopandas.GeoDataFrame({"id": [zone["id"] for zone in zones]}, geometry=places, crs=4326)
    network = TransportNetwork.from_gtfs(
        [str(folder / name) for name in FEEDS],
        osm_pbf=str(folder / "poa_osm.pbf"),
        walking_speed_kmph=4.5,
        max_walking_time=400 / 60,
    )

    def medians(count: int) -> np.ndarray:
        matrix = network.travel_time_matrix(
            points[:count],
            START,
            destinations=points,
            departure_time_window=60,
            walking_speed_kmph=4.5,
            max_walking_time=WALK / 60,
            workers=1,
        )
        return np.asarray(matrix[..., 0])

    return _measured(medians, column("jobs"), column("population"))


def _measured(
    medians: Callable[[int], np.ndarray], jobs: np.ndarray, residents: np.ndarray
) -> dict[str, Any]:
    """`medians` gives the seconds from so many of the zones to them all."""
    medians(2)
    started = time.perf_counter()
    used = time.process_time()
    seconds = medians(len(jobs))
    elapsed = time.perf_counter() - started
    used = time.process_time() - used
    reached = np.average((seconds <= WITHIN) @ jobs, weights=residents)
    return {
        "Seconds": f"{elapsed:.1f}",
        "Processor seconds": f"{used:.1f}",
        "Jobs within 45 minutes of the average resident": f"{reached:,.0f}",
    }
