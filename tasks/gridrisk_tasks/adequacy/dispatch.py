"""Settling a moment without a program.

With no limits on flows, each island's best outcome is plain. If some dispatch gives that outcome
within the limits, it is the program's optimum too. The search for one may fail, but cannot mislead.
"""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.flows import FlowWork
from gridrisk_tasks.adequacy.grid import Circuit, Grid, Links
from gridrisk_tasks.adequacy.islands import ISLANDS, Islands
from gridrisk_tasks.adequacy.moment import Offers, Outcome
from gridrisk_tasks.adequacy.one_flow import OVERLOADED, WITHIN, find_factors, find_flows
from gridrisk_tasks.adequacy.system import System
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import inner_kernel, nested_kernel

_MOST_LIMITS_RELIEVED, _MOST_MOVES = 12, 24
_MARGIN = 0.15
"""How far under its limit an overloaded flow is first sent, so that it stays there for a while."""
_LEAST_WEIGHT, _NOTHING_MW = 1e-3, 1e-9


class Places(NamedTuple):
    """The bus of each."""

    load: Ints
    source: Ints
    store: Ints


class Dispatch(NamedTuple):
    weight: Floats
    """By source: the last good dispatch, as shares of what was available."""
    held_link_mw: Floats
    injection_mw: Floats
    """By bus, like `factors`."""
    factors: Floats
    wanted_mw: Floats
    """By island, like the rest: what its sources must give."""
    available_mw: Floats
    total: Floats
    strain: Floats
    """1 if it sheds load, and 0.5 if only its stores feel the lack."""


def places_of(system: System) -> Places:
    return Places(system.loads.bus, system.sources.bus, system.sources.bus[system.stores.source])


def new_dispatch(system: System, grid: Grid) -> Dispatch:
    by_bus = (np.zeros(len(grid.layout.intact_island)) for _ in range(6))
    return Dispatch(np.ones(len(system.sources.bus)), np.zeros(len(grid.links.from_bus)), *by_bus)


@nested_kernel
def balance_islands(
    places: Places, links: Links, islands: Islands, offers: Offers, work: Dispatch, outcome: Outcome
) -> bool:
    """As if no flow were limited. False if the links might do better than they were last set."""
    island, wanted_mw, available_mw = islands.of_bus, work.wanted_mw, work.available_mw
    for at in range(islands.counts[ISLANDS]):
        wanted_mw[at] = available_mw[at] = work.total[at] = work.strain[at] = 0.0
    for at in range(len(places.load)):
        wanted_mw[island[places.load[at]]] += offers.load_mw[at]
        work.total[island[places.load[at]]] += offers.sheddable_mw[at]
    for at in range(len(places.source)):
        available_mw[island[places.source[at]]] += offers.available_mw[at]
    link_holds = offers.holds[len(offers.holds) - len(links.from_bus) :]
    for at in range(len(link_holds)):
        outcome.link_mw[at] = 0.0 if link_holds[at] else work.held_link_mw[at]
        wanted_mw[island[links.from_bus[at]]] += outcome.link_mw[at]
        wanted_mw[island[links.to_bus[at]]] -= outcome.link_mw[at]

    for at in offers.order:
        own = island[places.store[at]]
        outcome.store_mw[at] = min(max(wanted_mw[own] - available_mw[own], 0), offers.give_mw[at])
        wanted_mw[own] -= outcome.store_mw[at]
    for at in offers.order[::-1]:
        own = island[places.store[at]]
        taken_mw = min(max(available_mw[own] - wanted_mw[own], 0), offers.take_mw[at])
        if outcome.store_mw[at] > 0 or taken_mw < offers.take_mw[at]:
            work.strain[own] = 0.5
        outcome.store_mw[at] -= taken_mw
        wanted_mw[own] += taken_mw
    for at in range(islands.counts[ISLANDS]):
        short_mw = wanted_mw[at] - available_mw[at]
        work.total[at] = short_mw / work.total[at] if short_mw > _NOTHING_MW else 0.0
        if short_mw > _NOTHING_MW or wanted_mw[at] < 0:
            work.strain[at] = 1.0
        wanted_mw[at] = min(max(wanted_mw[at], 0.0), available_mw[at])
    for at in range(len(places.load)):
        outcome.shed_mw[at] = offers.sheddable_mw[at] * work.total[island[places.load[at]]]

    for at in range(len(link_holds)):
        near, far = island[links.from_bus[at]], island[links.to_bus[at]]
        if not link_holds[at] and near != far and work.strain[near] + work.strain[far] > 0:
            return False
    return True


