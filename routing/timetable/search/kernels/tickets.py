"""What happens to a label's ticket as it rides.

A ticket is chosen on boarding and priced on alighting, when its destination is known. In Fares v1 it may
be held for further rides and priced only at their end. In Fares v2 each leg has its own,
linked to the next by a transfer rule. A join rule makes one leg of two rides, whether that is cheaper or not.
"""

from graph.support.jit import Ints, Longs, Record, step
from routing.timetable.arrays import (
    ARRIVAL_FRAMED,
    FRAMED,
    JOINED_NETWORKS,
    LATER_LEGS_COUNT,
    LIMIT_FROM_ARRIVAL,
    NEVER,
    NO_ZONE,
    NONE,
    SHORTEST_LIMIT,
    UNPRICED,
    WIDEST_CHOICE,
    Tariff,
)

VOID = -1  # as `zones`: the ticket has gone where it does not hold
_WAIVED = -UNPRICED  # as `pending`: this leg's own price is not charged

# fare_transfer_type and duration_limit_type, as GTFS numbers them.
_A_AB, _A_AB_B, _AB = range(3)
_DEPARTURE_TO_ARRIVAL, _DEPARTURE_TO_DEPARTURE, _ARRIVAL_TO_DEPARTURE, _ARRIVAL_TO_ARRIVAL = range(4)


@step
def least_price(tariff: Tariff, call: int) -> int:
    sale_point = tariff.call_sale_point[call]
    offers = tariff.sale_point_offers
    least = UNPRICED
    for ticket in tariff.offer_ticket[offers[sale_point] : offers[sale_point + 1]]:
        least = min(least, tariff.tickets[ticket].cheapest)
    return least


@step
def ways_to_board(tariff: Tariff, label: Record, call: int) -> int:
    """How many there are to try: each ticket on sale, the one held, or each ticket by each transfer rule."""
    sale_point = tariff.call_sale_point[call]
    offers = tariff.sale_point_offers[sale_point + 1] - tariff.sale_point_offers[sale_point]
    if label.ticket == NONE:
        return int(offers)
    if tariff.tickets[label.ticket].group == NONE or label.goes_on:
        return 1
    return int(offers * tariff.traits[WIDEST_CHOICE])


@step
def board(tariff: Tariff, label: Record, call: int, stop: int, route: int, way: int, time: int) -> bool:
    """Say whether that way is open. If it is not at one time, it is not at any later one."""
    if tariff.traits[JOINED_NETWORKS]:
        network = tariff.route_network[route]
        if _is_join(tariff, label, stop, network) != bool(label.goes_on):
            return False
        crosses = network != label.network
        label.network = network
        label.junction = NONE
        if label.goes_on:
            return _go_on(tariff, label, crosses)

    first_offer = tariff.sale_point_offers[tariff.call_sale_point[call]]
    if label.ticket == NONE:
        _buy(tariff, label, tariff.offer_ticket[first_offer + way], time)
        return True
    if not can_change(label, time):
        return False
    if tariff.tickets[label.ticket].group == NONE:
        label.changes -= 1
        return bool(tariff.covers[tariff.tickets[label.ticket].routes, route])
    offer, choice = divmod(way, tariff.traits[WIDEST_CHOICE])
    return _transfer(tariff, label, tariff.offer_ticket[first_offer + offer], choice, time)


@step
def can_change(label: Record, time: int) -> bool:
    return bool(label.changes > 0 and time <= label.expires and label.zones != VOID)


@step
def pass_node(tariff: Tariff, label: Record, node: int) -> None:
    """Tick off the node's zone, on a ticket that requires zones. Any other zone voids it."""
    first = tariff.ticket_zones[label.ticket]
    end = tariff.ticket_zones[label.ticket + 1]
    if first < end and tariff.node_zone[node] != NO_ZONE:
        index = _first_from(tariff.required_zone, first, end, tariff.node_zone[node])
        if index < end and tariff.required_zone[index] == tariff.node_zone[node]:
            label.zones |= 1 << (index - first)
        else:
            label.zones = VOID


@step
def set_out(label: Record) -> None:
    """With no ticket, and no ride behind it."""
    label.junction = NONE
    label.network = NONE
    settle(label, 0)


@step
def reach_stop(tariff: Tariff, label: Record, stop: int) -> bool:
    """Note where a ride ends, before `alight` or `interrupt`. Say whether a ride can be joined to it."""
    if label.network == NONE:
        return False
    side = stop * tariff.traits[JOINED_NETWORKS] + label.network
    index = _first_from(tariff.joins, 0, len(tariff.joins), side << 32)
    if index < len(tariff.joins) and tariff.joins[index] >> 32 == side:
        label.junction = stop
        return True
    label.network = NONE
    return False


