"""Everything that a scheme-dispatch study's stages need."""

from dataclasses import dataclass

from gridrisk.errors import counted
from gridrisk.kinds.scheme_dispatch.conditions import Year
from gridrisk.kinds.scheme_dispatch.options import DispatchOptions
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dispatch.corridor import Corridor
from gridrisk_tasks.dispatch.grid import Grid
from gridrisk_tasks.dispatch.grid_pricing import Operation


@dataclass(frozen=True, eq=False, kw_only=True)
class DispatchInputs:
    options: DispatchOptions
    system: Corridor | Grid
    units: list[str]
    events: list[str]
    levels: Floats
    """A row for each level of wind, with the fields of a `Condition`. There may be none."""
    year: Year | None
    fixed_reserve_mw: float
    operation: Operation | None
    """The fixed dispatch of a network."""


def describe(inputs: DispatchInputs) -> list[str]:
    options, work = inputs.options, []
    if len(inputs.levels):
        work.append(f"{counted(len(inputs.levels), 'level')} of wind, under three policies.")
    if year := inputs.year:
        rounded = f", to {options.series_step_mw:,g} MW," if options.series_step_mw else ""
        work.append(
            f"A series of {counted(len(year.of_hour), 'hour')} comes{rounded} to "
            f"{counted(len(year.conditions), 'different condition')}."
        )
    if options.fixed:
        work.append("The candidate settings of a fixed dispatch.")
    return [_system(inputs), *_prices(inputs), *work]


def _system(inputs: DispatchInputs) -> str:
    system = inputs.system
    sites = f"{counted(system.intertrip.sites, 'site')} can be armed."
    if isinstance(system, Corridor):
        one_mw, two_mw = system.outage_limits_mw
        return (
            f"The corridor carries {system.intact_limit_mw:,g} MW, {one_mw:,g} MW with one circuit "
            f"out, and {two_mw:,g} MW with two. {sites}"
        )
    network, calling = system.model.network, sum(each.calls for each in system.events)
    return (
        f"{counted(len(network.buses), 'bus')}, {counted(len(network.branches), 'branch')}, "
        f"{counted(len(network.units), 'unit')}, in DC flow. Of "
        f"{counted(len(system.events), 'event')}, {calling:,} can call the scheme. {sites}"
    )


def _prices(inputs: DispatchInputs) -> list[str]:
    terms = inputs.system.terms
    return [
        f"Lost load stays off for {terms.restore_h:g} h, at {terms.value_of_lost_load:,g} a MWh. "
        f"Tripped generation costs {terms.trip_cost_per_mw:,g} a MW, and reserve "
        f"{terms.reserve_cost_per_mwh:,g} a MW an hour."
    ]