@nested_kernel
def scale_last_dispatch(
    bus: Ints, islands: Islands, available_mw: Floats, work: Dispatch, output_mw: Floats
) -> None:
    """What the sources that reach their capacity cannot give is shared by those that have room."""
    island, total_mw, count = islands.of_bus, work.total, islands.counts[ISLANDS]
    for at in range(count):
        total_mw[at] = _NOTHING_MW
    for at in range(len(bus)):
        total_mw[island[bus[at]]] += work.weight[at] * available_mw[at]
    for at in range(len(bus)):
        scale = work.wanted_mw[island[bus[at]]] / total_mw[island[bus[at]]]
        output_mw[at] = available_mw[at] * min(scale * work.weight[at], 1.0)
    for at in range(count):
        total_mw[at] = 0.0
    for at in range(len(bus)):
        total_mw[island[bus[at]]] += output_mw[at]
    for at in range(len(bus)):
        own = island[bus[at]]
        room_mw = max(work.available_mw[own] - total_mw[own], _NOTHING_MW)
        share = min(max((work.wanted_mw[own] - total_mw[own]) / room_mw, 0.0), 1.0)
        output_mw[at] += (available_mw[at] - output_mw[at]) * share


@inner_kernel
def find_injections(
    places: Places, links: Links, load_mw: Floats, outcome: Outcome, injection_mw: Floats
) -> None:
    for bus in range(len(injection_mw)):
        injection_mw[bus] = 0.0
    for at in range(len(places.load)):
        injection_mw[places.load[at]] += outcome.shed_mw[at] - load_mw[at]
    for at in range(len(places.source)):
        injection_mw[places.source[at]] += outcome.output_mw[at]
    for at in range(len(places.store)):
        injection_mw[places.store[at]] += outcome.store_mw[at]
    for at in range(len(links.from_bus)):
        injection_mw[links.from_bus[at]] -= outcome.link_mw[at]
        injection_mw[links.to_bus[at]] += outcome.link_mw[at]


@nested_kernel
def fit_flows(
    places: Places,
    grid: Grid,
    flows: FlowWork,
    islands: Islands,
    offers: Offers,
    work: Dispatch,
    outcome: Outcome,
) -> bool:
    """Move output between sources until the flows fit, the worst overload first."""
    circuit, margin = grid.circuit, _MARGIN
    for relieved in range(_MOST_LIMITS_RELIEVED + 1):
        find_injections(places, grid.links, offers.load_mw, outcome, work.injection_mw)
        verdict = find_flows(circuit, flows, islands, work.injection_mw, outcome.link_mw)
        if verdict == WITHIN and relieved:
            remember(work.weight, offers.available_mw, outcome.output_mw)
        if verdict != OVERLOADED or relieved == _MOST_LIMITS_RELIEVED:
            return verdict == WITHIN
        _, over_mw, rating_mw = find_overload(grid, flows, islands, work.factors)
        aim_mw = over_mw + margin * rating_mw
        if (
            _relieve(places.source, work.factors, offers.available_mw, outcome.output_mw, aim_mw)
            < over_mw
        ):
            break
        margin *= 0.7
    return False


