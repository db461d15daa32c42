"""What is laid out once and shared: between dates, between filters, and ahead of the queries."""

from datetime import date, datetime

import pytest

from graph import Disruption, LiveState, MasirError, open_store
from routing import BoardQuery, open_router
from routing.cache import cache_folder
from routing.timetable.live.operation import Operation
from tests.support.feeds import CALENDAR, DAY, ask, feed, journeys, load, router
from tests.support.realtime import message, under, update

WEEK = feed(
    """
    bus 1: A 08:00, B 08:10 | service_id=weekdays
    bus 1: A 09:00, B 09:10 | service_id=weekends
    """,
    calendar=CALENDAR
    + "weekdays,1,1,1,1,1,0,0,20240101,20241231\nweekends,0,0,0,0,0,1,1,20240101,20241231\n",
)
LATE = message(update(extra="delay: 300"))


@pytest.fixture
def laid_out(monkeypatch):
    """The date of each layout that is built."""
    days = []
    lay_out = Operation._lay_out

    def noting(self, day, *rest):
        days.append(day.isoformat())
        return lay_out(self, day, *rest)

    monkeypatch.setattr(Operation, "_lay_out", noting)
    return days


@pytest.fixture
def worker(tmp_path, monkeypatch):
    """Opens the stored network anew, as another process would."""
    monkeypatch.setenv("MASIR_CACHE", str(tmp_path / "cache"))
    store = open_store(tmp_path / "store")
    store.publish("city", load(WEEK)[0])
    return lambda: open_router(store, "city")


def layout_files():
    return list(cache_folder().glob("layouts/*-*"))


def closed_stop(**period):
    seconds = {name: int(datetime.fromisoformat(f"{at}+02:00").timestamp()) for name, at in period.items()}
    return LiveState(disruptions=(Disruption(id="a", type="stop-closed", stop_id="A", **seconds),))


def first_leg(city, day, **options):
    return ask(city, "A", "B", f"{day}T07:00", **options)["itineraries"][0]["legs"][0]


def test_dates_that_run_alike_share_a_layout_and_keep_their_own_clock(laid_out):
    city = router(WEEK)
    for day, start in (("2024-05-14", "08:00:00+02:00"), ("2024-01-16", "08:00:00+01:00")):
        leg = first_leg(city, day)
        assert (leg["serviceDate"], leg["startTime"]) == (day, f"{day}T{start}")
    assert first_leg(city, "2024-05-18")["startTime"] == "2024-05-18T09:00:00+02:00"
    assert laid_out == ["2024-05-14", "2024-05-18"]


def test_a_message_lays_out_only_its_own_dates_and_before_any_query(laid_out):
    city = router(WEEK)
    for day in ("2024-05-14", "2024-05-21"):
        first_leg(city, day)
    late = under(city, LATE)
    late.prepare()
    assert laid_out == ["2024-05-14"] * 2
    assert first_leg(late, "2024-05-14")["startTime"] == "2024-05-14T08:05:00+02:00"
    assert first_leg(late, "2024-05-21")["startTime"] == "2024-05-21T08:00:00+02:00"
    assert len(laid_out) == 2


def test_a_prepared_date_needs_no_layout_for_a_window(laid_out):
    city = router(WEEK)
    city.prepare_date(date(2024, 5, 18))
    city.prepare_date(date(2030, 1, 1))
    assert set(laid_out) == {"2024-05-18"}
    laid_out.clear()
    assert first_leg(city, "2024-05-18")
    assert first_leg(city, "2024-05-18", search_window=3 * 3600)
    assert laid_out == []


@pytest.mark.parametrize("options", [{"time": "07:00"}, {"time": "10:00", "arrive_by": True}])
def test_nobody_stays_seated_through_a_banned_route(options, laid_out):
    city = router(
        feed("""
        bus 1: A 08:00, B 08:10 | block_id=7
        bus 2: B 08:10, C 08:20 | block_id=7
        bus 3: C 08:20, D 08:30 | block_id=7
        """)
    )
    assert journeys(city, "A", "D", **options) == ["A 08:00 bus 1 B 08:10 =bus 2 C 08:20 =bus 3 D 08:30"]
    assert journeys(city, "A", "D", banned_routes=["2"], **options) == []
    assert journeys(city, "A", "C", banned_routes=["3"], **options) == [
        "A 08:00 bus 1 B 08:10 =bus 2 C 08:20"
    ]
    assert len(laid_out) == 1


