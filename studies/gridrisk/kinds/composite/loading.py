"""Reading and checking the inputs of a composite study."""

import math

import numpy as np

from gridrisk.errors import counted, listed
from gridrisk.inputs.grid import Grid, load_grid
from gridrisk.inputs.load_duration import load_duration
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.reliability import load_outage_data, note_typical_rates
from gridrisk.inputs.selection import select_branches, select_outages
from gridrisk.kinds.composite.inputs import CompositeInputs
from gridrisk.kinds.composite.options import CompositeStudy
from gridrisk.kinds.composite.outages import load_outages
from gridrisk.kinds.composite.ownership import load_entitlements
from gridrisk.kinds.unused import note_unused
from gridrisk_tasks.composite.enumerated import count_states
from gridrisk_tasks.network.topology import island_of_bus

MOST_ENUMERATED_STATES = 2**24
"""Of the units, in one configuration."""
MOST_ENUMERATED_CASES = 2**32
MOST_FACTORS = 4_000_000_000
"""They take 8 bytes each in the store."""
_UNUSED_BY = {
    "convolution": ("precision", "most_samples"),
    "sampling": ("check_samples",),
    "enumeration": ("precision", "most_samples", "check_samples", "min_factor", "flow_points"),
}


def load(study: CompositeStudy, reading: Reading) -> CompositeInputs | None:
    options = study.composite
    grid = load_grid(study.network, reading)
    is_usable = grid is not None and _check_network(grid, reading)
    outage_data = load_outage_data(study.reliability, grid, reading)
    entitlements = load_entitlements(options, grid if is_usable else None, reading)
    curve = load_duration(options.load_duration, reading)
    if grid is None or outage_data is None or not is_usable:
        return None
    is_opened = select_outages(options.open, "composite.open", grid, reading)
    is_monitored = select_branches(options.monitor, "composite.monitor", grid, reading)
    if (outages := load_outages(options, grid.network, outage_data, is_opened, reading)) is None:
        return None
    inputs = CompositeInputs(
        options=options,
        network=grid.network,
        rating_mw=grid.rating_mw,
        outage_data=outage_data,
        is_opened=is_opened,
        is_monitored=is_monitored,
        entitlements=entitlements,
        outages=outages,
        load_duration=curve,
    )
    _check_size(inputs, reading)
    _note_assumptions(inputs, study, reading)
    return inputs


def _check_network(grid: Grid, reading: Reading) -> bool:
    network, faults = grid.network, []
    if not (network.units.capacity_mw > 0).any():
        faults.append("no unit in service has capacity. Set PMAX and GEN_STATUS.")
    if (is_unbounded := np.isinf(network.units.capacity_mw)).any():
        labels = listed(network.unit_labels[is_unbounded])
        faults.append(f"PMAX is infinite for unit {labels}. Give a finite capacity.")
    if not (network.buses.load_mw > 0).any():
        faults.append("no bus has load, so nothing can take the units' output. Set PD.")
    if not len(network.branches):
        faults.append("no branch is in service. A composite study needs at least one.")
    elif (island := island_of_bus(network)).any():
        apart = network.buses.number[island != np.bincount(island).argmax()]
        faults.append(
            f"the network is in {island.max() + 1} parts, and a composite study needs one. Join "
            f"bus {listed(apart)} to the rest, or leave those buses out by giving them type 4."
        )
    for fault in faults:
        reading.findings.problem(grid.equipment.file, fault)
    return not faults


def _check_size(inputs: CompositeInputs, reading: Reading) -> None:
    configurations = inputs.configurations.count
    if inputs.options.method == "enumeration":
        states = count_states(inputs.units)
        if states > MOST_ENUMERATED_STATES or states * configurations > MOST_ENUMERATED_CASES:
            reading.refuse_option(
                "composite.method",
                f"is enumeration, but {len(inputs.units):,} units have 2^{math.log2(states):.0f} "
                f"states in each of {counted(configurations, 'configuration')}. The limits "
                "are 2^24 in each and 2^32 in all. Use sampling, or merge units.",
            )
    if (factors := len(inputs.watched) * (len(inputs.units) + len(inputs.loads))) > MOST_FACTORS:
        reading.refuse_option(
            "composite.monitor",
            f"and composite.open need {factors:,} distribution factors, and the limit is "
            f"{MOST_FACTORS:,}. Narrow both, or shed by area.",
        )


def _note_assumptions(inputs: CompositeInputs, study: CompositeStudy, reading: Reading) -> None:
    network, findings, notice = inputs.network, reading.findings, reading.findings.notice
    has_capacity = np.isin(np.arange(len(network.units)), inputs.unit_rows)
    note_typical_rates(
        study.reliability, inputs.outage_data, has_capacity, inputs.is_opened, findings
    )
    if not (inputs.is_opened.all() and inputs.is_monitored.all()):
        notice(
            f"Of {counted(len(network.branches), 'branch')}, {inputs.is_opened.sum():,} can fail "
            f"and {inputs.is_monitored.sum():,} can be blamed for an overload."
        )
    fixed = {
        "negative load": int((network.buses.load_mw < 0).sum()),
        "DC link": len(network.dc_links),
        "pumping unit": int(
            ((network.units.capacity_mw <= 0) & (network.units.output_mw < 0)).sum()
        ),
    }
    if held := [counted(count, noun) for noun, count in fixed.items() if count]:
        notice(f"Held as filed, never scaled or failed: {listed(held)}.")
    method = inputs.options.method
    note_unused(inputs.options, f'method = "{method}"', _UNUSED_BY[method], reading)
