"""Reading a network, with its sites, its wind and its reserve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs import grid as files
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.outages import check_network
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes import Names
from gridrisk.inputs.selection import select_branches
from gridrisk.kinds.scheme_dispatch.events import load_events
from gridrisk.kinds.scheme_dispatch.intertrip import KEY
from gridrisk.kinds.scheme_dispatch.offers import load_offers
from gridrisk.kinds.scheme_dispatch.options import SECTION, DispatchOptions, DispatchStudy
from gridrisk_tasks.arrays import Flags, Ints
from gridrisk_tasks.cascades.model import CascadeModel, Rules
from gridrisk_tasks.dispatch.grid import Grid
from gridrisk_tasks.dispatch.model import Terms
from gridrisk_tasks.dispatch.outcomes import Intertrip
from gridrisk_tasks.network.topology import island_of_bus


def build_grid(
    study: DispatchStudy, read: files.Grid, intertrip: Intertrip, terms: Terms, reading: Reading
) -> Grid:
    """Raises `InputError` if there are problems so far."""
    options, network, findings = study.own, read.network, reading.findings
    if not check_network(read, True, False, reading):
        findings.stop_at_problems()
    if islands := int(island_of_bus(network).max()):
        findings.problem(
            read.equipment.file,
            f"it is in {islands + 1:,} islands, but a dispatch needs one. Leave the others out by "
            "giving their buses type 4.",
        )
    rows = np.arange(len(network.units))
    is_wind = np.isin(rows, _units(options.wind_units, f"{SECTION}.wind_units", read, reading))
    if len(empty := network.unit_labels[is_wind & (network.units.capacity_mw <= 0)]):
        reading.refuse_option(f"{SECTION}.wind_units", f"names {listed(empty)}, of no capacity.")
    sites = _sites(options, read, reading)
    holds_reserve = _reserve_units(options, is_wind, sites, read, reading)
    units = replace(network.units, min_mw=np.where(is_wind, 0.0, network.units.min_mw))
    is_monitored = select_branches(options.monitor, f"{SECTION}.monitor", read, reading)
    model = CascadeModel(
        network=replace(network, units=units),
        rating_mva=np.where(is_monitored, read.rating_mw, np.inf),
        rules=Rules(
            trip_loading=options.trip_loading, trips_worst_first=options.trip_order == "worst-first"
        ),
        hidden_probability=np.zeros(len(network.branches)),
    )
    offers = load_offers(options, read, model.network, is_wind, reading)
    events = load_events(study, read, model, intertrip, reading)
    findings.stop_at_problems()
    assert offers is not None
    return Grid(
        intertrip=intertrip,
        terms=terms,
        model=model,
        offers=offers,
        events=events,
        sites=sites,
        is_wind=is_wind,
        holds_reserve=holds_reserve,
    )


def _units(labels: Sequence[str], key: str, read: files.Grid, reading: Reading) -> Ints:
    names, found = Names(read), []
    for label in labels:
        try:
            found += names.units(label)
        except NoMatchError as error:
            reading.refuse_option(key, f"names {label}, but {error}")
    if names.switched_off:
        reading.refuse_option(key, f"names {listed(names.switched_off)}, which is out of service.")
    return np.unique(np.array(found, dtype=np.int64))


def _sites(options: DispatchOptions, read: files.Grid, reading: Reading) -> tuple[Ints, ...]:
    key, network = f"{KEY}.sites", read.network
    sites = tuple(_units(own, key, read, reading) for own in options.intertrip.sites or [])
    for number, own in enumerate(sites, start=1):
        if len(set(network.units.bus_index[own])) > 1:
            told = f"has units of several buses in site {number}. Make each bus a site of its own."
            reading.refuse_option(key, told)
        elif len(own) and network.units.capacity_mw[own].sum() <= 0:
            reading.refuse_option(key, f"has no capacity to trip in site {number}. Leave it out.")
    uses = np.bincount(np.concatenate(sites), minlength=len(network.units))
    if len(twice := network.unit_labels[uses > 1]):
        reading.refuse_option(key, f"has {listed(twice)} in several sites. Keep each in one.")
    return sites


def _reserve_units(
    options: DispatchOptions,
    is_wind: Flags,
    sites: tuple[Ints, ...],
    read: files.Grid,
    reading: Reading,
) -> Flags:
    key, network, rows = f"{SECTION}.reserve_units", read.network, np.arange(len(is_wind))
    problems = len(reading.findings.problems)
    is_chosen = network.units.capacity_mw > network.units.min_mw.clip(min=0)
    is_barred = is_wind | np.isin(rows, np.concatenate(sites))
    if options.reserve_units is not None:
        is_chosen &= np.isin(rows, _units(options.reserve_units, key, read, reading))
        if len(barred := network.unit_labels[is_chosen & is_barred]):
            reading.findings.notice(f"The wind and the sites hold no reserve: {listed(barred)}.")
    if not (is_chosen & ~is_barred).any() and len(reading.findings.problems) == problems:
        reading.refuse_option(key, "has no unit but the wind and the sites to hold the reserve.")
    return is_chosen & ~is_barred