@step
def interrupt(label: Record) -> None:
    """Alight in the middle of a leg, which is priced only at its end."""
    label.goes_on = 1
    label.pinned = 0


@step
def alight(tariff: Tariff, label: Record, node: int, time: int) -> int:
    """What settling here would add, or UNPRICED. The label is left as it would wait for another ride."""
    ticket = label.ticket
    if tariff.tickets[ticket].group == NONE:
        required = tariff.ticket_zones[ticket + 1] - tariff.ticket_zones[ticket]
        if label.zones != (1 << required) - 1:
            return UNPRICED
        amount, label.fare = _price(tariff, ticket, node, 0, 0)
        return amount

    amount, fare = _price(tariff, ticket, node, label.zones, _frames_at(tariff, time))
    if amount == UNPRICED or time > label.due or label.to_cross:
        label.zones = VOID
        return UNPRICED
    label.zones = 0
    label.due = 0
    label.pinned = 0
    if tariff.traits[LIMIT_FROM_ARRIVAL] and (label.streak == NONE or tariff.traits[LATER_LEGS_COUNT]):
        label.last_arrival = time
    if label.streak == NONE:  # the first leg's price stays pending, since a transfer may replace it
        label.pending = amount
        label.fare = fare
    else:  # a discount never pays money back
        label.paid += max(0, label.pending + amount)
        label.pending = 0
    return int(label.pending)


@step
def settle(label: Record, price: int) -> None:
    """Pay for the open ticket and give it up."""
    label.paid += price
    label.ticket = NONE
    label.changes = 0
    label.expires = 0
    label.zones = 0
    label.streak = NONE
    label.pending = 0
    label.due = 0
    label.pinned = 0
    label.goes_on = 0
    label.to_cross = 0
    _forget_legs(label)


@step
def _forget_legs(label: Record) -> None:
    label.pair = NONE
    label.first_departure = 0
    label.first_arrival = 0
    label.last_departure = 0
    label.last_arrival = 0


@step
def forget_excess(tariff: Tariff, label: Record, time: int, horizon: int, boardings_left: int) -> None:
    """Drop the part of a ticket that no journey can use, so that more labels compare."""
    label.changes = min(label.changes, boardings_left)
    label.expires = min(label.expires, horizon)
    if not can_change(label, time):
        label.changes = 0
        label.expires = 0
        _forget_legs(label)
    elif tariff.tickets[label.ticket].group != NONE:
        late_enough = horizon - tariff.traits[SHORTEST_LIMIT]
        label.first_departure = min(label.first_departure, late_enough)
        label.last_departure = min(label.last_departure, late_enough)


@step
def may_gain_by_waiting(tariff: Tariff, rider: Record, is_new: bool, horizon: int) -> bool:
    """Whether the same boarding on a later run could make the ticket last, or fall in a cheaper timeframe."""
    if tariff.tickets[rider.ticket].group == NONE:
        return bool(is_new and rider.changes > 0 and rider.expires < horizon)
    runs_out = rider.last_departure < horizon - tariff.traits[SHORTEST_LIMIT]
    starts_a_limit = is_new or tariff.traits[LATER_LEGS_COUNT] != 0
    return bool((starts_a_limit and rider.changes > 0 and runs_out) or tariff.traits[FRAMED])


@step
def pin(tariff: Tariff, rider: Record) -> None:
    """Where the time of arrival matters to the fare, riders compare only on the same run."""
    if tariff.traits[ARRIVAL_FRAMED] or tariff.traits[LIMIT_FROM_ARRIVAL]:
        rider.pinned = rider.run


@step
def is_as_good(tariff: Tariff, one: Record, other: Record) -> bool:
    """Whether `one` pays no more than `other` for every way of going on."""
    if one.paid > other.paid:
        return False
    if one.ticket == other.ticket:
        return bool(
            one.changes >= other.changes
            and one.expires >= other.expires
            and one.zones == other.zones
            and one.streak == other.streak
            and one.pinned == other.pinned
            and one.pending <= other.pending
            and one.junction == other.junction
            and one.network == other.network
            and one.goes_on == other.goes_on
            and one.to_cross == other.to_cross
            and one.pair == other.pair
            and one.last_departure >= other.last_departure
            and one.last_arrival >= other.last_arrival
            and one.first_departure >= other.first_departure
            and one.first_arrival >= other.first_arrival
            and one.due >= other.due
        )
    # With no ticket, it can buy the other's afresh, unless that one's price depends on where it has been.
    return bool(
        one.ticket == NONE
        and tariff.tickets[other.ticket].origin == NONE
        and tariff.ticket_zones[other.ticket] == tariff.ticket_zones[other.ticket + 1]
    )


