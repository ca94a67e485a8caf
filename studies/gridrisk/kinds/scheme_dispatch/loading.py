"""Reading and checking the inputs of a scheme-dispatch study."""

from collections.abc import Iterator
from functools import reduce

from gridrisk.inputs.grid import load_grid
from gridrisk.inputs.reading import Reading
from gridrisk.kinds.scheme_dispatch.conditions import load_levels, load_operation, load_year
from gridrisk.kinds.scheme_dispatch.corridor import build_corridor, load_fleet
from gridrisk.kinds.scheme_dispatch.inputs import DispatchInputs
from gridrisk.kinds.scheme_dispatch.intertrip import load_intertrip
from gridrisk.kinds.scheme_dispatch.network import build_grid
from gridrisk.kinds.scheme_dispatch.options import (
    SECTION,
    DispatchOptions,
    DispatchStudy,
    NetworkDispatchOptions,
)
from gridrisk.kinds.unused import note_unused
from gridrisk.options import ReliabilityOptions
from gridrisk_tasks.dispatch.corridor import OUTAGES, Corridor
from gridrisk_tasks.dispatch.grid import Grid
from gridrisk_tasks.dispatch.model import Terms

_ONLY_ON = {
    "corridor": ("intertrip.most_sites", "fixed.transfer_mw", "max_gap", "most_nodes"),
    "network": (
        *NetworkDispatchOptions.model_fields,
        *("intertrip.sites", "intertrip.trigger_branches", "intertrip.backup_trips"),
        "fixed.output_mw",
    ),
}
_OF_GENERATION = (
    *("max_reserve_mw", "wind_cost_per_mwh", "costs", "cost_pieces"),
    *("max_gap", "most_nodes"),
)


def load(study: DispatchStudy, reading: Reading) -> DispatchInputs:
    options, findings = study.own, reading.findings
    _check_keys(study, reading)
    terms, operation = _terms(options), None
    reserve_mw = options.fixed.reserve_mw if options.fixed else None
    reserve_mw = options.min_reserve_mw if reserve_mw is None else reserve_mw
    sites = options.intertrip.most_sites or len(options.intertrip.sites or ())
    system: Corridor | Grid
    if options.corridor:
        fleet, units = load_fleet(options.corridor.units, reading)
        intertrip, events = load_intertrip(study, sites, reading), [f"{x} out" for x in OUTAGES]
        system = build_corridor(options.corridor, fleet, intertrip, terms)
    else:
        assert study.network is not None
        read = load_grid(study.network, reading)
        intertrip = load_intertrip(study, sites, reading)
        if read is None:
            findings.stop_at_problems()
        assert read is not None
        system = build_grid(study, read, intertrip, terms, reading)
        units, events = list(read.network.unit_labels), [each.name for each in system.events]
        if options.fixed:
            operation = load_operation(options, system, read.equipment, reserve_mw, reading)
    _note_idle(options, terms, reserve_mw, reading)
    return DispatchInputs(
        options=options,
        system=system,
        units=units,
        events=events,
        levels=load_levels(options, system, reading),
        year=load_year(options, system, reading),
        fixed_reserve_mw=reserve_mw,
        operation=operation,
    )


def _terms(options: DispatchOptions) -> Terms:
    return Terms(
        value_of_lost_load=options.value_of_lost_load,
        restore_h=options.restore_h,
        trip_cost_per_mw=options.trip_cost_per_mw,
        reserve_cost_per_mwh=options.reserve_cost_per_mwh,
        site_cost_per_h=options.site_cost_per_h,
        wind_cost_per_mwh=options.wind_cost_per_mwh,
        min_reserve_mw=options.min_reserve_mw,
        max_reserve_mw=options.max_reserve_mw or options.min_reserve_mw,
    )


def _note_idle(
    options: DispatchOptions, terms: Terms, fixed_reserve_mw: float, reading: Reading
) -> None:
    if options.is_only_fixed:
        keys = [*_OF_GENERATION, *(["load_scale"] if options.corridor else [])]
        if options.fixed and options.fixed.reserve_mw is not None:
            keys.append("min_reserve_mw")
        note_unused(options, "a fixed dispatch alone", keys, reading)
        if options.corridor:
            keys = ["units", "sending_load_mw", "receiving_load_mw"]
            note_unused(options.corridor, "no wind_mw and no series", keys, reading)
    elif not terms.max_reserve_mw:
        reading.findings.warning("Nothing can be armed, for want of reserve. Give max_reserve_mw.")
    if options.fixed and not fixed_reserve_mw:
        reading.findings.warning("The fixed dispatch can arm nothing. Give it a reserve_mw.")
    if not (options.corridor or options.wind_units):
        note_unused(options, "no wind_units", ["wind_cost_per_mwh"], reading)
    if not options.series:
        note_unused(options, "no series", ["series_step_mw"], reading)


def _check_keys(study: DispatchStudy, reading: Reading) -> None:
    """That it has those of a corridor or those of a network, and none of the other's."""
    options, findings = study.own, reading.findings
    if (options.corridor is None) == (study.network is None):
        if not findings.problems:  # Or else the table was there, and has been refused.
            told = f"needs either [{SECTION}.corridor] or [network]. Give exactly one."
            reading.refuse_option(SECTION, told)
        findings.stop_at_problems()
    own, other = ("corridor", "network") if options.corridor else ("network", "corridor")
    foreign = [f"{SECTION}.{key}" for key in _ONLY_ON[other] if not options.is_usual(key)]
    if options.corridor and study.reliability != ReliabilityOptions():
        foreign.append("reliability")
    for key in foreign:
        reading.refuse_option(key, f"is for a {other}, but this study has a {own}. Remove it.")
    missing = [key for key in _needed(options) if reduce(getattr, key.split("."), options) is None]
    for key in missing:
        if not any(f"{SECTION}.{key} " in problem for problem in findings.problems):
            reading.refuse_option(f"{SECTION}.{key}", f"is missing, and this {own} needs it.")
    if missing:
        findings.stop_at_problems()
    if options.corridor and options.fixed:
        limit_mw = options.corridor.intact_limit_mw
        if (options.fixed.transfer_mw or 0) > limit_mw:
            told = f"is above the {limit_mw:,g} MW that the corridor carries. Lower it."
            reading.refuse_option(f"{SECTION}.fixed.transfer_mw", told)


def _needed(options: DispatchOptions) -> Iterator[str]:
    if not options.corridor:
        yield from ("intertrip.sites", "intertrip.trigger_branches")
        return
    yield "intertrip.most_sites"
    if options.fixed:
        yield "fixed.transfer_mw"
    elif not options.series:
        yield "wind_mw"
    if not options.is_only_fixed:
        yield from ("corridor.units", "corridor.receiving_load_mw")
