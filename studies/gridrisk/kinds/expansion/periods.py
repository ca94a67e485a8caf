"""The periods of a study: their loads, their units, and the worth of their money."""

from itertools import pairwise

import numpy as np

from gridrisk.errors import counted
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.load_duration import load_duration
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.unit_costs import load_unit_costs
from gridrisk.kinds.expansion.options import ExpansionOptions, PeriodOptions
from gridrisk_tasks.arrays import Floats, sum_by
from gridrisk_tasks.expansion.period import Period
from gridrisk_tasks.expansion.supply import supply_of
from gridrisk_tasks.loadflow.problem import link_injection_mw
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_KEY = "expansion.periods"


def load_periods(options: ExpansionOptions, grid: Grid, reading: Reading) -> tuple[Period, ...]:
    network, (shares, hours) = grid.network, _load_levels(options, grid, reading)
    _check_years(options.periods, reading)
    peak_mw, capacity_mw, changed = network.buses.load_mw, network.units.capacity_mw, []
    for name, given in options.periods.items():
        peak_mw = _peak_mw(peak_mw, given, f"{_KEY}.{name}.load_mw", grid, reading)
        capacity_mw = _capacity_mw(capacity_mw, given, f"{_KEY}.{name}.rerate_units", grid, reading)
        changed.append((name, given, peak_mw, capacity_mw))
    can_run = np.any([each != 0 for *_, each in changed], axis=0) | (network.units.min_mw < 0)
    if not (costs := load_unit_costs(options.costs, "expansion.costs", grid, can_run, reading)):
        return ()
    periods, start, lost_load = [], 0, options.value_of_lost_load
    for name, given, peak_mw, capacity_mw in changed:
        lost_load = lost_load if given.value_of_lost_load is None else given.value_of_lost_load
        discount = (1 + options.discount_rate) ** -np.arange(start, start + given.years, 1.0)
        period = Period(
            name=name,
            years=given.years,
            load_mw=np.outer(shares, peak_mw),
            hours=hours,
            fixed_mw=float((network.buses.shunt_mw - link_injection_mw(network)).sum()),
            capacity_mw=capacity_mw,
            supply=supply_of(costs, network.units.min_mw, capacity_mw),
            value_of_lost_load=lost_load,
            price_factor=float((1 + options.cost_growth) ** start * discount[0]),
            yearly_factor=float(discount.sum()),
        )
        _check_balance(period, reading)
        periods.append(period)
        start += given.years
    return tuple(periods)


def _check_years(periods: dict[str, PeriodOptions], reading: Reading) -> None:
    """Names are only labels, but those that read as years should agree with the lengths."""
    if not all(name.isdecimal() for name in periods):
        return
    if list(periods) != sorted(periods, key=int):
        reading.refuse_option(_KEY, "are out of order. Write the earliest first.")
        return
    for name, following in pairwise(periods):
        gap, years = int(following) - int(name), periods[name].years
        if len(name) == 4 and gap != years:
            reading.findings.warning(
                f"Period {name} lasts {counted(years, 'year')}, but the next is named {following}. "
                f"Costs are counted and discounted by the lengths alone: for no gap or overlap, "
                f"set {_KEY}.{name}.years to {gap}."
            )


def _peak_mw(
    before: Floats, given: PeriodOptions, key: str, grid: Grid, reading: Reading
) -> Floats:
    buses = grid.network.buses
    peak_mw = before.copy() if given.load_scale is None else given.load_scale * buses.load_mw
    for bus, load_mw in given.load_mw.items():
        if len(rows := np.flatnonzero(buses.number.astype(str) == bus.strip())):
            peak_mw[rows] = load_mw
        else:
            reading.refuse_option(
                key, f"names {bus}, but no bus in service has that number in {grid.equipment.file}."
            )
    return peak_mw


def _capacity_mw(
    before: Floats, given: PeriodOptions, key: str, grid: Grid, reading: Reading
) -> Floats:
    capacity_mw = before.astype(float)
    for label, own_mw in given.rerate_units.items():
        try:
            if (unit := grid.energised_unit[grid.equipment.unit_named(label)]) < 0:
                raise NoMatchError(
                    "it is out of service. Put it in, and rerate it to 0 in the first period."
                )
            capacity_mw[unit] = own_mw
        except NoMatchError as error:
            reading.refuse_option(key, f"names {label}, but {error}")
    return capacity_mw


def _check_balance(period: Period, reading: Reading) -> None:
    needed_mw, key = period.load_mw.sum(axis=1) + period.fixed_mw, f"{_KEY}.{period.name}"
    if needed_mw.max() > period.capacity_mw.sum() + 1e-6:
        reading.refuse_option(
            key,
            f"has a load of {needed_mw.max():,.1f} MW, but units for only "
            f"{period.capacity_mw.sum():,.1f} MW. Add capacity with rerate_units.",
        )
    if needed_mw.min() < (least_mw := period.supply.min_mw.sum()) - 1e-6:
        reading.refuse_option(
            key,
            f"has a load as low as {needed_mw.min():,.1f} MW, but the units' PMIN add up to "
            f"{least_mw:,.1f} MW. All units run all year, so lower PMIN or leave out that level.",
        )


def _load_levels(options: ExpansionOptions, grid: Grid, reading: Reading) -> tuple[Floats, Floats]:
    """The shares of the peak, from the highest, and the hours of each."""
    curve, filed_mw = (
        load_duration(options.load_duration, reading),
        grid.network.buses.load_mw.sum(),
    )
    if options.load_duration is None:
        reading.findings.notice(
            "With no expansion.load_duration, the peak lasts all year. That overstates the costs "
            "of production, congestion and schemes."
        )
    elif curve and (not curve.hours.any() or (curve.is_in_mw and filed_mw <= 0)):
        reading.refuse_option(
            "expansion.load_duration", "has no hours, or the network no load to scale. Mend it."
        )
    elif curve:
        share = curve.load / (filed_mw if curve.is_in_mw else 1)
        shares, level = np.unique(share, return_inverse=True)
        hours = sum_by(level, curve.hours, len(shares))
        if len(shares) > options.most_load_levels:
            count, (shares, hours) = len(shares), _grouped(shares, hours, options.most_load_levels)
            reading.findings.notice(
                f"The {count:,} loads of {options.load_duration.file} are grouped into "
                f"{counted(len(shares), 'level')}, and plans are checked only at those. For more, "
                "raise expansion.most_load_levels."
            )
        if not 0.99 <= shares[-1] <= 1.01:
            reading.findings.notice(
                f"The highest load of {options.load_duration.file} is {100 * shares[-1]:.0f} % of "
                "the peak, so plans are checked up to that share of each period's load."
            )
        return shares[::-1], hours[::-1]
    return np.ones(1), np.full(1, float(HOURS_PER_YEAR))


def _grouped(shares: Floats, hours: Floats, most: int) -> tuple[Floats, Floats]:
    """Bands of equal width, each at its mean. The highest and the lowest stay as they are."""
    group = np.digitize(shares, np.linspace(shares[0], shares[-1], most - 1))
    group[0] = 0
    total_h, summed = sum_by(group, hours, most), sum_by(group, hours * shares, most)
    inner = 1 + np.flatnonzero(total_h[1:-1])
    means = np.array([shares[0], *(summed[inner] / total_h[inner]), shares[-1]])
    return means, total_h[[0, *inner, -1]]
