"""Looking ahead through a year for the moments that cannot be proved safe at little cost.

A moment is safe if the sources alone can serve all load within the limits. Stores are ignored.
A lane spans a step, or the part of it in which the network stays the same, and counts each source
at its lowest in that span. A dispatch that is safe then is safe throughout.
"""

from typing import NamedTuple

import numpy as np

from gridrisk_tasks.adequacy.dispatch import Dispatch
from gridrisk_tasks.adequacy.events import Events
from gridrisk_tasks.adequacy.flows import (
    FlowWork,
    clear,
    cut_branches,
    find_branch_flows,
    overloaded_lanes,
    solve_intact,
)
from gridrisk_tasks.adequacy.grid import Grid
from gridrisk_tasks.adequacy.islands import (
    CUT,
    ISLANDS,
    OPEN,
    Islands,
    follow_outages,
    intact_islands,
)
from gridrisk_tasks.adequacy.system import Loads, Series, Sources, System, share_up
from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.compiled import nested_kernel
from gridrisk_tasks.lanes import (
    LANES,
    lane_rows,
    lanes_above,
    load,
    multiply_add,
    smaller,
    spread,
    store,
)

_NOTHING_MW = 1e-9
_FIRST_LANE, _CUT, _OPEN, _BRANCHES = range(4)
"""The columns of `Lookout.runs`, where the list of branches runs on to the end."""


class Lookout(NamedTuple):
    """It runs ahead of the simulation, so it has its own holds and islands."""

    holds: Ints
    islands: Islands
    stranded: Ints
    """The sources that are cut off from their root, ended by -1."""
    cuts_off_load: Flags
    """One entry."""
    times: Floats
    """By lane: when its span starts. After the last lane comes its end."""
    runs: Ints
    """Of lanes in which the same branches are open."""
    levels: Floats
    """By column of the series, in lanes like the next two."""
    available_mw: Floats
    output_mw: Floats
    loads_by_island: Ints
    load_start: Ints
    sources_by_island: Ints
    source_start: Ints


def new_lookout(system: System, grid: Grid, elements: int) -> Lookout:
    layout, sources = grid.layout, len(system.sources.bus)

    def by_island(bus: Ints) -> tuple[Ints, Ints]:
        order = np.argsort(layout.intact_island[bus], kind="stable")
        return order, np.searchsorted(
            layout.intact_island[bus][order], range(len(layout.roots) + 1)
        )

    return Lookout(
        np.zeros(elements, dtype=np.int64),
        intact_islands(layout),
        np.full(sources + 1, -1),
        np.zeros(1, dtype=np.bool_),
        np.zeros(LANES + 1),
        np.zeros((LANES + 1, _BRANCHES + len(layout.from_bus)), dtype=np.int64),
        lane_rows(system.series.table.shape[1]),
        lane_rows(sources),
        lane_rows(sources),
        *by_island(system.loads.bus),
        *by_island(system.sources.bus),
    )


@nested_kernel
def look_ahead(
    system: System,
    grid: Grid,
    look: Lookout,
    flows: FlowWork,
    last: Dispatch,
    events: Events,
    first_row: int,
    scale: float,
    clock: float,
    event: int,
    doubts: Floats,
) -> tuple[int, float, int]:
    """To the next `LANES` spans among which some are doubtful, whose moments go in `doubts`.

    Returns their count, and the clock and the event at which to go on.
    """
    doubtful, steps, passed = 0, len(system.series.day), event
    while clock < steps and not doubtful:
        passed = event
        doubtful, runs, clock, event = _fill_lanes(
            system.series, system.sources, grid, look, flows, last, events, first_row, clock, event
        )
        doubtful |= _dispatch_lanes(system.loads, system.sources, grid, look, flows, last, scale)
        solve_intact(grid.circuit, flows.angle, 1.0)
        for run in range(runs):
            first, end = look.runs[run, _FIRST_LANE], look.runs[run + 1, _FIRST_LANE]
            cut = look.runs[run, _BRANCHES : _BRANCHES + look.runs[run, _CUT]]
            if not cut_branches(grid.circuit, flows, cut, first, end, 1.0):
                doubtful |= (1 << end) - (1 << first)
        find_branch_flows(grid.circuit, flows)
        for run in range(runs):
            for branch in look.runs[run, _BRANCHES : _BRANCHES + look.runs[run, _OPEN]]:
                for lane in range(look.runs[run, _FIRST_LANE], look.runs[run + 1, _FIRST_LANE]):
                    flows.flow_mw[branch, lane] = 0.0
        doubtful |= overloaded_lanes(grid.circuit, flows)
        doubtful &= (1 << look.runs[runs, _FIRST_LANE]) - 1
    count = 0
    for lane in range(LANES):
        start = look.times[lane]
        while doubtful >> lane & 1 and start < look.times[lane + 1]:
            while events.time[passed] <= start:
                passed += 1
            doubts[count], count, start = start, count + 1, events.time[passed]
    return count, clock, event


