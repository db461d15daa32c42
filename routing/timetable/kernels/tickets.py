"""What happens to a label's ticket as it rides (Fares v1).

A ticket is bought on boarding and settled on alighting, when its destination and so its price are known.
"""

import numpy as np

from routing.jit import Ints, Record, step
from routing.timetable.kernels.arrays import NO_ZONE, NONE, UNPRICED, Tariff

VOID = -1  # as `zones`: the ticket has passed a zone it does not hold


@step
def offers_at(tariff: Tariff, call: int) -> range:
    counter = tariff.call_counter[call]
    return range(np.int64(tariff.counter_offers[counter]), tariff.counter_offers[counter + 1])


@step
def least_price(tariff: Tariff, call: int) -> int:
    least = UNPRICED
    for offer in offers_at(tariff, call):
        least = min(least, tariff.tickets[tariff.offer_ticket[offer]].cheapest)
    return least


@step
def buy(tariff: Tariff, label: Record, ticket: int, time: int) -> None:
    terms = tariff.tickets[ticket]
    label.ticket, label.changes, label.expires, label.zones = ticket, terms.changes, time + terms.duration, 0


@step
def is_valid(tariff: Tariff, label: Record, route: int, time: int) -> bool:
    """Whether the open ticket is good for one more boarding."""
    return bool(can_change(label, time) and tariff.covers[tariff.tickets[label.ticket].routes, route])


@step
def can_change(label: Record, time: int) -> bool:
    return bool(label.changes > 0 and time <= label.expires)


@step
def pass_node(tariff: Tariff, label: Record, node: int) -> None:
    first, end = tariff.ticket_zones[label.ticket], tariff.ticket_zones[label.ticket + 1]
    if first < end and tariff.node_zone[node] != NO_ZONE:
        index = _find(tariff.required_zone, first, end, tariff.node_zone[node])
        label.zones |= VOID if index == NONE else 1 << (index - first)


@step
def price_at(tariff: Tariff, label: Record, node: int) -> tuple[int, int]:
    """The open ticket's price and fare if it ends here, or UNPRICED."""
    ticket, terms = label.ticket, tariff.tickets[label.ticket]
    if label.zones != (1 << (tariff.ticket_zones[ticket + 1] - tariff.ticket_zones[ticket])) - 1:
        return UNPRICED, NONE
    first, end = tariff.ticket_prices[ticket], tariff.ticket_prices[ticket + 1]
    index = _find(tariff.price_zone, first, end, tariff.node_zone[node])
    if index != NONE and tariff.price_amount[index] < terms.anywhere:
        return tariff.price_amount[index], tariff.price_fare[index]
    return terms.anywhere, terms.anywhere_fare


@step
def settle(label: Record, price: int) -> None:
    label.paid += price
    label.ticket, label.changes, label.expires, label.zones = NONE, 0, 0, 0


@step
def is_as_good(tariff: Tariff, one: Record, other: Record) -> bool:
    """Whether `one` pays no more than `other` for every way of going on."""
    if one.paid > other.paid:
        return False
    if one.ticket == other.ticket:
        return bool(
            one.changes >= other.changes and one.expires >= other.expires and one.zones == other.zones
        )
    # With no ticket, it can buy the other's afresh, unless that one's price depends on where it has been.
    return bool(
        one.ticket == NONE
        and tariff.tickets[other.ticket].origin == NONE
        and tariff.ticket_zones[other.ticket] == tariff.ticket_zones[other.ticket + 1]
    )


@step
def _find(ascending: Ints, first: int, end: int, value: int) -> int:
    low, high = first, end
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low if low < end and ascending[low] == value else NONE
