"""The load names what it does not use."""

import pytest

from loaders import load_network
from tests.support.feeds import feed, load, write

RIDE = "bus 1: A 08:00, B 08:10"
ROUTES = "route_id,route_type,continuous_pickup,continuous_drop_off,route_sort_order,route_url\n"


@pytest.mark.parametrize("delimiter", ",;")
def test_hail_and_ride_and_bicycles_are_named(delimiter):
    routes = (ROUTES + "1,3,0,1,5,").replace(",", delimiter)
    _, warnings = load(feed(f"{RIDE} | cemv_support=1 cars_allowed=0 quiet_coach=yes", routes=routes))
    assert warnings == [
        "routes.txt: these columns are not used: continuous_pickup (hail-and-ride: boarding between stops)",
        "trips.txt: these columns are not used: cemv_support, quiet_coach",
    ]


def test_files_are_named_unless_they_are_empty_or_about_the_feed(tmp_path):
    files = feed(
        RIDE,
        booking_rules="booking_rule_id,booking_type\ncall,0",
        facilities="facility_id\nlift",
        directions="route_id,direction\n",
        feed_info="feed_publisher_name\nTown",
        translations="table_name,field_name,language,translation,record_id\nroutes,route_long_name,fr,Un,1",
    )
    folder = write(files, tmp_path / "feed")
    (folder / "locations.geojson").write_text("{}")
    assert list(map(str, load_network([folder])[1])) == [
        "translations.txt: only translations of stop_name are used. 1 row: line 2 ('route_long_name')",
        "booking_rules.txt: the file is not used (how to book on-demand service)",
        "facilities.txt: the file is not used",
        "locations.geojson: the file is not used (the zones of on-demand service)",
    ]