@step
def _is_join(tariff: Tariff, label: Record, stop: int, network: int) -> bool:
    """Whether boarding there makes one leg with the label's last ride."""
    if label.junction == NONE or network == NONE:
        return False
    networks = tariff.traits[JOINED_NETWORKS]
    key = ((label.junction * networks + label.network) << 32) + stop * networks + network
    index = _first_from(tariff.joins, 0, len(tariff.joins), key)
    return bool(index < len(tariff.joins) and tariff.joins[index] == key)


@step
def _go_on(tariff: Tariff, label: Record, crosses: bool) -> bool:
    """Take up the leg again. Only a mixed ticket `crosses` to another network."""
    label.goes_on = 0
    if not crosses:
        return True
    label.to_cross = 0
    return bool(tariff.tickets[label.ticket].mixed)


@step
def _buy(tariff: Tariff, label: Record, ticket: int, time: int) -> None:
    terms = tariff.tickets[ticket]
    label.ticket = ticket
    label.changes = terms.changes
    label.expires = time + terms.duration
    label.to_cross = terms.mixed
    if terms.group != NONE:
        label.zones = _frames_at(tariff, time)
        label.last_departure = time
        label.due = NEVER


@step
def _transfer(tariff: Tariff, label: Record, ticket: int, choice: int, time: int) -> bool:
    held = tariff.tickets[label.ticket].group
    group = tariff.tickets[ticket].group
    if group == NONE:
        return False
    streak = min(max(label.streak, 0) + 1, tariff.transfer_table.shape[2] - 1)
    index = tariff.transfer_table[held, group, streak, 0] + choice
    if index >= tariff.transfer_table[held, group, streak, 1]:
        return False
    rule = tariff.transfers[index]
    if rule.pair != label.pair:  # its limit counts from the first leg that it matches
        if label.pair != NONE and not tariff.traits[LATER_LEGS_COUNT]:
            return False  # a new ticket is as good
        label.pair = rule.pair
        label.first_departure = label.last_departure
        label.first_arrival = label.last_arrival
    last_second = _limit_ends(rule, label)
    if time > last_second:
        return False

    if rule.type == _AB and label.streak == NONE:
        if rule.fare != NONE:
            label.fare = rule.fare
    else:
        label.paid += label.pending
    if rule.type == _A_AB_B:
        label.pending = rule.amount
    else:
        label.paid += max(0, rule.amount)
        label.pending = _WAIVED

    to_arrival = rule.limit_type == _DEPARTURE_TO_ARRIVAL or rule.limit_type == _ARRIVAL_TO_ARRIVAL
    label.due = last_second if to_arrival else NEVER
    label.zones = _frames_at(tariff, time)
    label.ticket = ticket
    label.changes = tariff.tickets[ticket].changes
    label.last_departure = 0
    if tariff.traits[LATER_LEGS_COUNT]:
        label.expires = time + tariff.tickets[ticket].duration
        label.last_departure = time
    label.last_arrival = 0
    label.to_cross = tariff.tickets[ticket].mixed
    label.streak = streak if held == group else 0
    return True


@step
def _limit_ends(rule: Record, label: Record) -> int:
    """The last second within a transfer rule's duration limit."""
    if rule.limit == NEVER:
        return NEVER
    if rule.limit_type == _ARRIVAL_TO_DEPARTURE or rule.limit_type == _ARRIVAL_TO_ARRIVAL:
        return int(label.first_arrival + rule.limit)
    return int(label.first_departure + rule.limit)


@step
def _price(tariff: Tariff, ticket: int, node: int, from_frames: int, to_frames: int) -> tuple[int, int]:
    terms = tariff.tickets[ticket]
    zone = tariff.node_zone[node]
    end = tariff.ticket_prices[ticket + 1]
    first = _first_from(tariff.price_zone, tariff.ticket_prices[ticket], end, zone)
    for price in tariff.prices[first:end]:
        if price.zone != zone:
            break
        if price.from_frame & ~from_frames == 0 and price.to_frame & ~to_frames == 0:
            if price.amount < terms.anywhere:
                return price.amount, price.fare
            break
    return terms.anywhere, terms.anywhere_fare


@step
def _frames_at(tariff: Tariff, time: int) -> int:
    if not tariff.traits[FRAMED]:
        return 0
    following = _first_from(tariff.frame_start, 0, len(tariff.frame_start), time + 1)
    return int(tariff.frame_bits[following - 1])


@step
def _first_from(ascending: Ints | Longs, low: int, high: int, value: int) -> int:
    """The first place from `low` to `high` that holds the value or more."""
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
