"""The conditions to be decided: levels of wind, the hours of a series, and a fixed dispatch."""

from typing import NamedTuple

import numpy as np

from gridrisk.errors import InputError, counted, listed
from gridrisk.inputs.equipment import Equipment, NoMatchError
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table.columns import plain_header
from gridrisk.inputs.table.series import SeriesTable, read_series
from gridrisk.kinds.scheme_dispatch.options import SECTION, DispatchOptions, wind_levels
from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.dispatch.corridor import Corridor
from gridrisk_tasks.dispatch.grid import Grid, intact
from gridrisk_tasks.dispatch.grid_pricing import Operation
from gridrisk_tasks.dispatch.model import Condition
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_COLUMNS = {plain_header(name): name for name in Condition._fields}
_MOST = {"load_scale": 10.0, "fault_rate_scale": 1e6}
_YEARS_H, _SLACK_MW = range(8736, 8785), 1e-6


class Year(NamedTuple):
    conditions: Floats
    """Each that differs from the others, as a row with the fields of a `Condition`."""
    of_hour: Ints
    years: float
    """How long the series is."""


def load_levels(options: DispatchOptions, system: Corridor | Grid, reading: Reading) -> Floats:
    """As `Year.conditions`."""
    installed_mw, levels = system.installed_wind_mw, []
    if options.wind_mw is not None:
        levels = wind_levels(options.wind_mw)
    elif not (options.series or options.fixed):
        levels = [installed_mw]
    if levels and levels[-1] > installed_mw + _SLACK_MW:
        told = f"reaches {levels[-1]:,g}, but wind_units have only {installed_mw:,g} MW."
        reading.refuse_option(f"{SECTION}.wind_mw", told)
    if f"{SECTION}.wind_mw" in reading.study.swept:
        reading.findings.warning(
            "The sweep varies wind_mw, so each point is blank at the others' levels. To compare "
            f"levels, list them as wind_mw under [{SECTION}]."
        )
    rows = [Condition(each, options.load_scale, options.fault_rate_scale) for each in levels]
    return np.array(rows).reshape(-1, len(Condition._fields))


def load_year(options: DispatchOptions, system: Corridor | Grid, reading: Reading) -> Year | None:
    if options.series is None:
        return None
    names = ", ".join(Condition._fields)
    table = read_series(options.series, lambda h: plain_header(h) in _COLUMNS, names, reading)
    columns, (years, hours) = _columns(table, system.installed_wind_mw), table.values.shape[:2]
    wind_mw, load_scale, fault_rate_scale = (
        columns.get(name, np.full((years, hours), float(name != "wind_mw"))).ravel()
        for name in Condition._fields
    )
    load_scale = load_scale * options.load_scale
    if step_mw := options.series_step_mw:
        wind_mw = np.minimum(step_mw * np.rint(wind_mw / step_mw), system.installed_wind_mw)
        if "load_scale" in columns and system.load_mw:
            step = step_mw / abs(system.load_mw)
            load_scale = step * np.rint(load_scale / step)
    if hours not in _YEARS_H:
        reading.findings.warning(
            f"{table.file} has {counted(hours, 'hour')}, which is not a year. The yearly figures "
            f"take them to stand for {HOURS_PER_YEAR:,.0f}."
        )
    every = np.column_stack([wind_mw, load_scale, fault_rate_scale * options.fault_rate_scale])
    conditions, of_hour = np.unique(every, axis=0, return_inverse=True)
    return Year(conditions, of_hour.ravel(), years * (hours in _YEARS_H or hours / HOURS_PER_YEAR))


