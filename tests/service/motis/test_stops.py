"""Boards, searches and maps; and where the API answers."""

import pytest

from graph import open_store
from service import create_app
from tests.service.motis.client import Client
from tests.service.motis.conftest import TOWN
from tests.support.feeds import DAY, load
from tests.support.maps import at
from tests.support.processes import eventually
from tests.support.realtime import update

TIME = f"{DAY}T05:55:00Z"  # 07:55 there
EVERYWHERE = {"min": "49,9", "max": "52,11"}


def board(client, **options):
    return client.get("stoptimes", **{"time": TIME} | options)


def told(answer, event="departure"):
    return [f"{each['place'][event][11:16]} {each['routeId']}" for each in answer["stopTimes"]]


def test_a_board_by_stop_centre_radius_and_mode(town):
    assert told(board(town, stopId="A", n=2)) == ["08:00 S", "08:02 1"]
    assert told(board(town, stopId="A", n=3, radius=300)) == ["08:00 S", "08:02 1", "08:05 1"]
    assert told(board(town, center=at(0, 250), radius=100, n=1)) == ["08:05 1"]
    assert told(board(town, stopId="gone", center=at(0, 250), radius=100, n=1)) == ["08:05 1"]
    assert told(board(town, stopId="A", n=1, mode=["BUS", "TRAM"])) == ["08:02 1"]
    assert told(board(town, stopId="H", n=1, window=900)) == ["08:00 M", "08:10 M"]
    only_the_stop = board(town, stopId="A", n=0)
    assert (only_the_stop["stopTimes"], only_the_stop["place"]["name"]) == ([], "A Street")
    assert town.refusal("stoptimes", stopId="gone", n=1)[0] == 404
    assert town.refusal("stoptimes", center=at(0, 0), n=1)[0] == 400


def test_arrivals_go_back_in_time_unless_told_otherwise(town):
    assert told(board(town, stopId="I", n=2, arriveBy=True), "arrival") == ["07:40 M", "07:50 M"]
    onward = board(town, stopId="C", n=2, arriveBy=True, direction="LATER", fetchStops=True)
    assert told(onward, "arrival") == ["08:20 S", "08:40 1"]
    assert [stop["stopId"] for stop in onward["stopTimes"][0]["previousStops"]] == ["A", "B"]
    both = board(town, stopId="B", n=1, both=True)
    assert told(both, "arrival") + told(both) == ["08:10 S", "08:11 S"]
    assert [each["routeId"] for each in board(town, stopId="C", n=3, both=True)["stopTimes"]] == [
        "S",
        "2",
        "1",
    ]


def test_our_own_api_has_arrivals_radii_and_hops_too(town):
    arrivals = town.ours("town", "stoptimes", stopId="C", time=TIME, n=1, events="arrivals")
    following = town.ours(
        "town", "stoptimes", stopId="C", n=1, events="arrivals", pageCursor=arrivals["nextPageCursor"]
    )
    assert told(arrivals, "arrival") + told(following, "arrival") == ["08:20 S", "08:40 1"]
    assert told(town.ours("town", "stoptimes", stopId=at(0, 250), radius=100, time=TIME, n=1)) == ["08:05 1"]
    hops = town.ours("town", "hops", **EVERYWHERE, startTime=f"{DAY}T08:30", transitModes="BUS")["hops"]
    assert sorted(hop["from"]["stopId"] for hop in hops) == ["A", "C", "Near"]


def test_boards_page_both_ways(town):
    first = board(town, stopId="H", n=2)
    assert told(board(town, stopId="H", n=2, pageCursor=first["nextPageCursor"])) == ["08:20 M", "08:30 M"]
    assert told(board(town, stopId="H", n=2, pageCursor=first["previousPageCursor"])) == [
        "07:40 M",
        "07:50 M",
    ]
    assert town.refusal("stoptimes", stopId="H", n=2, pageCursor="later")[0] == 400


def test_a_cancelled_trip_is_marked_on_the_board_and_gone_from_the_map(live):
    def moving():
        period = {"startTime": f"{DAY}T06:05:00Z", "endTime": f"{DAY}T06:06:00Z"}
        return [each["mode"] for each in live.get("map/trips", zoom=12, **EVERYWHERE, **period)]

    assert "SUBURBAN" in moving()
    live.news(
        update(trip=f'trip_id: "t1" start_date: "{DAY.replace("-", "")}" schedule_relationship: CANCELED')
    )
    train, bus = board(live, stopId="A", n=2)["stopTimes"]
    assert (train["cancelled"], train["tripCancelled"], bus["cancelled"]) == (True, True, False)
    assert "SUBURBAN" not in moving()


