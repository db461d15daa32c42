"""The tables of a network: every column's type and unit, declared once.

Ids are text. A column ending in `_id` names a row of another table. A blank value is null.
"""

from enum import IntEnum

import pyarrow as pa

TEXT = pa.string()
CODE = pa.int16()  # a GTFS enumeration, with the GTFS numbers
COUNT = pa.int64()
FLAG = pa.bool_()
DATE = pa.date32()
DEGREES = pa.float64()  # WGS 84
KILOMETRES = pa.float64()
METRES = pa.float64()
SECONDS = pa.int32()
CLOCK = pa.int32()  # seconds from noon minus 12 hours of the service day, in the agency's time zone
MONEY = pa.int64()  # minor units of the row's currency
SHAPE_DISTANCE = pa.float64()  # in whatever unit the feed measures its shapes

NO_LIMIT = 1e9  # as a link's `max_trains`, since a list in Neo4j can hold no null

# A timetable's modes. A link network's are whatever its table says.
MODES = frozenset(
    (
        "BUS",
        "COACH",
        "TRAM",
        "SUBWAY",
        "RAIL",
        "MONORAIL",
        "FERRY",
        "CABLE_CAR",
        "AERIAL_LIFT",
        "FUNICULAR",
        "AIRPLANE",
        "TAXI",
        "OTHER",
    )
)


class Location(IntEnum):
    PLATFORM = 0
    STATION = 1
    ENTRANCE = 2
    NODE = 3
    BOARDING_AREA = 4


class Boarding(IntEnum):
    """How riders get on (`pickup`) or off (`drop_off`) at a call."""

    NORMAL = 0
    NOT_ALLOWED = 1
    PHONE_AGENCY = 2
    COORDINATE_WITH_DRIVER = 3


class Transfer(IntEnum):
    USUAL = 0
    TIMED = 1
    MINIMUM_TIME = 2
    FORBIDDEN = 3
    STAY_SEATED = 4
    MUST_ALIGHT = 5


class Pathway(IntEnum):
    WALKWAY = 1
    STAIRS = 2
    TRAVELATOR = 3
    ESCALATOR = 4
    LIFT = 5
    FARE_GATE = 6
    EXIT_GATE = 7


class Accessible(IntEnum):
    UNKNOWN = 0
    YES = 1
    NO = 2


def _columns(**types: pa.DataType) -> pa.Schema:
    return pa.schema(types.items())


_TRIPS = {
    "passengers": pa.float64(),
    "start_time": CLOCK,  # the hours in which they travel; null for whichever period is studied
    "end_time": CLOCK,
    "estimated_from": TEXT,  # counts, zones or service; null for a matrix that was given
}

# Who may pass: "yes", "no", or "private" for only those who begin or end there.
_ACCESS = {"walk": TEXT, "wheelchair": TEXT, "bicycle": TEXT, "car": TEXT}

# What OpenStreetMap extracts give. It holds for any timetable of the city.
MAP_TABLES: dict[str, pa.Schema] = {
    "maps": _columns(name=TEXT, west=DEGREES, south=DEGREES, east=DEGREES, north=DEGREES),
    # A junction's id is its node's in OpenStreetMap. Only a barrier says who may pass.
    "junctions": _columns(id=COUNT, lat=DEGREES, lon=DEGREES, barrier=TEXT, **_ACCESS),
    # A way from one junction to the next, or a line of sight across a square.
    "streets": _columns(
        from_junction_id=COUNT,
        to_junction_id=COUNT,
        way=COUNT,  # its id in OpenStreetMap; negative for a relation's
        name=TEXT,
        kind=TEXT,  # the value of `highway`; or platform, square or crossing
        length=METRES,
        lats=pa.list_(DEGREES),  # with both ends
        lons=pa.list_(DEGREES),
        **_ACCESS,
        bicycle_one_way=CODE,  # 1 for only as it is drawn, -1 for only against that, and 0 for both
        car_one_way=CODE,
        max_speed=pa.float64(),  # km/h, where the map says
        has_cycle_lane=FLAG,
        is_roundabout=FLAG,
        structure=TEXT,  # bridge, tunnel or indoor
        low_level=pa.float64(),
        high_level=pa.float64(),
    ),
    # Those open to the public. `price` is the operator's, and null where none is offered to riders.
    "car_parks": _columns(
        id=TEXT, name=TEXT, lat=DEGREES, lon=DEGREES, park_and_ride=FLAG, has_fee=FLAG, price=MONEY
    ),
    "street_prices": _columns(  # at most one row
        currency=TEXT,
        taxi_base=MONEY,  # null where there is no taxi
        taxi_per_km=pa.float64(),  # minor units
        taxi_per_minute=pa.float64(),
        taxi_minimum=MONEY,
        taxi_wait=SECONDS,
    ),
    # What a rider can look for.
    "map_places": _columns(
        id=TEXT,
        kind=TEXT,  # address, street or place
        category=TEXT,  # like amenity=school
        name=TEXT,
        other_names=pa.list_(TEXT),
        languages=pa.list_(TEXT),  # of each other name; empty text where it has none
        street=TEXT,
        house_number=TEXT,
        postcode=TEXT,
        locality=TEXT,
        lat=DEGREES,
        lon=DEGREES,
    ),
    # What is only drawn, such as water and parks.
    "map_features": _columns(
        kind=TEXT,
        name=TEXT,
        lats=pa.list_(DEGREES),
        lons=pa.list_(DEGREES),
        rings=pa.list_(COUNT),  # the points in each ring of an area, the outer first; empty for a line
    ),
}

