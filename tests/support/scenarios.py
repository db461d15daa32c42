"""Small networks to make scenarios of."""

from routing import open_router
from service import create_scenario
from tests.support.feeds import FARES, RULES, feed

PLACES = {"A": 0, "B": 6_000, "C": 12_000, "D": 18_000}
# A rider from A to D changes at C.
TOWN = feed(
    """
    rail 1: A 08:00, B 08:15, C 08:30
    rail 1: A 08:30, B 08:45, C 09:00
    rail 1: C 09:00, B 09:15, A 09:30
    rail 1: A 20:00, B 20:15, C 20:30
    rail 2: C 08:40, D 08:55
    rail 2: D 09:00, C 09:15
    """,
    PLACES,
    fare_attributes=FARES + "one,1.00,EUR,0,\ntwo,2.00,EUR,0,",
    fare_rules=RULES + "one,1,,,\ntwo,2,,,",
)
LINKS = "from,to,time,cost,line,two_way\nA,B,10,1,red,yes\nB,C,20,2,red,yes\nC,D,5,1,blue,yes"


def saved(store, base=None, **options):
    before = base and store.read(store.current(base))
    version, _ = create_scenario(store, "new", base=base, **options)
    if base:
        assert (version.base.version, store.read(store.current(base))) == (store.current(base).id, before)
    assert store.current("new") == version
    return open_router(store, "new")
