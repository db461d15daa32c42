"""Fares v2 for the exhaustive search, straight from docs/fares.md."""

import math
from datetime import datetime
from functools import cache
from itertools import pairwise, product


class FaresV2:
    def __init__(self, feed):
        self.feed = feed
        self.rows = feed.rows
        self.categories = {"", "adult"}
        self.media = {"", "cash", "card"}
        for method in ("_leg_rules", "_transfer_rules", "_price", "_networks", "are_joined"):
            setattr(self, method, cache(getattr(self, method)))

    def chain(self, rides):
        """The least for rides that are all linked by join rules and transfer rules, in cents."""
        legs = []
        networks = []
        for before, ride in pairwise((None, *rides)):
            if before and self.are_joined(before, ride):
                legs[-1] += ride
                networks[-1] &= self._networks(ride)
            else:
                legs.append(ride)
                networks.append(self._networks(ride))
        choices = product(*map(self._leg_rules, legs, networks))
        return min((self._total(legs, rules) for rules in choices), default=math.inf)

    def are_joined(self, first, second):
        stops = (first[-1].calls[-1].stop, second[0].calls[0].stop)
        ends, starts = ({stop, self.feed.stops[stop]["parent_station"] or stop} for stop in stops)
        return any(
            row["from_network_id"] in self._networks(first)
            and row["to_network_id"] in self._networks(second)
            and (
                row["from_stop_id"] in ends and row["to_stop_id"] in starts
                if row["from_stop_id"]
                else ends & starts
            )
            for row in self.rows["fare_leg_join_rules"]
        )

    def _networks(self, ride):
        route = ride[0].run.route
        return frozenset(row["network_id"] for row in self.rows["route_networks"] if row["route_id"] == route)

    def _total(self, rides, legs):
        totals = [self._price(legs[0]["fare_product_id"])]
        streak = 0
        pair = None
        if math.inf in (self._price(leg["fare_product_id"]) for leg in legs):
            return math.inf
        for index in range(1, len(rides)):
            first = legs[index - 1]["leg_group_id"]
            second = legs[index]["leg_group_id"]
            options = []
            for rule in self._transfer_rules(first, second, streak + 1):
                if pair != (rule["from_leg_group_id"], rule["to_leg_group_id"]):
                    pair = (rule["from_leg_group_id"], rule["to_leg_group_id"])
                    first_matched = rides[index - 1]
                fee = self._price(rule["fare_product_id"])
                kind = rule["fare_transfer_type"]
                if kind == "1":
                    fee += self._price(legs[index]["fare_product_id"])
                step = max(0, fee)
                if not self._in_time(rule, first_matched, rides[index]):
                    continue
                if kind == "2" and index == 1:  # the fee stands in place of the first leg's price
                    options.append(step)
                else:
                    options += [total + step for total in totals]
            totals = options
            streak = streak + 1 if first == second else 0
        return min(totals, default=math.inf)

    def _transfer_rules(self, first, second, count):
        rules = self.rows["fare_transfer_rules"]
        for column, group in (("from_leg_group_id", first), ("to_leg_group_id", second)):
            named = any(rule[column] == group for rule in self.rows["fare_transfer_rules"])
            rules = [rule for rule in rules if group and rule[column] == (group if named else "")]
        reach = [
            (math.inf if rule["transfer_count"] in ("", "-1") else int(rule["transfer_count"]), rule)
            for rule in rules
        ]
        least = min((most for most, _ in reach if most >= count), default=None)
        return [rule for most, rule in reach if most == least]

    def _in_time(self, rule, first, last):
        start = (
            first[0].calls[0].departure
            if rule["duration_limit_type"] in "01"
            else first[-1].calls[-1].arrival
        )
        end = (
            last[0].calls[0].departure if rule["duration_limit_type"] in "12" else last[-1].calls[-1].arrival
        )
        return end - start <= int(rule["duration_limit"] or 10**9)

    def _leg_rules(self, ride, networks):
        board = ride[0].calls[0]
        alight = ride[-1].calls[-1]
        rules = self.rows["fare_leg_rules"]
        leg = {
            "network_id": networks,
            "from_area_id": self._areas(board.stop),
            "to_area_id": self._areas(alight.stop),
        }

        def fits(rule, column):
            if rule[column]:
                return rule[column] in leg[column]
            return (
                "rule_priority" in rule
                or not leg[column]
                or bool(leg[column] - {other[column] for other in rules})
            )

        def rank(rule):
            if "rule_priority" in rule:
                return int(rule["rule_priority"] or 0)
            return all(rule[column] or not values for column, values in leg.items())

        matched = [
            rule
            for rule in rules
            if all(fits(rule, column) for column in leg)
            and self._within(rule["from_timeframe_group_id"], board.departure)
            and self._within(rule["to_timeframe_group_id"], alight.arrival)
        ]
        best = [rule for rule in matched if rank(rule) == max(map(rank, matched))]
        return list({(rule["leg_group_id"], rule["fare_product_id"]): rule for rule in best}.values())

    def _areas(self, stop):
        own, stations = (
            {row["area_id"] for row in self.rows["stop_areas"] if row["stop_id"] == name}
            for name in (stop, self.feed.stops[stop]["parent_station"])
        )
        return own or stations

    def _within(self, group, time):
        local = datetime.fromtimestamp(time, self.feed.zone)
        return not group or any(
            row["timeframe_group_id"] == group
            and self.feed.is_running(row["service_id"], local.date())
            and (row["start_time"] or "00") <= f"{local:%H:%M:%S}" < (row["end_time"] or "24")
            for row in self.rows["timeframes"]
        )

    def _price(self, product_id):
        amounts = [
            round(float(row["amount"]) * 100)
            for row in self.rows["fare_products"]
            if row["fare_product_id"] == product_id
            and row["rider_category_id"] in self.categories
            and row["fare_media_id"] in self.media
        ]
        return min(amounts, default=math.inf) if product_id else 0
