"""What an adequacy study cannot do, and what it assumes."""

import numpy as np

from gridrisk.errors import counted, listed
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.reliability import OutageData, note_typical_rates
from gridrisk.inputs.supplied import SuppliedYear
from gridrisk.kinds.adequacy.options import AdequacyOptions, AdequacyStudy
from gridrisk.kinds.adequacy.source import Source
from gridrisk.kinds.adequacy.timeline import YEAR_H
from gridrisk.kinds.unused import note_unused
from gridrisk_tasks.adequacy.system import Rating, System
from gridrisk_tasks.network.model import Network

_MOST_DRAWS_IN_A_YEAR = 20_000_000
_OF_YEARS = ("most_years", "cvar_level")
_OF_STATES = ("most_samples", "importance_sampling", "control_variate")
_UNUSED_BY = {
    "sequential": _OF_STATES,
    "sampling": _OF_YEARS,
    "exact": (*_OF_YEARS, *_OF_STATES, "precision"),
}


def check_method(
    study: AdequacyStudy, fleet: list[Source], year: SuppliedYear, grid: Grid, reading: Reading
) -> None:
    options, refuse = study.adequacy, reading.refuse_option
    if options.method == "exact" and options.flow != "none":
        refuse("adequacy.method", f'is exact, which needs flow = "none", not "{options.flow}".')
    if options.method != "sequential":
        if limited := [each.name for each in fleet if each.capacity_mw and _can_run_out(each)]:
            refuse(
                "adequacy.method",
                f"is {options.method}, which has no order of hours, but {listed(limited)} can "
                'run out of energy. Use "sequential".',
            )
        if options.weather and options.flow != "none":
            refuse("adequacy.weather", 'needs the order of hours. Use method = "sequential".')
    tables = (study.load.profile, options.series, options.rate_factors)
    if year.step_h != 1 and (any(tables) or any(s.loss_per_h for s in options.storage.values())):
        refuse("network.file", f"has steps of {year.step_h:g} h, so hourly data cannot be added.")
    for label in study.network.rerate_units if year.stores else ():
        if any(each.name == label and each.store for each in fleet):
            refuse("network.rerate_units", f"names {label}, a store. Remove it, and add another.")


def _can_run_out(source: Source) -> bool:
    if (store := source.store) is None:
        return False
    is_steady = store.ratings[Rating.DISCHARGE_MW] == source.capacity_mw
    is_endless = store.ratings[Rating.ENERGY_MWH] == store.yearly_mwh == np.inf
    return not (store.is_demand and is_steady and is_endless and not source.rates.unavailability)


def check_maintenance(options: AdequacyOptions, system: System, reading: Reading) -> None:
    if (
        options.method == "exact"
        and np.isin(system.maintenance.element, system.stores.source).any()
    ):
        reading.refuse_option(
            "adequacy.method", 'is exact, which cannot maintain demand response. Use "sequential".'
        )


def check_year(options: AdequacyOptions, system: System, reading: Reading) -> None:
    causes, series = system.causes, system.series
    if (hours := round(series.steps * series.step_h, 6)) not in YEAR_H:
        reading.findings.notice(
            f"The series cover {hours:,g} hours. Figures given by the year are for that time."
        )
    failures, repairs = (
        causes.failures_per_step.highest(series),
        causes.repairs_per_step.highest(series),
    )
    failures = failures * np.where(causes.feels_weather, max(system.weather[2:]), 1)
    draws = 2 * np.minimum(failures, np.where(causes.failures_per_step.column, np.inf, repairs))
    if options.method == "sequential" and draws.sum() * system.series.steps > _MOST_DRAWS_IN_A_YEAR:
        reading.refuse_option(
            "adequacy.method",
            f"is sequential, but a year has over {_MOST_DRAWS_IN_A_YEAR:,} failures and repairs. "
            "Check the repair times and the rate factors.",
        )


def note_assumptions(
    study: AdequacyStudy, fleet: list[Source], network: Network, data: OutageData, reading: Reading
) -> None:
    has_capacity = np.array(
        [each.capacity_mw > 0 for each in fleet[: len(network.units)]], np.bool_
    )
    can_open = np.zeros(len(data.branch_is_typical), dtype=np.bool_)
    can_open[network.fails_as] = True
    note_typical_rates(study.reliability, data, has_capacity, can_open, reading.findings)
    method = study.adequacy.method
    note_unused(study.adequacy, f'method = "{method}"', _UNUSED_BY[method], reading)
    renewable = [
        each.name
        for each in fleet
        if each.fuel.casefold() in ("wind", "solar") and each.share == 1.0 and not each.store
    ]
    if renewable:
        reading.findings.notice(
            f"No series for {counted(len(renewable), 'unit')} of wind or solar, whose whole "
            "capacity is therefore at hand in every hour. Give one in adequacy.series."
        )
    if (shunt_mw := network.buses.shunt_mw.sum()) != 0:
        reading.findings.notice(f"Shunts that draw {shunt_mw:,.1f} MW are left out, as losses are.")
