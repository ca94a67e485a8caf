"""Reading and checking the inputs of a contingency study."""

import numpy as np

from gridrisk.errors import counted, listed
from gridrisk.inputs.grid import load_grid
from gridrisk.inputs.outages import check_network, choose_singles, load_list
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.reliability import OutageData, load_outage_data
from gridrisk.inputs.schemes import load_schemes
from gridrisk.kinds.contingency.inputs import INTACT, ContingencyInputs
from gridrisk.kinds.contingency.limits import choose_limits
from gridrisk.kinds.contingency.options import ContingencyOptions, ContingencyStudy
from gridrisk.kinds.unused import note_unused
from gridrisk_tasks.network.model import BusKind, Network
from gridrisk_tasks.network.topology import island_of_bus

MOST_PAIRS = {"ac": 100_000_000, "dc": 10_000_000_000}
MOST_KEPT_FLOWS = 20_000_000


def load(study: ContingencyStudy, reading: Reading) -> ContingencyInputs | None:
    options = study.contingency
    grid = load_grid(study.network, reading)
    is_usable = grid is not None and check_network(
        grid,
        options.slack == "distributed",
        options.reactive_limits and options.flow == "ac",
        reading,
    )
    data = load_outage_data(study.reliability, grid, reading)
    contingencies = load_list(options.contingencies, grid, reading)
    schemes = load_schemes(study, grid, reading, is_ac=options.flow == "ac")
    if grid is None or data is None or not is_usable:
        return None
    normal, emergency = choose_limits(study, grid, reading)
    singles = choose_singles(options, grid, reading)
    alone = set(singles.tolist())
    inputs = ContingencyInputs(
        options=options,
        network=grid.network,
        normal=normal,
        emergency=emergency,
        unavailability=np.append(data.branch_unavailability, data.units.forced_outage_rate),
        singles=singles,
        schemes=schemes,
        listed=tuple(each for each in contingencies if not each.repeats(alone, options.depth)),
    )
    _check_names(inputs, reading)
    _check_size(inputs, reading)
    _note_rates(inputs, data, reading)
    _note_slack(grid.network, reading)
    _note_unused(options, reading)
    return inputs


def _check_names(inputs: ContingencyInputs, reading: Reading) -> None:
    singles = set(inputs.element_labels[inputs.singles])
    for each in inputs.listed:
        parts = each.name.split(" + ")
        if each.name == INTACT or (
            len(parts) <= inputs.options.depth and singles.issuperset(parts)
        ):
            reading.findings.problem(
                each.place, f"the study has a case of its own named {each.name}. Rename this one."
            )


def _check_size(inputs: ContingencyInputs, reading: Reading) -> None:
    options, network = inputs.options, inputs.network
    if inputs.pairs > (most := MOST_PAIRS["ac" if inputs.solves_each_pair else "dc"]):
        how = "with schemes" if inputs.schemes else f"in {options.flow.upper()}"
        reading.refuse_option(
            "contingency.outage_depth",
            f"of 2 makes {inputs.pairs:,} double outages, and the limit {how} "
            f"is {most:,}. Narrow [contingency.open] and [contingency.trip].",
        )
    cases = len(inputs.outages) + inputs.listed_pairs
    values = cases * (len(network.branches) + len(network.buses))
    if options.keep_flows and values > MOST_KEPT_FLOWS:
        reading.refuse_option(
            "contingency.keep_flows",
            f"would keep {values:,} flows and voltages, and the limit is {MOST_KEPT_FLOWS:,}. "
            "Keep them for a list of the contingencies that matter.",
        )


def _note_rates(inputs: ContingencyInputs, data: OutageData, reading: Reading) -> None:
    derived = [each for each in inputs.listed if each.probability is None]
    failed = [each.failed(inputs.network) for each in derived]
    used = np.union1d(inputs.singles, [element for each in failed for element in each])
    is_typical = np.append(data.branch_is_typical, data.unit_is_typical)[used.astype(np.int64)]
    is_branch = used < len(inputs.network.branches)
    lacking = [
        f"{(is_typical & own).sum():,} of {counted(int(own.sum()), noun)}"
        for noun, own in (("branch", is_branch), ("unit", ~is_branch))
        if (is_typical & own).any()
    ]
    if lacking:
        reading.findings.notice(
            f"No outage data for {' and '.join(lacking)} that can fail: probabilities and risks "
            "rest on the typical rates of [reliability]."
        )
    if several := [each.name for each, own in zip(derived, failed, strict=True) if len(own) > 1]:
        reading.findings.notice(
            f"No probability is listed for {listed(several)}, so the elements are taken to fail "
            "independently. That understates the risk of a common cause."
        )


def _note_slack(network: Network, reading: Reading) -> None:
    units, buses, island = network.units, network.buses, island_of_bus(network)
    if parts := int(island.max()):
        apart = listed(buses.number[island != np.bincount(island).argmax()])
        reading.findings.warning(
            f"The network is in {parts + 1} parts, each with its own slack. Outside the largest "
            f"is bus {apart}."
        )
    references = np.unique(units.bus_index[buses.kind[units.bus_index] == BusKind.REFERENCE])
    if (np.bincount(island[references], minlength=parts + 1) != 1).any():
        reading.findings.notice(
            "Where there is no reference bus with a unit in service, the bus with most capacity is "
            "the slack. Where there are several, the one of them with most capacity is."
        )


def _note_unused(options: ContingencyOptions, reading: Reading) -> None:
    ac_only = [key for key in type(options).model_fields if key.endswith(("_pu", "_limits"))]
    for applies, reason, keys in (
        (options.flow == "dc", "DC flow", ac_only),
        (options.depth == 0, "an outage_depth of 0", ["elements", "open", "trip"]),
        (options.elements == "units", 'elements = "units"', ["open"]),
        (options.elements == "branches", 'elements = "branches"', ["trip"]),
    ):
        if applies:
            note_unused(options, reason, keys, reading)