# A table refers only to itself and to those above it.
TABLES: dict[str, pa.Schema] = {
    "agencies": _columns(id=TEXT, name=TEXT, url=TEXT, timezone=TEXT, language=TEXT),
    "fare_zones": _columns(id=TEXT),
    "levels": _columns(id=TEXT, index=pa.float64(), name=TEXT),  # the ground is index 0
    "stops": _columns(
        id=TEXT,
        name=TEXT,
        code=TEXT,
        platform=TEXT,
        lat=DEGREES,
        lon=DEGREES,
        x=KILOMETRES,  # on a plane, for a network that is not on the globe
        y=KILOMETRES,
        terminal=FLAG,  # whether a planned line may end here; null if nobody said
        location_type=CODE,
        parent_id=TEXT,
        zone_id=TEXT,
        wheelchair=CODE,
        level_id=TEXT,
        timezone=TEXT,  # of the clocks there, if the feed says; a platform follows its station
    ),
    "pathways": _columns(
        id=TEXT,
        from_stop_id=TEXT,
        to_stop_id=TEXT,
        mode=CODE,
        two_way=FLAG,
        length=METRES,
        time=SECONDS,  # null where the feed gives none
        stairs=COUNT,  # negative for down
        slope=pa.float64(),
        width=METRES,
    ),
    "stop_names": _columns(stop_id=TEXT, language=TEXT, name=TEXT),  # translations
    "routes": _columns(
        id=TEXT,
        agency_id=TEXT,
        short_name=TEXT,
        long_name=TEXT,
        mode=TEXT,
        route_type=CODE,
        network_id=TEXT,  # in Fares v2
        color=TEXT,
        text_color=TEXT,
    ),
    "services": _columns(
        id=TEXT,
        weekdays=pa.list_(CODE),  # ISO numbers, Monday 1 to Sunday 7
        start_date=DATE,
        end_date=DATE,
        added=pa.list_(DATE),
        removed=pa.list_(DATE),
    ),
    "shapes": _columns(
        id=TEXT, lats=pa.list_(DEGREES), lons=pa.list_(DEGREES), distances=pa.list_(SHAPE_DISTANCE)
    ),
    # A pattern is what trips share when they differ only in their times.
    "patterns": _columns(id=TEXT, route_id=TEXT, shape_id=TEXT),
    # In the order of `patterns`, and then by position.
    "calls": _columns(
        pattern_id=TEXT,
        stop_id=TEXT,
        position=COUNT,  # from 0; the index into a trip's times
        sequence=COUNT,  # the feed's own stop_sequence
        pickup=CODE,
        drop_off=CODE,
        headsign=TEXT,
        distance=SHAPE_DISTANCE,
        estimated=FLAG,  # the time was interpolated, or is no timepoint
    ),
    "trips": _columns(
        id=TEXT,
        pattern_id=TEXT,
        service_id=TEXT,
        headsign=TEXT,
        short_name=TEXT,
        direction=CODE,
        block=TEXT,
        wheelchair=CODE,
        arrivals=pa.list_(CLOCK),
        departures=pa.list_(CLOCK),
        bikes=CODE,  # whether bicycles may come aboard, as `Accessible` numbers it
    ),
    "frequencies": _columns(trip_id=TEXT, start_time=CLOCK, end_time=CLOCK, headway=SECONDS, exact=FLAG),
    "transfers": _columns(
        from_stop_id=TEXT,
        to_stop_id=TEXT,
        from_route_id=TEXT,
        to_route_id=TEXT,
        from_trip_id=TEXT,
        to_trip_id=TEXT,
        type=CODE,
        min_time=SECONDS,
    ),
    "fares": _columns(
        id=TEXT,
        price=MONEY,
        currency=TEXT,
        paid_before_boarding=FLAG,
        transfers=COUNT,  # null: any number
        duration=SECONDS,  # from the first boarding to the last; null: no limit
        agency_ids=pa.list_(TEXT),  # whose rides it may price
        is_concession=FLAG,  # it is only for the riders that `fare_riders` gives it
    ),
    "fare_rules": _columns(
        fare_id=TEXT, route_id=TEXT, origin_id=TEXT, destination_id=TEXT, contains_id=TEXT
    ),
    # Fares v2, which prices the rides of the agencies that have leg rules. Areas, networks, leg groups
    # and timeframe groups are only the ids that these tables share.
    "rider_categories": _columns(id=TEXT, name=TEXT, is_default=FLAG),
    # What a v1 fare costs a category of rider; null for the fare's own price.
    "fare_riders": _columns(fare_id=TEXT, rider_category_id=TEXT, price=MONEY),
    # A default medium is used unless a query names one.
    "fare_media": _columns(id=TEXT, name=TEXT, type=CODE, is_default=FLAG),
    "fare_products": _columns(
        product_id=TEXT, name=TEXT, rider_category_id=TEXT, media_id=TEXT, amount=MONEY, currency=TEXT
    ),
    "timeframes": _columns(
        group_id=TEXT, service_id=TEXT, start_time=SECONDS, end_time=SECONDS
    ),  # wall clock
    "stop_areas": _columns(area_id=TEXT, stop_id=TEXT),
    "fare_leg_rules": _columns(
        group_id=TEXT,
        network_id=TEXT,
        from_area_id=TEXT,
        to_area_id=TEXT,
        from_timeframe_id=TEXT,
        to_timeframe_id=TEXT,
        product_id=TEXT,
        priority=COUNT,  # null where the feed has no such column, which changes what a blank matches
        agency_ids=pa.list_(TEXT),
    ),
    "fare_leg_join_rules": _columns(
        from_network_id=TEXT, to_network_id=TEXT, from_stop_id=TEXT, to_stop_id=TEXT
    ),
    "fare_transfer_rules": _columns(
        from_group_id=TEXT,
        to_group_id=TEXT,
        transfer_count=COUNT,  # null: any number
        duration=SECONDS,
        duration_type=CODE,
        type=CODE,
        product_id=TEXT,
        agency_ids=pa.list_(TEXT),
    ),
    # What a link network adds up besides time and cost, such as co2.
    "measures": _columns(id=TEXT),
    # One direction of one line between consecutive stops. On a timetable they sum up its trips.
    "links": _columns(
        from_stop_id=TEXT,
        to_stop_id=TEXT,
        route_id=TEXT,
        mode=TEXT,
        line=TEXT,
        time=pa.float64(),  # seconds; on a timetable, the mean over its runs
        cost=pa.float64(),  # null on a timetable, where fares price whole rides
        trips=COUNT,  # runs over all services together
        measures=pa.list_(pa.float64()),  # one for each row of `measures`
    ),
    # For planning.
    "demand": _columns(from_stop_id=TEXT, to_stop_id=TEXT, **_TRIPS),
    "zones": _columns(
        id=TEXT,
        lat=DEGREES,
        lon=DEGREES,
        x=KILOMETRES,
        y=KILOMETRES,
        population=pa.list_(pa.float64()),  # a fuzzy number's four values
        jobs=pa.float64(),
        opportunity_names=pa.list_(TEXT),  # whatever else the zones count, such as schools
        opportunity_counts=pa.list_(pa.float64()),
    ),
    "zone_demand": _columns(from_zone_id=TEXT, to_zone_id=TEXT, **_TRIPS),
    # What `masir assign --save` keeps. A place has the id and name of its main stop.
    "places": _columns(id=TEXT, name=TEXT, lat=DEGREES, lon=DEGREES, changes=pa.float64()),
    "place_stops": _columns(place_id=TEXT, stop_id=TEXT),
    "connectors": _columns(zone_id=TEXT, stop_id=TEXT, time=SECONDS),
    "assignments": _columns(
        date=DATE, start_time=CLOCK, end_time=CLOCK, trips=pa.float64(), estimated_from=TEXT
    ),
    "loads": _columns(
        from_stop_id=TEXT, to_stop_id=TEXT, route_id=TEXT, line=TEXT, riders=pa.float64(), runs=COUNT
    ),
    **MAP_TABLES,
    # What made a scenario, in order. `decisions` is JSON: the deciding part of a result, or the edits.
    "plans": _columns(kind=TEXT, decisions=TEXT),
}

ASSIGNED = ("places", "place_stops", "connectors", "assignments", "loads")
"""The tables that follow from the others, and so do not hold for a network that was changed."""