def test_searches_answer_with_a_bare_array(town, streets):
    (match,) = town.get("geocode", 1, text="A Street", numResults=1, language="fa", type="STOP")
    assert (match["id"], match["name"], match["modes"]) == ("A", "الف", ["BUS", "SUBURBAN"])
    assert {each["id"] for each in town.get("geocode", 1, text="Street", mode="SUBWAY")} == {"H", "I"}
    assert [
        each["id"] for each in town.get("geocode", 1, text="Street", min=at(-9, 100), max=at(9, 300))
    ] == ["Near"]
    assert [each["id"] for each in town.get("reverse-geocode", 1, place=at(0, 150))] == ["Near", "A"]
    (street,) = streets.get("reverse-geocode", 1, place=at(200, 5), type="ADDRESS", numResults=1)
    assert (street["type"], street["name"]) == ("ADDRESS", "Side Street")
    assert "placeBias" in town.raw("/api/v1/geocode", text="A", placeBias=9).headers["X-Masir-Warning"]


@pytest.mark.parametrize("corners", [((-9, -9), (9, 300)), ((9, 300), (-9, -9)), ((9, -9), (-9, 300))])
def test_a_boxs_corners_come_in_any_order(town, corners):
    box = {"min": at(*corners[0]), "max": at(*corners[1])}
    assert [stop["stopId"] for stop in town.get("map/stops", 1, **box)] == ["A", "Near"]
    assert [stop["stopId"] for stop in town.get("map/stops", **box, modes="RAIL", grouped=True)] == ["A"]


def test_a_far_map_shows_only_trains_and_their_polylines_have_five_decimals(town):
    box = {"min": at(-9, -9), "max": at(9, 9), "startTime": TIME, "endTime": f"{DAY}T06:05:00Z"}
    (hop,) = town.get("map/trips", zoom=8, **box)
    assert (hop["trips"][0]["displayName"], hop["to"]["stopId"], hop["distance"]) == ("S", "B", 20_000)
    assert hop["polyline"].startswith("_sdpH_c`|@")  # 50, 10
    assert len(town.get("map/trips", zoom=12, **box)) == 2


def test_what_we_do_not_have_is_an_empty_list(town):
    assert town.get("rentals", 1, point="50,10")["stations"] == []
    assert town.get("map/levels", 1, **EVERYWHERE) == []
    assert town.get("health", 1) == {"rt": False, "gbfs": False}


@pytest.mark.parametrize("path", ["//api//v1/map/initial", "/motis/town//api/v1//map/initial"])
def test_repeated_slashes_need_no_redirect(town, path):
    assert town.raw(path).json() == town.get("map/initial", 1)


def test_errors_are_motiss_on_its_routes_and_ours_on_ours(town):
    assert town.refusal("plan", fromPlace="A") == (400, "toPlace: Field required.")
    assert town.refusal("one-to-many")[0] == 404
    assert Client(town.url, "/motis/nowhere").refusal("map/initial")[0] == 404
    assert "timetable" in Client(town.url, "/motis/web").refusal("plan", fromPlace="A", toPlace="B")[1]
    assert town.raw("/api/v1/networks/town/plan").json()["status"] == 400


def test_the_only_network_answers_at_the_root(tmp_path):
    with open_store(tmp_path) as store:
        store.publish("only", load(TOWN)[0])
        app = create_app(tmp_path)
        client = app.test_client()
        try:
            assert client.get("/api/v1/map/initial").status_code == 200
            store.publish("another", load(TOWN)[0])
            assert eventually(lambda: client.get("/api/v1/map/initial").json.get("error")).count("--motis")
        finally:
            app.extensions["masir"].close()


def test_a_link_network_refuses_a_querys_own_change_time(town):
    reply = town.raw("/api/v1/networks/web/plan", fromPlace="A", toPlace="D", minTransferTime=60)
    assert (reply.status_code, "change time" in reply.json()["detail"]) == (400, True)