@nested_kernel
def find_overload(
    grid: Grid, flows: FlowWork, islands: Islands, factors: Floats
) -> tuple[int, float, float]:
    """The worst one's limit, size and rating. Its `factors` are NaN outside its island."""
    limit, sign, over_mw, rating_mw = _worst_overload(grid.circuit, flows.flow_mw)
    find_factors(grid.circuit, flows, islands, limit, factors)
    own = islands.of_bus[grid.layout.from_bus[limit]] if limit < len(grid.layout.from_bus) else 0
    for bus in range(len(factors)):
        factors[bus] = sign * factors[bus] if islands.of_bus[bus] == own else np.nan
    return limit, over_mw, rating_mw


@nested_kernel
def remember(weight: Floats, available_mw: Floats, output_mw: Floats) -> None:
    """A source that is out keeps its weight beside those of the others."""
    weighted_mw = given_mw = _NOTHING_MW
    for at in range(len(weight)):
        weighted_mw += weight[at] * available_mw[at]
        given_mw += output_mw[at]
    for at in range(len(weight)):
        if available_mw[at] > _NOTHING_MW:
            weight[at] = output_mw[at] / available_mw[at]
        else:
            weight[at] *= given_mw / weighted_mw
        weight[at] = min(max(weight[at], _LEAST_WEIGHT), 1.0)


@nested_kernel
def _worst_overload(circuit: Circuit, flow_mw: Floats) -> tuple[int, float, float, float]:
    """Its limit, its direction, its size and its rating."""
    worst = (0, 1.0, 0.0, 0.0)
    for limit in range(len(flow_mw)):
        highest_mw, lowest_mw = circuit.highest_mw[limit], circuit.lowest_mw[limit]
        if flow_mw[limit, 0] - highest_mw > worst[2]:
            worst = (limit, 1.0, flow_mw[limit, 0] - highest_mw, highest_mw)
        if lowest_mw - flow_mw[limit, 0] > worst[2]:
            worst = (limit, -1.0, lowest_mw - flow_mw[limit, 0], -lowest_mw)
    return worst


@nested_kernel
def _relieve(
    bus: Ints, factors: Floats, available_mw: Floats, output_mw: Floats, aim_mw: float
) -> float:
    """Lower a flow by up to `aim_mw`, and say by how much. A factor of NaN leaves a source be."""
    relieved_mw = 0.0
    for _ in range(_MOST_MOVES):
        highest, lowest = -np.inf, np.inf
        for at in range(len(bus)):
            if output_mw[at] > _NOTHING_MW and factors[bus[at]] > highest:
                highest = factors[bus[at]]
            if available_mw[at] - output_mw[at] > _NOTHING_MW and factors[bus[at]] < lowest:
                lowest = factors[bus[at]]
        reach, middle = (highest - lowest) / 2, (highest + lowest) / 2
        if not reach > 1e-6 or relieved_mw > aim_mw - _NOTHING_MW:
            break
        # Each moves a share of its room that grows with its effect, to all of it at the extremes.
        down_mw = up_mw = down_effect = up_effect = 0.0
        for at in range(len(bus)):
            pull = min(max((factors[bus[at]] - middle) / reach, -1.0), 1.0)
            if factors[bus[at]] > middle:
                down_mw += pull * output_mw[at]
                down_effect += pull * output_mw[at] * (factors[bus[at]] - middle)
            elif factors[bus[at]] < middle:
                up_mw -= pull * (available_mw[at] - output_mw[at])
                up_effect += pull * (available_mw[at] - output_mw[at]) * (factors[bus[at]] - middle)
        effect = down_effect / down_mw + up_effect / up_mw
        moved_mw = min(down_mw, up_mw, (aim_mw - relieved_mw) / effect)
        for at in range(len(bus)):
            pull = min(max((factors[bus[at]] - middle) / reach, -1.0), 1.0)
            if factors[bus[at]] > middle:
                output_mw[at] -= pull * output_mw[at] * (moved_mw / down_mw)
            elif factors[bus[at]] < middle:
                output_mw[at] -= pull * (available_mw[at] - output_mw[at]) * (moved_mw / up_mw)
        relieved_mw += moved_mw * effect
    return relieved_mw
