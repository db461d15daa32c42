"""Feeds that are hard to export as valid GTFS."""

from loaders import load_network
from tests.support.feeds import CALENDAR, feed, load, write


def untidy():
    """Fares v2, with ids like numbers and much that Masir reads and GTFS does not allow."""
    files = feed(
        "rail R: -7 08:00, B 09:00\nbus +1: B 09:10, C 09:20\nbus X: B 09:15, C 09:25 | service_id=never",
        agency="agency_id,agency_name,agency_url,agency_timezone\ncity,City,example.org,Europe/Berlin",
        calendar=CALENDAR + "daily,1,1,1,1,1,1,1,20240101,20241231\nnever,0,0,0,0,0,0,0,20240101,20240101",
        routes="route_id,route_short_name,route_type,network_id\nR,R,2,rail\n+1,+1,3,bus\nX,,3,bus",
        fare_products="fare_product_id,amount,currency\nrail,7,EUR\nbus,1.5,EUR\nboat,300,JPY\nchange,0.05,EUR",
        areas="area_id\nisland",
        fare_leg_rules="leg_group_id,network_id,to_area_id,fare_product_id\n"
        "rail,rail,,rail\nbus,bus,,bus\nboat,ferry,island,boat",
        fare_transfer_rules="from_leg_group_id,to_leg_group_id,fare_transfer_type,fare_product_id\n"
        "rail,bus,0,change",
    )
    files["stops"] = files["stops"].replace("B Street", "").replace("C Street", '"C\nStreet"')
    return load(files)[0]


def two_zones(folder, zone):
    """A feed in Berlin's time, and one in another whose buses run around midnight and all day."""
    abroad = feed(
        "bus 2: C 00:10, D 00:40 | block_id=b\nbus 3: D 00:50, E 09:00 | block_id=b\nbus 4: E 00:00, F 00:20",
        {"C": 90_000, "D": 95_000, "E": 100_000, "F": 105_000},
        agency=f"agency_id,agency_name,agency_timezone\nfar,Far,{zone}",
        calendar=CALENDAR + "daily,1,1,1,1,1,0,1,20240101,20241231",
        frequencies="trip_id,start_time,end_time,headway_secs,exact_times\nt3,01:00:00,23:00:00,3600,1",
        transfers="from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\nE,E,t2,t3,3",
    )
    sources = [write(feed("bus 1: A 08:00, B 08:10"), folder / "home"), write(abroad, folder / "abroad")]
    return load_network(sources)[0]
