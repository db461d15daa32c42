import random
import zipfile
from datetime import UTC, datetime, timedelta

import pynigiri
import pytest

from graph import MasirError, Network, open_store
from graph.model.schema import TABLES
from loaders import load_network, write_gtfs
from routing import Query, Router
from service import create_scenario
from service.studies.solve import solve_study
from tests.support.feeds import FARES, feed, journeys, load, write
from tests.support.processes import masir, reference
from tests.support.studies import CORRIDOR, study


def again(network, tmp_path):
    write_gtfs(network, tmp_path / "out.zip")
    return load_network([tmp_path / "out.zip"], network.settings)[0]


@pytest.mark.parametrize(
    "city", ["bart-2019", "caltrain-2023", "kaunas", "seattle-sound-transit", "mexico-city", "porto-alegre"]
)
def test_a_real_feed_comes_back_with_the_same_tables(city, tmp_path):
    network = load_network([reference(f"data/gtfs/{city}.zip")])[0]
    back = again(network, tmp_path)
    assert [name for name in TABLES if not back[name].equals(network[name])] == []


def test_a_real_feed_comes_back_with_the_same_answers(tmp_path):
    network = load_network([reference("data/gtfs/tampa-hart.zip")])[0]
    routers = [Router.of(each) for each in (network, again(network, tmp_path))]
    draw = random.Random(1)
    queries = [
        Query(*draw.sample(routers[0].stop_ids(), 2), datetime.fromisoformat("2018-07-18T08:00"))
        for _ in range(30)
    ]
    first, second = ([router.plan(query) for query in queries] for router in routers)
    assert first == second
    assert sum(bool(plan["itineraries"]) for plan in first) > 20


def test_several_feeds_keep_their_own_fares(tmp_path):
    agencies = "agency_id,agency_name,agency_timezone\na,A,Europe/Berlin\nb,B,Europe/Berlin"
    priced = feed("bus 1: A 08:00, B 08:10", agency=agencies, fare_attributes=FARES + "flat,1,EUR,,")
    sources = [
        write(priced, tmp_path / "north"),
        write(feed("bus 2: C 08:00, D 08:10", {"C": 0, "D": 900}), tmp_path / "south"),
    ]
    router = Router.of(again(load_network(sources)[0], tmp_path))
    assert journeys(router, "north:A", "north:B") == ["north:A 08:00 bus 1 north:B 08:10, 1.00"]
    assert journeys(router, "south:C", "south:D") == ["south:C 08:00 bus 2 south:D 08:10"]


def test_names_stay_text(tmp_path):
    files = feed(
        "bus 1: A 08:00, B 08:10",
        translations="table_name,field_name,language,translation,record_id\nstops,stop_name,fa,آزادی,B",
    )
    files["stops"] = files["stops"].replace("A Street", '"=1+1, ""so"""')
    network = load(files)[0]
    back = again(network, tmp_path)
    assert (back["stops"], back["stop_names"]) == (network["stops"], network["stop_names"])
    assert b"\"'=1+1" in zipfile.ZipFile(tmp_path / "out.zip").read("stops.txt")
    with pytest.raises(MasirError, match="no trips"):
        write_gtfs(Network({}), tmp_path / "none.zip")


def test_an_exported_scenario_is_ridden_in_nigiri(tmp_path):
    files = CORRIDOR | {"demand.csv": "from,to,demand\nA,D,150"}
    with open_store(tmp_path / "store") as store:
        create_scenario(store, "plan", plan=solve_study(study("lines", tmp_path / "study", files)))
    done = masir("export", "plan", "--gtfs", tmp_path / "plan.zip", "--store", tmp_path / "store")
    assert "no latitude" in done.stderr
    source = pynigiri.TimetableSource("plan", str(tmp_path / "plan.zip"), pynigiri.LoaderConfig())
    timetable = pynigiri.load_timetable([source], "2030-05-16", "2030-05-19")
    query = pynigiri.Query()
    start = datetime(2030, 5, 17, 6, 30, tzinfo=UTC)
    query.start_time = int(start.timestamp()) // 60
    query.start, query.destination = ([pynigiri.Offset(timetable.find_location(stop), 0, 0)] for stop in "AD")
    (journey,) = pynigiri.route(timetable, query)
    assert journey.dest_time == (start + timedelta(minutes=30 + 45)).timestamp() // 60
