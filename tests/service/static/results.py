"""The smallest result of every kind that has a report."""

from datetime import datetime

import pandas as pd

from graph import open_store
from graph.support.progress import silent
from service import assign_demand, compare_networks, create_scenario, measure_access
from service.analysis.demand.estimate import demand_job
from service.analysis.matrix.forms import matrix_job
from service.studies.solve import solve_study
from tests.support.feeds import DAY
from tests.support.studies import CORRIDOR, FORK, SHUTTLE, VILLAGES, study
from tests.support.towns import STRAIGHT_ON, demand, town

STUDIES = {
    "lines": CORRIDOR,
    "stations": VILLAGES,
    "hubs": FORK,
    "headways": SHUTTLE,
    "redesign": {
        "study.toml": f'network = "town"\ndate = {DAY}\nfrom = "10:00"\nto = "14:00"\neffort = 0.02'
    },
}
ZONES = {
    "id": ["west", "north"],
    "lat": [0.982, 1],
    "lon": [1, 1.018],
    "population": [300, 50],
    "jobs": [5, 200],
}


def every_result(folder):
    noon = datetime.fromisoformat(f"{DAY}T11:00")
    with open_store(folder / "store") as store:
        store.publish("town", town().with_tables({"demand": demand(STRAIGHT_ON)}))
        create_scenario(store, "cut", base="town", edits={"remove_routes": ["2"]})
        for kind, files in STUDIES.items():
            yield solve_study(study(kind, folder / kind, files, store=store.address))
        yield compare_networks(store, "town", "cut", time=noon)
        yield assign_demand(store, "town")
        yield measure_access(store, "town", zones=pd.DataFrame(ZONES), time=noon)
        yield demand_job(store, "town")
        yield matrix_job(store, "town", progress=silent, executor=None, time=noon)