def _columns(table: SeriesTable, installed_mw: float) -> dict[str, Floats]:
    names = [_COLUMNS[plain_header(header)] for header in table.headers]
    if table.is_monthly:
        raise InputError(f"{table.file}: it has a row for each month. Give one for each hour.")
    if len(set(names)) < len(names):
        raise InputError(f"{table.file}: two of {listed(table.headers)} mean the same. Remove one.")
    if "wind_mw" not in names and installed_mw:
        raise InputError(
            f"{table.file}: there is no column wind_mw. Rename one, or map it: "
            '{ file = "...", columns = { wind_mw = "your header" } }.'
        )
    columns = dict(zip(names, np.moveaxis(table.values, 2, 0), strict=True))
    for name, values in columns.items():
        most = _MOST.get(name, min(installed_mw + _SLACK_MW, 1e7))
        if (is_bad := values > most).any():
            advice = " It multiplies the study's own figure." if name in _MOST else ""
            raise InputError(
                f"{table.place(is_bad)}: {name} is {values[is_bad][0]:,g}, but can be at most "
                f"{round(most, 3):,g}.{advice}"
            )
    return columns


def load_operation(
    options: DispatchOptions, grid: Grid, equipment: Equipment, reserve_mw: float, reading: Reading
) -> Operation:
    """A network's fixed dispatch. All of its wind is available."""
    key, network, findings = f"{SECTION}.fixed", grid.model.network, reading.findings
    condition = Condition(grid.installed_wind_mw, options.load_scale, options.fault_rate_scale)
    output_mw, labels = network.units.output_mw.astype(float), network.unit_labels
    is_free = np.ones(len(labels), dtype=np.bool_)
    for label, given_mw in options.fixed.output_mw.items() if options.fixed else ():
        try:
            is_meant = labels == equipment.network.unit_labels[equipment.unit_named(label)]
            if not (is_meant & is_free).any():
                raise NoMatchError("it is out of service, or is named twice.")
            output_mw[is_meant], is_free[is_meant] = given_mw, False
        except NoMatchError as error:
            reading.refuse_option(f"{key}.output_mw", f"names {label}, but {error}")
    findings.stop_at_problems()
    load_mw = grid.demand_mw(condition).sum()
    left_mw, filed_mw = load_mw - output_mw[~is_free].sum(), output_mw[is_free].sum()
    if abs(left_mw - filed_mw) > _SLACK_MW:
        if left_mw < 0 or filed_mw <= 0:
            told = f"leaves {left_mw:,.6g} MW to units that the file runs at {filed_mw:,.6g} MW."
            raise InputError(f"{reading.study.place(key)}: {key} {told} Mend its output_mw.")
        output_mw[is_free] *= left_mw / filed_mw
        findings.notice(
            f"To meet the load, units that {key}.output_mw leaves out run at "
            f"{left_mw / filed_mw:.4g} times the file's outputs."
        )
    needed_mw = output_mw + grid.reserve_share * reserve_mw
    if len(over := labels[needed_mw > network.units.capacity_mw + _SLACK_MW]):
        reading.refuse_option(
            key,
            f"takes unit {listed(over)} above its capacity, with its share of the reserve. Lower "
            "the output or the reserve, or leave the unit out of reserve_units.",
        )
    _note_outputs(grid, output_mw, reading)
    whole = intact(grid)
    is_over = (
        np.abs(whole.flows_mw(grid.injection_mw(output_mw, condition))) > whole.limit_mw + _SLACK_MW
    )
    if is_over.any():
        overloaded = listed(network.branch_labels[is_over])
        reading.refuse_option(
            key, f"overloads {overloaded} with all in service. Change the outputs."
        )
    return Operation(condition, output_mw, reserve_mw)


def _note_outputs(grid: Grid, output_mw: Floats, reading: Reading) -> None:
    network = grid.model.network
    is_low = (output_mw != 0) & (output_mw < network.units.min_mw - _SLACK_MW)
    if len(low := network.unit_labels[is_low]):
        reading.findings.warning(
            f"The fixed dispatch runs unit {listed(low)} below its least output."
        )
    if idle := [at for at, units in enumerate(grid.sites) if output_mw[units].sum() <= 0]:
        reading.findings.warning(
            f"In the fixed dispatch, {listed(network.unit_labels[grid.sites[idle[0]]])} gives "
            "nothing, so neither that site nor a later one can be armed. Give it an output_mw, "
            "or list it last."
        )