@nested_kernel
def _fill_lanes(
    series: Series,
    sources: Sources,
    grid: Grid,
    look: Lookout,
    flows: FlowWork,
    last: Dispatch,
    events: Events,
    first_row: int,
    clock: float,
    event: int,
) -> tuple[int, int, float, int]:
    """With each source's share that is up. Spans in which a load is cut off are doubtful."""
    holds, up, islands = look.holds, look.available_mw, look.islands
    first_link, steps = len(holds) - len(flows.link_mw), len(series.day)
    for source in range(len(up)):
        store(up, source, spread(share_up(holds[source], sources.derated_share[source])))
    doubtful = runs = lane = 0
    has_changed = clock == 0
    while lane < LANES and clock < steps:
        end = int(clock) + 1.0
        while events.time[event] < end:
            element, is_later = events.element[event], events.time[event] > clock
            if element >= len(up) and is_later:
                end = events.time[event]
                break
            holds[element] += events.change[event]
            event += 1
            if element < len(up):
                share = share_up(holds[element], sources.derated_share[element])
                up[element, lane] = min(up[element, lane], share) if is_later else share
                for later in range(lane + 1, LANES):
                    up[element, later] = share
            else:
                has_changed = True
        if has_changed:
            follow_outages(grid.layout, islands, holds)
            _find_stranded(grid, sources.bus, look)
        if has_changed or lane == 0:
            run, runs, has_changed = look.runs[runs], runs + 1, False
            run[_FIRST_LANE], run[_CUT], run[_OPEN] = (
                lane,
                islands.counts[CUT],
                islands.counts[OPEN],
            )
            for at in range(run[_OPEN]):
                run[_BRANCHES + at] = islands.opened[at]
        for source in look.stranded:
            if source < 0:
                break
            up[source, lane] = 0.0
        for link in range(len(flows.link_mw)):
            flows.link_mw[link, lane] = 0.0 if holds[first_link + link] else last.held_link_mw[link]
        for column in range(len(look.levels)):
            look.levels[column, lane] = series.table[first_row + int(clock), column]
        doubtful |= int(look.cuts_off_load[0]) << lane
        look.times[lane], clock = clock, end
        lane += 1
    look.runs[runs, _FIRST_LANE], look.times[lane] = lane, clock
    return doubtful, runs, clock, event


@nested_kernel
def _find_stranded(grid: Grid, source_bus: Ints, look: Lookout) -> None:
    island, roots, count, is_served = look.islands.of_bus, len(grid.layout.roots), 0, False
    if look.islands.counts[ISLANDS] > roots:
        for source in range(len(source_bus)):
            if island[source_bus[source]] >= roots:
                look.stranded[count] = source
                count += 1
        for bus in range(len(island)):
            is_served |= (island[bus] >= roots) & grid.layout.is_served[bus]
    look.stranded[count], look.cuts_off_load[0] = -1, is_served


@nested_kernel
def _dispatch_lanes(
    loads: Loads,
    sources: Sources,
    grid: Grid,
    look: Lookout,
    flows: FlowWork,
    last: Dispatch,
    scale: float,
) -> int:
    """The injections of `scale_last_dispatch`, and a bit for each lane that falls short."""
    injection_mw, row_of, links, short = flows.angle, grid.circuit.injection_row, grid.links, 0
    clear(injection_mw)
    for island in range(len(grid.layout.roots)):
        wanted_mw = spread(0.0)
        for at in look.loads_by_island[look.load_start[island] : look.load_start[island + 1]]:
            level = load(look.levels, loads.forecast_mw.column[at])
            drawn_mw = multiply_add(-scale * loads.forecast_mw.value[at], level, -loads.flat_mw[at])
            store(injection_mw, row_of[loads.bus[at]], smaller(drawn_mw, 0.0))
            wanted_mw -= smaller(drawn_mw, 0.0)
        for at in range(len(links.from_bus)):
            for bus, sign in ((links.from_bus[at], 1.0), (links.to_bus[at], -1.0)):
                if grid.layout.intact_island[bus] == island:
                    drawn_mw = load(flows.link_mw, at) * sign
                    store(injection_mw, row_of[bus], load(injection_mw, row_of[bus]) - drawn_mw)
                    wanted_mw += drawn_mw
        own = look.sources_by_island[look.source_start[island] : look.source_start[island + 1]]
        total_mw, weighted_mw, given_mw = spread(0.0), spread(_NOTHING_MW), spread(0.0)
        for at in own:
            level = load(look.levels, sources.capacity_mw.column[at])
            available_mw = load(look.available_mw, at) * sources.capacity_mw.value[at] * level
            store(look.available_mw, at, available_mw)
            total_mw += available_mw
            weighted_mw = multiply_add(last.weight[at], available_mw, weighted_mw)
        short |= lanes_above(wanted_mw, total_mw) | lanes_above(0.0, wanted_mw)
        scaled = wanted_mw / weighted_mw
        for at in own:
            output_mw = load(look.available_mw, at) * smaller(scaled * last.weight[at], 1.0)
            store(look.output_mw, at, output_mw)
            given_mw += output_mw
        share = (wanted_mw - given_mw) / (total_mw - given_mw + _NOTHING_MW)
        for at in own:
            output_mw, row = load(look.output_mw, at), row_of[sources.bus[at]]
            output_mw = multiply_add(load(look.available_mw, at) - output_mw, share, output_mw)
            store(injection_mw, row, load(injection_mw, row) + output_mw)
    return short
