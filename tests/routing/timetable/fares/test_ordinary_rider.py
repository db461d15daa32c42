"""Whose price is quoted where a feed does not say, and what the load says about prices."""

import pytest

from graph import open_store
from loaders import LoadError, load_network, write_gtfs
from routing import Router, open_router
from tests.support.feeds import FARES, RULES, ask, feed, load, write
from tests.support.processes import masir, reference

RIDE = "bus 1: A 08:00, B 08:10"
RIDERS = "fare_id,rider_category_id,price\n"
CHILD_WITH_NO_RULES = {
    "fare_attributes": FARES + "full,2.40,EUR\nhalf,1.20,EUR",
    "fare_rules": RULES + "full,1",
}


def price(router, origin="A", destination="B", **options):
    fare = ask(router, origin, destination, **options)["itineraries"][0]["fare"]
    return fare and fare["amount"]


def loaded(timetable=RIDE, **files):
    network, warnings = load(feed(timetable, **files))
    return Router.of(network), warnings


def test_a_fare_with_no_rules_that_undercuts_others_is_named_and_can_be_left_out(tmp_path):
    router, (warning,) = loaded(**CHILD_WITH_NO_RULES)
    assert price(router) == 1.2
    assert "'half' has no row in fare_rules.txt, so its 1.20 EUR holds on every ride" in warning
    assert "undercuts 'full'" in warning

    folder = write(feed(RIDE, **CHILD_WITH_NO_RULES), tmp_path / "feed")
    done = masir("load", folder, "--name", "town", "--without-fare", "half", "--store", tmp_path / "store")
    assert "No warnings" in done.stdout
    with open_store(tmp_path / "store") as store:
        assert price(open_router(store, "town")) == 2.4
    with pytest.raises(LoadError, match=r"no fare 'kid' to leave out.*'full', 'half'"):
        load_network([folder], without_fares=["kid"])


@pytest.mark.parametrize(
    ("riders", "adult", "child"),
    [
        ("full,adult,2.40\nhalf,child,1.20", 2.4, 1.2),
        ("full,adult,\nhalf,child,", 2.4, 1.2),
        ("half,child,1.20", 2.4, 1.2),
        ("half,child,0.60", 1.2, 0.6),  # the fare's own price is then the adult's
        ("half,adult,2.00\nhalf,child,1.20", 2, 1.2),
    ],
)
def test_fares_tied_to_riders(riders, adult, child, store, tmp_path):
    network, _ = load(feed(RIDE, **CHILD_WITH_NO_RULES, fare_rider_categories=RIDERS + riders))
    assert store.read(store.publish("town", network)) == network
    write_gtfs(network, tmp_path / "out.zip")
    for each in (network, load_network([tmp_path / "out.zip"])[0]):
        router = Router.of(each)
        assert (price(router), price(router, rider_category="child")) == (adult, child)


def test_a_fare_with_no_discount_is_still_the_adults():
    router, warnings = loaded(
        f"{RIDE}\nbus 2: C 08:00, D 08:10",
        fare_attributes=FARES + "town,2,EUR\nshuttle,0,EUR",
        fare_rules=RULES + "shuttle,2",
        fare_rider_categories=RIDERS + "town,senior,1\nshuttle,senior,0",
    )
    assert (price(router), price(router, "C", "D"), warnings) == (2, 0, [])


@pytest.mark.parametrize(
    ("categories", "full_for", "said"),
    [
        ("b,Young adult\na,Adult", "a", "'a' is the default, by its name"),
        ("b,Lapsi\na,Perus", "a", "'a' is the default, since it pays the most"),
        ("b,Lapsi", "", None),
    ],
)
def test_with_no_default_category_the_adult_is_chosen(categories, full_for, said):
    router, warnings = loaded(
        rider_categories="rider_category_id,rider_category_name\n" + categories,
        fare_products=f"fare_product_id,rider_category_id,amount,currency\nx,b,1.5,EUR\ny,{full_for},3,EUR",
        fare_leg_rules="fare_product_id\nx\ny",
    )
    assert (price(router), price(router, rider_category="b")) == (3, 1.5)
    assert [said in warning for warning in warnings] == ([True] if said else [])


def test_a_v2_feed_is_summed_up_by_its_products(tmp_path):
    products = "fare_product_id,amount,currency\nx,1,EUR\ny,2,EUR"
    folder = write(feed(RIDE, fare_products=products, fare_leg_rules="fare_product_id\nx"), tmp_path / "feed")
    assert "2 fare products" in masir("load", folder, "--name", "town", "--store", tmp_path / "store").stdout


def test_cash_and_cards_are_no_concessions():
    router, (warning,) = loaded(
        f"{RIDE}\nrail 2: C 08:00, D 08:10",
        route_networks="network_id,route_id\nroad,1\nrail,2",
        fare_media="fare_media_id,fare_media_name,fare_media_type\n"
        "coins,,0\ntap,,2\nslip,,1\ngold,Senior card,2\nblue,,2",
        fare_products="fare_product_id,fare_media_id,amount,currency\n"
        "bus,coins,3,EUR\nbus,tap,2.5,EUR\ntrain,slip,6,EUR\ntapped,tap,5,EUR\nold,gold,2,EUR\ncheap,blue,3,EUR",
        fare_leg_rules="network_id,fare_product_id\nroad,bus\nroad,old\nrail,train\nrail,tapped\nrail,cheap",
    )
    assert [price(router, fare_media=media) for media in ("", "coins", "gold")] == [2.5, 3, 2]
    assert price(router, "C", "D") == 5
    assert warning.endswith("used only when a query names them: 'gold', 'blue'")


def test_the_load_says_which_routes_and_zones_have_no_price():
    _, warnings = loaded(
        "bus 1: A 08:00, B 08:10, C 08:20, D 08:30\ntram 2: A 08:00, B 08:10",
        zones={"A": "in", "B": "in", "C": "mid", "D": "out"},
        fare_attributes=FARES + "two,2,EUR\nedge,2,EUR",
        fare_rules=RULES + "two,,,,in\ntwo,,,,mid\nedge,,mid,out",
    )
    assert warnings == [
        "fare_rules.txt: no ride has a price on these routes: '2'",
        "fare_rules.txt: there are rides with no price in these zones: within 'in', from 'in' to 'out'",
    ]


def test_and_which_networks_and_areas():
    _, warnings = loaded(
        "bus 1: A 08:00, B 08:10, C 08:20\ntram 2: A 08:00, B 08:10",
        route_networks="network_id,route_id\nroad,1\nrail,2",
        stop_areas="area_id,stop_id\nin,A\nin,B\nout,C",
        fare_products="fare_product_id,amount,currency\nx,1,EUR",
        fare_leg_rules="network_id,from_area_id,to_area_id,fare_product_id\nroad,in,in,x",
    )
    assert warnings == [
        "fare_leg_rules.txt: no ride has a price on these routes: '2'",
        "fare_leg_rules.txt: there are rides with no price in these zones: from 'in' to 'out'",
    ]


def test_helsinki_has_no_price_within_zone_a():
    _, findings = load_network([reference("data/streets/helsinki/helsinki_gtfs.zip")])
    assert any("no price in these zones: within 'A'" in str(finding) for finding in findings)
