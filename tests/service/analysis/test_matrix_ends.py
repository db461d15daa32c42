"""A matrix between places that a map has too."""

from routing import Router
from service.analysis.matrix.ends import Listed, stops_or_points
from tests.support.drawn import drawn
from tests.support.feeds import feed


def test_a_tables_own_coordinates_outrank_a_namesake_on_the_map():
    router = Router.of(
        drawn("0,0 0,100\n10,10 | amenity=school name=School", feed("bus 1: A 08:00, B 08:20"))
    )
    assert stops_or_points(router, Listed(["School"], [(50.5, 10.5)]), None).places == [(50.5, 10.5)]
    assert stops_or_points(router, Listed(["School"], []), None).places == ["School"]
