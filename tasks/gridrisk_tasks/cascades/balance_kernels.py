"""The compiled steps of balancing. They take all islands at once, and change the grid in place."""

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.cascades.events import NOTHING_MW
from gridrisk_tasks.compiled import inner_kernel, kernel, nested_kernel

DARK, RAISED, LOWERED, SHORT = range(4)
"""The rows of a report. Each holds a total in MW, the largest part, and its bus or unit."""


@kernel
def balance(
    island: Ints, inside: Flags, live: Flags, load_mw: Floats, load_mvar: Floats, drain_mw: Floats,
    link_mw: Floats, bus_of: Ints, running: Flags, is_source: Flags, capacity_mw: Floats,
    output_mw: Floats, floor_mw: Floats, ceiling_mw: Floats, may_trip: bool, surplus_mw: Floats,
    report: Floats,
) -> bool:  # fmt: skip
    """False, with nothing changed, if units `may_trip` and must, to end an island's surplus."""
    by_island, by_unit = np.zeros((7, len(surplus_mw))), np.zeros((3, len(bus_of)))
    lack_mw, served_mw, sources = by_island[0], by_island[1], by_island[2]
    weight, room_mw, change_mw = by_unit[0], by_unit[1], by_unit[2]
    is_due, unit_island = by_island[3], np.empty(len(bus_of), np.int64)

    _sum_demand(island, inside, load_mw, drain_mw, link_mw, lack_mw, served_mw, is_due)
    for own in range(len(surplus_mw)):
        surplus_mw[own] = -lack_mw[own]
    for unit in range(len(bus_of)):
        own = unit_island[unit] = island[bus_of[unit]]
        if running[unit] and is_due[own]:
            weight[unit] = capacity_mw[unit]
            lack_mw[own] -= output_mw[unit]
            surplus_mw[own] += floor_mw[unit] if capacity_mw[unit] > 0 else output_mw[unit]
            sources[own] += is_source[unit]

    for own in range(len(surplus_mw)):
        if surplus_mw[own] > NOTHING_MW:
            if may_trip and sources[own]:
                return False
            sources[own] = 0
        if not sources[own] or abs(lack_mw[own]) <= NOTHING_MW:
            lack_mw[own] = 0

    for unit in range(len(bus_of)):
        limit_mw = ceiling_mw[unit] if lack_mw[unit_island[unit]] > 0 else floor_mw[unit]
        room_mw[unit] = abs(limit_mw - output_mw[unit])
    left_mw = by_island[4]
    share_out(lack_mw, unit_island, weight, room_mw, change_mw, left_mw, by_island[5], by_island[6])

    # From here on, `lack_mw` is the share of the load to shed, or infinite in a blackout.
    is_shedding = False
    for own in range(len(surplus_mw)):
        lack_mw[own] = left_mw[own] / served_mw[own] if left_mw[own] > NOTHING_MW else 0.0
        if is_due[own] and (not sources[own] or left_mw[own] > served_mw[own] + NOTHING_MW):
            lack_mw[own] = np.inf
        is_shedding |= lack_mw[own] > 0
    for unit in range(len(bus_of)):
        if lack_mw[unit_island[unit]] == np.inf:
            output_mw[unit], running[unit] = 0.0, False
        elif change_mw[unit]:
            output_mw[unit] += change_mw[unit]
            row = RAISED if change_mw[unit] > 0 else LOWERED
            _note(report, row, abs(change_mw[unit]), unit)
    if is_shedding:
        _shed(island, lack_mw, sources, live, load_mw, load_mvar, drain_mw, report)
    return True


@inner_kernel
def share_out(
    amount_mw: Floats, group: Ints, weight: Floats, room_mw: Floats, taken_mw: Floats,
    left_mw: Floats, free_weight: Floats, rate: Floats,
) -> None:  # fmt: skip
    """Each group's amount among its members, by `weight`, but to none beyond its room.

    A group's `rate`, in MW for each unit of weight, grows from 0 until no more run out of room.
    """
    is_growing = True
    while is_growing:
        for own in range(len(rate)):
            left_mw[own], free_weight[own] = abs(amount_mw[own]), 0.0
        at = 0
        while at < len(group):
            own, full_mw, free = group[at], 0.0, 0.0
            while at < len(group) and group[at] == own:
                is_full = rate[own] * weight[at] >= room_mw[at] and weight[at] > 0
                full_mw += room_mw[at] if is_full else 0.0
                free += 0.0 if is_full else weight[at]
                at += 1
            left_mw[own] -= full_mw
            free_weight[own] += free
        is_growing = False
        for own in range(len(rate)):
            if free_weight[own] > 0 and left_mw[own] / free_weight[own] > rate[own]:
                rate[own], is_growing = left_mw[own] / free_weight[own], True
    for own in range(len(rate)):
        left_mw[own] = 0.0 if free_weight[own] > 0 or amount_mw[own] < 0 else left_mw[own]
    for at in range(len(group)):
        size_mw = min(rate[group[at]] * weight[at], room_mw[at])
        taken_mw[at] = size_mw if amount_mw[group[at]] > 0 else -size_mw


@inner_kernel
def inject(
    link_mw: Floats, load_mw: Floats, drain_mw: Floats, bus_of: Ints, output_mw: Floats, out: Floats
) -> None:
    for bus in range(len(out)):
        out[bus] = link_mw[bus] - load_mw[bus] - drain_mw[bus]
    for unit in range(len(bus_of)):
        out[bus_of[unit]] += output_mw[unit]


@nested_kernel
def _sum_demand(
    island: Ints, inside: Flags, load_mw: Floats, drain_mw: Floats, link_mw: Floats,
    demand_mw: Floats, served_mw: Floats, is_due: Floats,
) -> None:  # fmt: skip
    # Neighbours are mostly in one island, so the sums stay in registers until that changes.
    bus = 0
    while bus < len(island):
        own, is_inside, total_mw, positive_mw = island[bus], inside[bus], 0.0, 0.0
        while bus < len(island) and island[bus] == own:
            total_mw += load_mw[bus] + drain_mw[bus] - link_mw[bus]
            positive_mw += max(load_mw[bus], 0.0)
            bus += 1
        if is_inside:
            demand_mw[own] += total_mw
            served_mw[own] += positive_mw
            is_due[own] = 1


@nested_kernel
def _shed(
    island: Ints, share: Floats, sources: Floats, live: Flags, load_mw: Floats, load_mvar: Floats,
    drain_mw: Floats, report: Floats,
) -> None:  # fmt: skip
    for bus in range(len(island)):
        own = share[island[bus]]
        if own == 0:
            continue
        if load_mw[bus] > 0:
            lost_mw = min(own, 1.0) * load_mw[bus]
            row = SHORT if sources[island[bus]] > 0 else DARK
            _note(report, row, lost_mw, bus)
            load_mw[bus] -= lost_mw
            load_mvar[bus] *= 1 - min(own, 1.0)
        if own == np.inf:
            live[bus], load_mw[bus], load_mvar[bus], drain_mw[bus] = False, 0.0, 0.0, 0.0


@nested_kernel
def _note(report: Floats, row: int, part_mw: float, at: int) -> None:
    """Twins differ only by rounding, which must not choose between them."""
    if not report[row, 0] or part_mw > report[row, 1] + NOTHING_MW / 10:
        report[row, 1], report[row, 2] = part_mw, at
    report[row, 0] += part_mw
