from graph.model.columns import build_table
from graph.model.places import group_places
from tests.support.feeds import latitude


def places(*stops):
    """Each stop is an id, a name, metres north and perhaps a parent. Each place starts with its main stop."""
    columns = {
        "id": [stop[0] for stop in stops],
        "name": [stop[1] for stop in stops],
        "lat": [None if stop[2] is None else latitude(stop[2]) for stop in stops],
        "lon": [None if stop[2] is None else 10.0 for stop in stops],
        "parent_id": [stop[3] if len(stop) > 3 else None for stop in stops],
    }
    found = group_places(build_table("stops", columns))
    groups = [stops[main][0] for main in found.main_stop]
    for stop, place in zip(stops, found.of_stop, strict=True):
        if stop[0] not in groups[place]:
            groups[place] += stop[0]
    return groups


def test_namesakes_within_a_short_walk_are_one_place():
    stops = [("a", "Mill", 0), ("b", "MILL ", 40), ("c", "Forge", 50), ("d", "Mill", 2000)]
    assert places(*stops) == ["ab", "c", "d"]


def test_a_station_takes_its_platforms_whatever_their_names_and_a_namesake_outside():
    stops = [("p", "Track 1", 0, "S"), ("S", "Mill", 0), ("q", "Car 3", None, "p"), ("b", "Mill", 90)]
    assert places(*stops) == ["Spqb"]


def test_stops_named_after_a_long_street_pair_up_across_it():
    metres = dict(zip("abcdef", (0, 30, 390, 420, 800, 830), strict=True))
    assert places(*((stop, "High Street", north) for stop, north in metres.items())) == ["ab", "cd", "ef"]


def test_stops_with_no_name_or_no_coordinates_stay_apart():
    assert places(("a", None, 0), ("b", None, 5), ("c", "Mill", None), ("d", "Mill", 0)) == list("abcd")