def test_a_board_of_one_mode_does_not_show_the_others_as_cancelled():
    city = router(feed("bus 1: A 08:00, B 08:10\ntram 2: A 08:05, B 08:15"))
    board = city.board(BoardQuery("A", f"{DAY}T07:00", transit_modes=("TRAM",)))
    assert [each["mode"] for each in board["stopTimes"]] == ["TRAM"]


def test_the_latest_departure_is_not_through_a_banned_route():
    city = router(
        feed("""
        bus 1: A 08:00, B 08:10 | block_id=7
        bus 2: B 08:10, C 08:20 | block_id=7
        bus 3: C 08:20, D 08:30 | block_id=7
        bus 4: A 07:30, D 08:30
        bus 5: E 07:30, F 08:30
        bus 6: F 07:30, E 08:30
        """)
    )
    assert journeys(city, "A", "D", "10:00", arrive_by=True, banned_routes=["2"]) == ["A 07:30 bus 4 D 08:30"]


@pytest.mark.parametrize("options", [{}, {"wheelchair": True}, {"search_window": 7200}])
def test_one_worker_lays_a_day_out_for_all(worker, laid_out, options):
    legs = [first_leg(worker(), day, **options) for day in ("2024-05-14", "2024-05-14", "2024-05-21")]
    assert laid_out == ["2024-05-14"]
    assert legs[0] == legs[1] == first_leg(router(WEEK), "2024-05-14", **options)
    assert legs[2]["startTime"] == "2024-05-21T08:00:00+02:00"


def test_a_damaged_layout_is_built_again(worker):
    expected = first_leg(worker(), "2024-05-14")
    (file,) = layout_files()
    whole = file.read_bytes()
    file.write_bytes(b"\xff" * 64 + whole[64:])
    assert first_leg(worker(), "2024-05-14") == expected
    assert file.read_bytes() == whole


def test_layouts_keep_within_their_room(worker, monkeypatch):
    monkeypatch.setenv("MASIR_LAYOUTS_MB", "0")
    city = worker()
    for day, hour in (("2024-05-14", "08"), ("2024-05-18", "09"), ("2024-05-21", "08")):
        assert first_leg(city, day)["startTime"] == f"{day}T{hour}:00:00+02:00"
        assert len(layout_files()) == 1
    monkeypatch.setenv("MASIR_LAYOUTS_MB", "plenty")
    with pytest.raises(MasirError, match="MASIR_LAYOUTS_MB must be a whole number"):
        worker()


def test_a_layout_that_cannot_be_saved_serves_all_the_same(worker):
    city = worker()
    (cache_folder() / "layouts").touch()
    assert first_leg(city, "2024-05-14")["startTime"] == "2024-05-14T08:00:00+02:00"


def test_a_closure_lays_out_only_its_own_dates_and_once_for_all_workers(worker, laid_out):
    live = closed_stop(start="2024-05-14T07:00", end="2024-05-14T09:00")
    for _ in range(2):
        city = worker().with_live(live)
        assert journeys(city, "A", "B", "2024-05-14T07:00") == []
        for day in ("2024-05-07", "2024-05-21"):
            assert first_leg(city, day)["startTime"] == f"{day}T08:00:00+02:00"
    assert laid_out == ["2024-05-14"] * 2  # with the closure, and without


def test_dates_wholly_within_a_closure_share_a_layout(worker, laid_out):
    city = worker().with_live(closed_stop(start="2024-05-01T00:00", end="2024-05-28T07:30"))
    for day in ("2024-05-14", "2024-05-21"):
        assert journeys(city, "A", "B", f"{day}T07:00") == []
    assert laid_out == ["2024-05-14"] * 2
    assert first_leg(city, "2024-05-28")["startTime"] == "2024-05-28T08:00:00+02:00"


def test_what_riders_lately_needed_is_prepared_for_other_dates(laid_out):
    city = router(WEEK)
    first_leg(city, "2024-05-14", wheelchair=True)
    city.prepare_date(date(2024, 5, 18))
    laid_out.clear()
    assert first_leg(city, "2024-05-18", wheelchair=True)
    assert laid_out == []
