"""Seeded small feeds that are dense in everything that can go wrong."""

from tests.support.feeds import CALENDAR, as_csv, latitude

PLATFORMS = "ABCDEFGH"
ZONES = ["1", "2", "3"]


def clock(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def random_feed(random, first_departure, fares_v2=False, joins=False, pathways=False):
    """Trips run in the two hours from `first_departure`, which may take them past midnight."""
    routes = [
        {
            "route_id": f"r{number}",
            "agency_id": random.choice(["north", "north", "south"]),
            "route_type": random.choice([1, 3, 3]),
        }
        for number in range(7)
    ]
    trips, calls, frequencies = _trips(random, routes, first_departure)
    tables = {
        "agency": [{"agency_id": name, "agency_timezone": "Europe/Berlin"} for name in ("north", "south")],
        "calendar_dates": [{"service_id": "rare", "date": "20240514", "exception_type": random.choice("12")}],
        "stops": _stops(random),
        "routes": routes,
        "trips": trips,
        "stop_times": calls,
        "frequencies": frequencies,
        "transfers": _transfers(random, trips, calls, {row["trip_id"] for row in frequencies}),
        **_fares(random, routes),
    }
    if fares_v2:
        tables |= _fares_v2(random, routes, first_departure)
    if joins:
        tables["fare_leg_join_rules"] = _joins(random)
        # So that most rides have a price for a join to change.
        blank = dict.fromkeys(tables["fare_leg_rules"][0], "") | {"leg_group_id": "g"}
        for network, product in zip(("x", "y", ""), random.sample("abc", 3), strict=True):
            tables["fare_leg_rules"].append(blank | {"network_id": network, "fare_product_id": product})
    if pathways:
        tables["pathways"] = _pathways(random, tables["stops"])
    calendar = CALENDAR + "daily,1,1,1,1,1,1,1,20240101,20241231\nrare,1,0,0,0,0,0,1,20240101,20241231\n"
    return {"calendar": calendar} | {name: as_csv(rows) for name, rows in tables.items() if rows}


def _stops(random):
    stops = []
    north = 0
    for name in [*PLATFORMS, "S"]:
        north += random.choice([150, 330, 900, 2000, 2000])
        stops.append(
            {
                "stop_id": name,
                "stop_lat": latitude(north),
                "stop_lon": 10,
                "zone_id": random.choice([*ZONES, *ZONES, ""]),
                "location_type": int(name == "S"),
                "parent_station": "S" if name in "CD" else "",
                "wheelchair_boarding": random.choice("1111112"),
            }
        )
    return stops


def _trips(random, routes, first_departure):
    trips = []
    calls = []
    frequencies = []
    ends = []
    for route, south in zip(routes, (0, 0, 1, 2, 3, 4, 5), strict=True):
        # Short routes that mostly head north, so that long journeys need several of them.
        stops = sorted(random.sample(PLATFORMS[south : south + random.randint(3, 5)], random.randint(2, 3)))
        if random.random() < 0.1:
            random.shuffle(stops)
        if ends and random.random() < 0.5:  # start where another route ends, so that blocks can join them
            stops[0] = random.choice(ends[-5:])[0]
        if random.random() < 0.1:
            stops.append(stops[0])
        pace = [random.randint(0, 9) * 60 for _ in stops]
        for _ in range(random.randint(2, 4)):
            trip_id = f"t{len(trips)}"
            time = first_departure + (south * 12 + random.randint(0, 40)) * 60
            block = f"b{len(trips)}"
            waiting = [end for end in ends if end[0] == stops[0]]
            if waiting and random.random() < 0.3:
                _, time, block = random.choice(waiting)
                time += random.choice([0, 60, 300])
            elif random.random() < 0.06:
                block = ""
                frequencies.append(
                    {
                        "trip_id": trip_id,
                        "start_time": clock(time),
                        "end_time": clock(time + 1800),
                        "headway_secs": random.choice([600, 700]),
                    }
                )
            time += len(trips)  # no two trips of a block start together
            trips.append(
                {
                    "trip_id": trip_id,
                    "route_id": route["route_id"],
                    "service_id": random.choice(["daily"] * 5 + ["rare"]),
                    "block_id": block,
                    "wheelchair_accessible": random.choice("111112"),
                }
            )
            for sequence, stop in enumerate(stops):
                running = pace[sequence] + random.choice([0, 0, 0, 900])
                dwell = random.choice([0, 0, 0, 120])
                arrival = time + running if sequence > 0 else time
                time = arrival + dwell if 0 < sequence < len(stops) - 1 else arrival
                calls.append(
                    {
                        "trip_id": trip_id,
                        "stop_id": stop,
                        "stop_sequence": sequence,
                        "arrival_time": clock(arrival),
                        "departure_time": clock(time),
                        "pickup_type": random.choice("0" * 20 + "12"),
                        "drop_off_type": random.choice("0" * 20 + "13"),
                    }
                )
            if block:
                ends.append((stops[-1], time, block))
    return trips, calls, frequencies


def _transfers(random, trips, calls, repeated):
    rows = []
    for _ in range(random.randint(0, 10)):
        kind = random.choice("011223345")
        pair = random.sample(trips, 2)
        if kind == "5":
            pair = [trip for trip in trips if trip["block_id"] == pair[0]["block_id"]][:2]
        if len(pair) < 2 or (kind in "45" and repeated & {trip["trip_id"] for trip in pair}):
            continue
        row = {"transfer_type": kind, "min_transfer_time": random.choice([0, 30, 600]) if kind == "2" else ""}
        for side, trip in zip(("from", "to"), pair, strict=True):
            about = "trip" if kind in "45" else random.choice(["stop", "stop", "route", "trip"])
            stop = random.choice(
                [call["stop_id"] for call in calls if call["trip_id"] == trip["trip_id"]] + ["S"]
            )
            row[f"{side}_stop_id"] = (
                "" if kind in "45" else random.choice([stop, row.get("from_stop_id", stop)])
            )
            row[f"{side}_route_id"] = trip["route_id"] if about == "route" else ""
            row[f"{side}_trip_id"] = trip["trip_id"] if about == "trip" else ""
        rows.append(row)
    return rows


def _fares(random, routes):
    fares = []
    rules = []
    for number in range(random.choice([0, 2, 3, 4, 6, 8])):
        fares.append(
            {
                "fare_id": f"f{number}",
                "price": random.choice(["0", "0.70", "1.00", "1.30", "2.00", "3.50"]),
                "currency_type": "EUR",
                "transfers": random.choice(["", "", "0", "1", "2"]),
                "transfer_duration": random.choice(["", "600", "1200", "1800"]),
                "agency_id": random.choice(["", "", "", "north"]),
            }
        )
        about = random.choice(
            [
                "",
                "route",
                "route",
                "origin destination",
                "route origin destination",
                "contains",
                "route contains",
            ]
        ).split()
        for _ in range(random.randint(1, 4) if about else 0):
            choices = {
                "route": [route["route_id"] for route in routes],
                "origin": ZONES,
                "destination": ZONES,
                "contains": ZONES,
            }
            rules.append(
                {"fare_id": f"f{number}"}
                | {
                    f"{name}_id": random.choice([*values, ""]) if name in about else ""
                    for name, values in choices.items()
                }
            )
    return {"fare_attributes": fares, "fare_rules": rules}


def _pathways(random, stops):
    """Adds two entrances, a hall and two boarding areas of D to the station. They may lead to B and E too."""
    for name, kind, parent in (
        ("in", 2, "S"),
        ("out", 2, "S"),
        ("hall", 3, "S"),
        ("d1", 4, "D"),
        ("d2", 4, "D"),
    ):
        near = random.choice(stops[1:5])["stop_lat"]
        stops.append(
            {
                "stop_id": name,
                "stop_lat": near + latitude(random.randint(1, 200)) - latitude(0),
                "stop_lon": 10,
                "location_type": kind,
                "parent_station": parent,
                "wheelchair_boarding": random.choice("1112"),
            }
        )
    places = ["in", "out", "hall", "hall", "C", "C", "d1", "d2", *random.choice(["", "", "B", "E", "BE"])]
    rows = []
    for number in range(random.randint(2, 12)):
        origin, target = random.sample(places, 2)
        rows.append(
            {
                "pathway_id": number,
                "from_stop_id": origin,
                "to_stop_id": target,
                "pathway_mode": random.choice("1112456"),
                "is_bidirectional": random.choice("011"),
                "traversal_time": random.choice([10, 60, 150, 420]),
            }
        )
    return rows


def _joins(random):
    rows = []
    for _ in range(random.randint(5, 14)):
        stops = random.choice([("", "")] * 8 + ["SS", "CD", "SE", "BC", "DE", "EF", "EE"])
        networks = random.choice(["xx", "xx", "xx", "yy", "xy", "yx", "xz", "zx", "yz"])
        columns = ("from_network_id", "to_network_id", "from_stop_id", "to_stop_id")
        rows.append(dict(zip(columns, (*networks, *stops), strict=True)))
    return rows


def _fares_v2(random, routes, first_departure):
    def sometimes(values, blanks=2):
        return random.choice([*values, *[""] * blanks])

    peak = (first_departure + random.randint(10, 70) * 60) % 86400
    timeframes = ["early", "late"] if random.random() < 0.5 else []
    areas = "pq" if random.random() < 0.5 else ""
    ranked = random.random() < 0.5
    legs = [
        {
            "leg_group_id": sometimes("gggh", 1),
            "network_id": sometimes("xy"),
            **{f"{end}_area_id": sometimes(areas, 6) for end in ("from", "to")},
            **{f"{end}_timeframe_group_id": sometimes(timeframes, 5) for end in ("from", "to")},
            "fare_product_id": random.choice("abc"),
            **({"rule_priority": sometimes("012")} if ranked else {}),
        }
        for _ in range(random.randint(2, 8))
    ]
    transfers = []
    for _ in range(random.randint(0, 4)):
        first = sometimes("ggh", 1)
        second = sometimes("ggh", 1)
        kind = random.choice("012")
        fees = ["a", "small", "discount"] if kind == "1" else ["a", "small"]
        transfers.append(
            {
                "from_leg_group_id": first,
                "to_leg_group_id": second,
                "transfer_count": random.choice([-1, 1, 2]) if first == second != "" else "",
                "duration_limit": sometimes([900, 1800, 2700], 1),
                "duration_limit_type": random.choice("0123"),
                "fare_transfer_type": kind,
                "fare_product_id": sometimes(fees, 1),
            }
        )
    amounts = {"a": 1, "b": 1.5, "c": 2.5, "small": 0.25, "discount": -1.25}
    products = [
        {
            "fare_product_id": name,
            "amount": amount,
            "currency": "EUR",
            "rider_category_id": sometimes(["adult"]),
            "fare_media_id": "",
        }
        for name, amount in amounts.items()
    ]
    products += [
        {
            "fare_product_id": random.choice("abc"),
            "amount": 0.5,
            "currency": "EUR",
            "rider_category_id": "child",
            "fare_media_id": "",
        },
        {
            "fare_product_id": random.choice("abc"),
            "amount": 0.75,
            "currency": "EUR",
            "rider_category_id": "",
            "fare_media_id": "card",
        },
    ]
    return {
        "route_networks": [
            {"route_id": route["route_id"], "network_id": random.choice("xxyz")} for route in routes[1:]
        ],
        "stop_areas": [
            {"area_id": area, "stop_id": stop}
            for area in "pq"
            for stop in random.sample([*PLATFORMS, "S"], 4)
        ],
        "timeframes": [
            {
                "timeframe_group_id": "early",
                "start_time": "00:00:00",
                "end_time": clock(peak),
                "service_id": "daily",
            },
            {
                "timeframe_group_id": "late",
                "start_time": clock(peak),
                "end_time": "24:00:00",
                "service_id": "daily",
            },
            {"timeframe_group_id": "late", "start_time": "", "end_time": "", "service_id": "rare"},
        ],
        "rider_categories": [
            {"rider_category_id": name, "is_default_fare_category": int(name == "adult")}
            for name in ("adult", "child")
        ],
        "fare_media": [
            {"fare_media_id": name, "fare_media_type": kind} for name, kind in (("cash", 0), ("card", 2))
        ],
        "fare_products": products,
        "fare_leg_rules": legs,
        "fare_transfer_rules": transfers,
    }
