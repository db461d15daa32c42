"""Boarding, overtaking, loops and staying seated."""

from tests.support.feeds import CALENDAR, TRANSFERS, ask, feed, journeys, router

THROUGH = """
    bus 1: A 08:00, B 08:10 | block_id=7
    bus 2: B 08:11, C 08:20 | block_id=7
"""


def test_a_departure_at_the_very_second_can_be_caught():
    assert journeys(feed("bus 1: A 08:00, B 08:20"), "A", "B", "08:00") == ["A 08:00 bus 1 B 08:20"]


def test_an_express_overtakes_a_local():
    line = feed("rail R: A 08:00, B 08:20, C 08:50\nrail R: A 08:05, B 08:21, C 08:30")
    assert journeys(line, "A", "C") == ["A 08:05 rail R C 08:30"]


def test_a_train_that_is_overtaken_while_it_waits_can_still_be_boarded():
    line = feed("rail R: A 08:00, B 08:10/08:30, C 08:40\nrail R: A 08:05, B 08:15, C 08:45")
    assert journeys(line, "B", "C", "08:20") == ["B 08:30 rail R C 08:40"]


def test_boarding_an_earlier_run_downstream_obeys_the_pickup_type():
    line = feed(
        """
        bus F: O 07:50, B 08:00
        bus G: O 07:50, A 08:20
        rail R: A 08:00, B 08:10 no-pickup, C 08:20
        rail R: A 08:30, B 08:40 no-pickup, C 08:50
        """
    )
    assert journeys(line, "O", "C") == ["O 07:50 bus G A 08:20 08:30 rail R C 08:50"]


def test_nobody_alights_where_drop_off_is_forbidden():
    assert journeys(feed("bus 1: A 08:00, B 08:10 no-drop-off, C 08:20"), "A", "B") == []


def test_a_leg_says_when_one_must_phone_or_tell_the_driver():
    (leg,) = ask(feed("bus 1: A 08:00 phone, B 08:10 wave"), "A", "B")["itineraries"][0]["legs"]
    assert (leg["pickupType"], leg["dropoffType"]) == ("PHONE_AGENCY", "COORDINATE_WITH_DRIVER")


def test_a_loop_uses_the_right_visit():
    loop = router(feed("bus L: A 08:00, B 08:10, C 08:20, B 08:30, D 08:40"))
    assert journeys(loop, "B", "D") == ["B 08:30 bus L D 08:40"]
    assert journeys(loop, "A", "B") == ["A 08:00 bus L B 08:10"]
    assert journeys(loop, "C", "B") == ["C 08:20 bus L B 08:30"]


def test_fewer_changes_is_a_choice_beside_faster():
    city = router(feed("bus 1: A 08:00, C 09:00\nsubway M: A 08:00, B 08:10\nbus 2: B 08:15, C 08:30"))
    fast, simple = ask(city, "A", "C")["itineraries"]
    assert (fast["transfers"], fast["modeChanges"], fast["tags"]) == (1, 1, ["fastest"])
    assert (simple["transfers"], simple["tags"]) == (0, ["fewest-changes"])
    assert journeys(city, "A", "C", max_transfers=0) == ["A 08:00 bus 1 C 09:00"]
    assert len(journeys(city, "A", "C", criteria=("time",))) == 1


def test_staying_seated_is_no_change():
    assert journeys(feed(THROUGH), "A", "C", max_transfers=0) == [
        "A 08:00 bus 1 B 08:10 08:11 =bus 2 C 08:20"
    ]


def test_blocks_can_be_ignored():
    assert journeys(router(feed(THROUGH), ignore_blocks=True), "A", "C", max_travel_time=7200) == []


def test_a_block_is_linked_across_service_ids():
    calendar = CALENDAR + "daily,1,1,1,1,1,1,1,20240101,20241231\ntue,0,1,0,0,0,0,0,20240101,20241231"
    mixed = feed(THROUGH.rstrip() + " service_id=tue", calendar=calendar)
    assert len(journeys(mixed, "A", "C", max_transfers=0)) == 1
    assert journeys(mixed, "A", "C", "2024-05-13T07:00", max_transfers=0) == []


def test_only_consecutive_trips_of_a_block_are_linked():
    block = feed(
        """
        bus 1: A 08:00, B 08:10 | block_id=7
        bus 2: X 08:15, Y 08:25 | block_id=7
        bus 3: B 08:30, C 08:40 | block_id=7
        """
    )
    assert journeys(block, "A", "C") == ["A 08:00 bus 1 B 08:10 08:30 bus 3 C 08:40"]


def test_a_later_run_may_go_on_where_the_first_does_not():
    block = feed("    bus 1: A 07:30, B 07:40" + THROUGH)
    assert journeys(block, "A", "C") == ["A 08:00 bus 1 B 08:10 08:11 =bus 2 C 08:20"]


def test_transfer_type_5_parts_a_block():
    assert journeys(feed(THROUGH, transfers=TRANSFERS + ",,5,,,,t1,t2"), "A", "C", max_transfers=0) == []


def test_transfer_type_4_links_trips_even_to_another_platform_and_overnight():
    night = feed("rail 1: A 23:00, B 23:50\nrail 2: B2 00:10, C 01:00", transfers=TRANSFERS + ",,4,,,,t1,t2")
    assert journeys(night, "A", "C", "22:00") == ["A 23:00 rail 1 B 23:50 =rail 2 C 01:00"]
