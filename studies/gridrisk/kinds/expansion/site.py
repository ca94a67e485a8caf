"""The grid with room for every candidate circuit, with its outages, limits and schemes."""

from dataclasses import replace

import numpy as np

from gridrisk.errors import Findings, listed
from gridrisk.inputs.changes import with_branch
from gridrisk.inputs.equipment import Equipment, NoMatchError
from gridrisk.inputs.grid import Grid, load_grid, ratings_mw
from gridrisk.inputs.outages import OutageOptions, check_network, choose_singles
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.reliability import OutageData, load_outage_data, note_typical_rates
from gridrisk.inputs.schemes import load_schemes
from gridrisk.inputs.selection import select_branches
from gridrisk.kinds.expansion.options import ExpansionStudy
from gridrisk.options import NetworkOptions
from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.expansion.layout import Candidate, Layout, Site
from gridrisk_tasks.network.energised import energised_part
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR
from gridrisk_tasks.network.topology import island_of_bus


def load_whole_grid(
    study: ExpansionStudy, network: NetworkOptions, reading: Reading
) -> Grid | None:
    """The candidates come after the study's own changes, so that those do not touch them."""
    grid, problems = load_grid(network, reading), len(reading.findings.problems)
    if grid is None or not check_network(
        grid, study.expansion.slack == "distributed", False, reading
    ):
        return None
    if (island := island_of_bus(grid.network)).any():
        apart = listed(grid.network.buses.number[island != np.bincount(island).argmax()])
        reading.findings.problem(
            network.file,
            f"an expansion study needs a connected network, and bus {apart} is cut off from the "
            "rest. Join it with network.add_branches, or leave it out by giving it type 4.",
        )
    whole, live = grid.equipment.network, set(grid.energised.bus_rows.tolist())
    for name, circuit in study.expansion.circuits.items():
        try:
            like = circuit.like and whole.outage_labels[grid.equipment.branch_named(circuit.like)]
            for _ in range(circuit.most_built):
                own = circuit.model_copy(update={"like": like})
                whole = with_branch(Equipment(whole, network.file), own, grid.additions)
            if not live >= {whole.branches.from_index[-1], whole.branches.to_index[-1]}:
                raise NoMatchError("it ends at an isolated bus. Join that to the network first.")
        except NoMatchError as error:
            reading.refuse_option(f"expansion.circuits.{name}", f"cannot be built: {error}")
    if len(reading.findings.problems) > problems:
        return None
    energised = energised_part(whole)
    with_areas = replace(energised.network, buses=grid.network.buses)
    return replace(
        grid,
        equipment=Equipment(whole, network.file),
        energised=replace(energised, network=with_areas),
        # What there is to say of the ratings has been said.
        rating_mw=ratings_mw(with_areas, network, replace(reading, findings=Findings())),
    )


def load_site(
    study: ExpansionStudy, network: NetworkOptions, grid: Grid, reading: Reading
) -> Site | None:
    options, branches = study.expansion, len(grid.network.branches)
    if (data := load_outage_data(study.reliability, grid, reading)) is None:
        return None
    chosen = OutageOptions(elements=options.elements, open=options.open, trip=options.trip)
    singles = choose_singles(chosen, grid, reading, "expansion")
    goes_out = np.isin(np.arange(branches + len(grid.network.units)), singles)
    note_typical_rates(
        study.reliability, data, goes_out[branches:], goes_out[:branches], reading.findings
    )
    emergency_mw = grid.rating_mw
    if (name := options.emergency_rating) and name.upper() != network.rating.upper():
        after = network.model_copy(update={"rating": name})
        emergency_mw = ratings_mw(grid.network, after, reading, "expansion.emergency_rating")
    outages_per_year, repair_h = _outage_rates(data)
    candidates = _candidates(study, grid.rating_mw / network.rating_scale, reading)
    _check_outages(goes_out, candidates, reading)
    layout = Layout(
        network=grid.network,
        rating_mw=grid.rating_mw,
        emergency_mw=emergency_mw,
        is_monitored=select_branches(options.monitor, "expansion.monitor", grid, reading),
        goes_out=goes_out,
        outages_per_year=outages_per_year,
        repair_h=repair_h,
        schemes=load_schemes(study, grid, reading),
    )
    return Site(whole=layout, candidates=candidates)


def _outage_rates(data: OutageData) -> tuple[Floats, Floats]:
    """By element: outages in a year in service, and their mean length."""
    out = np.append(data.branch_unavailability, data.units.forced_outage_rate)
    repair_h = np.append(data.branch_repair_h, data.units.repair_h)
    per_year = out / np.where(out < 1, 1 - out, np.inf) * HOURS_PER_YEAR / repair_h
    momentary = np.flatnonzero(data.branch_momentary_per_year)
    per_year[momentary], repair_h[momentary] = data.branch_momentary_per_year[momentary], 0
    return per_year, np.where(np.isfinite(repair_h), repair_h, 0)


def _candidates(
    study: ExpansionStudy, rating_mw: Floats, reading: Reading
) -> tuple[Candidate, ...]:
    circuits, candidates = study.expansion.circuits, []
    row = len(rating_mw) - sum(each.most_built for each in circuits.values())
    for name, circuit in circuits.items():
        own_mw = round(float(rating_mw[row]), 9)
        if circuit.cost_per_mw is not None and own_mw == np.inf:
            reading.refuse_option(
                f"expansion.circuits.{name}", "has a cost_per_mw but no rating. Give rating_mva."
            )
        sizes = [size_mw / own_mw for size_mw in sorted(set(circuit.sizes_mw or ()))]
        candidates.append(
            Candidate(
                name=name,
                rows=tuple(range(row, row := row + circuit.most_built)),
                rating_mw=own_mw,
                sizes=tuple(sizes or [1.0]),
                cost=circuit.cost or 0.0,
                cost_per_mw=circuit.cost_per_mw or 0.0,
            )
        )
    return tuple(candidates)


def _check_outages(goes_out: Flags, candidates: tuple[Candidate, ...], reading: Reading) -> None:
    new = [row for each in candidates for row in each.rows]
    if goes_out.any() and not np.delete(goes_out, new).any():
        reading.refuse_option("expansion.open", "selects only candidates. Add a standing branch.")
