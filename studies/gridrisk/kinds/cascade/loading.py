"""Reading and checking the inputs of a cascade study."""

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.contingencies import ListedContingency
from gridrisk.inputs.grid import Grid, load_grid
from gridrisk.inputs.load_duration import load_duration
from gridrisk.inputs.outages import check_network, choose_singles, load_list
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.reliability import OutageData, load_outage_data, note_typical_rates
from gridrisk.inputs.schemes import load_schemes
from gridrisk.inputs.selection import select_branches
from gridrisk.kinds.cascade import initiators as events
from gridrisk.kinds.cascade.inputs import CascadeInputs
from gridrisk.kinds.cascade.levels import check_capacity, load_levels, warn_of_surplus
from gridrisk.kinds.cascade.options import CascadeOptions, CascadeStudy, SimulatorOptions
from gridrisk.kinds.cascade.protection import load_groups, load_relays
from gridrisk.kinds.cascade.schemes import unbidden_initiators
from gridrisk.options import ReliabilityOptions
from gridrisk_tasks.arrays import Ints
from gridrisk_tasks.cascades.model import CascadeModel
from gridrisk_tasks.cascades.space import Space

MOST_ENUMERATED = 100_000_000


def load(study: CascadeStudy, reading: Reading) -> CascadeInputs | None:
    options, findings = study.cascade, reading.findings
    grid = load_grid(study.network, reading)
    model = load_model(options, "cascade", grid, reading)
    data = load_outage_data(study.reliability, grid, reading)
    contingencies = load_list(options.contingencies, grid, reading, with_rates=True)
    curve = load_duration(options.load_duration, reading)
    schemes = load_schemes(study, grid, reading, is_ac=options.flow == "ac")
    if grid is None or model is None or data is None:
        return None
    singles = choose_singles(options, grid, reading, "cascade")
    load_scale, load_probability, share_of_year = load_levels(options, curve, grid, reading)
    if findings.problems:
        return None
    alone = set(singles.tolist())
    contingencies = [
        each for each in contingencies if not each.repeats(alone, min(options.depth, 1))
    ]
    unbidden = unbidden_initiators(schemes)
    found = [
        *events.enumerated(model, data, singles),
        *events.from_list(model, data, contingencies),
        *unbidden.values(),
    ]
    events.check_initiators(found, contingencies, findings)
    if not any(each.frequency for each in found):
        reading.refuse_option(
            "cascade",
            "has no initiating event that ever happens. Give outage rates in [reliability], or "
            "list contingencies with their outages_per_year.",
        )
        return None
    priors = [at for at, each in enumerate(found) if each.odds and options.depth == 2]
    odds = np.array([1.0, *(found[at].odds for at in priors)])
    inputs = CascadeInputs(
        options=options,
        seed=study.seed,
        model=model,
        schemes=schemes,
        unbidden=dict(enumerate(unbidden, len(found) - len(unbidden))),
        space=Space(
            initiators=tuple(each.outage for each in found),
            frequency=share_of_year * np.array([each.frequency for each in found]),
            priors=(-1, *priors),
            prior_probability=odds / odds.sum(),
            load_scale=load_scale,
            load_probability=load_probability,
        ),
        names=np.array([each.name for each in found], dtype=object),
        repair_h=np.array([each.repair_h for each in found]),
        untested_probability=events.untested_probability(data, odds[1:]),
    )
    check_capacity(grid, float(load_scale[-1]), reading)
    warn_of_surplus(grid, float(load_scale[0]), reading)
    if (data.common_mode or data.momentary_common_mode) and options.depth == 0:
        findings.notice("Not used with an outage_depth of 0: reliability.common_mode.")
    _check_size(inputs, reading)
    note_rates(study.reliability, model, data, singles, contingencies, reading)
    _note_unused(inputs, reading)
    return inputs


def load_model(
    options: SimulatorOptions, table: str, grid: Grid | None, reading: Reading
) -> CascadeModel | None:
    """`table` is the one that holds `options` in the study file."""
    hidden, groups = load_relays(options, grid, reading), load_groups(options, grid, reading)
    limits_reactive = options.reactive_limits and options.flow == "ac"
    if grid is None or not check_network(grid, True, limits_reactive, reading):
        return None
    is_monitored = select_branches(options.monitor, f"{table}.monitor", grid, reading)
    if options.trip_loading < 10:
        reading.findings.warning(
            f"{table}.trip_loading is {options.trip_loading:g}, in per cent of the rating. For "
            f"{options.trip_loading:g} times the rating, write {100 * options.trip_loading:g}."
        )
    elif options.trip_loading < 100:
        reading.findings.warning(
            f"{table}.trip_loading is {options.trip_loading:g}, but the operator relieves only "
            "what is above 100 %. A branch that starts between the two may trip, whatever the "
            "event. To lower both limits, use network.rating_scale."
        )
    return CascadeModel(
        network=grid.network,
        rating_mva=np.where(is_monitored, grid.rating_mw, np.inf),
        rules=options.rules,
        hidden_probability=hidden,
        groups=groups,
    )


def _check_size(inputs: CascadeInputs, reading: Reading) -> None:
    if inputs.repeats and inputs.most_samples > MOST_ENUMERATED:
        reading.refuse_option(
            "cascade.method",
            f'"enumeration" makes {inputs.most_samples:,} cascades, and the limit is '
            f'{MOST_ENUMERATED:,}. Use "sampling", or narrow [cascade.open] and [cascade.trip].',
        )


def note_rates(
    reliability: ReliabilityOptions,
    model: CascadeModel,
    data: OutageData,
    singles: Ints,
    contingencies: list[ListedContingency],
    reading: Reading,
) -> None:
    is_used = np.isin(np.arange(len(model.labels)), singles)
    for each in contingencies:
        is_used[list(each.failed(model.network))] |= each.outages_per_year is None
    is_branch_used, is_unit_used = np.split(is_used, [model.branches])
    is_unit_used &= data.units.capacity_mw > 0
    note_typical_rates(reliability, data, is_unit_used, is_branch_used, reading.findings)


def _note_unused(inputs: CascadeInputs, reading: Reading) -> None:
    options, usual = inputs.options, CascadeOptions()
    for applies, reason, keys in (
        (options.flow == "dc", "DC flow", "reactive_limits collapse collapse_voltage_pu"),
        (options.depth == 0, "an outage_depth of 0", "elements open trip"),
        (options.elements == "units", 'elements = "units"', "open"),
        (options.elements == "branches", 'elements = "branches"', "trip"),
        (inputs.repeats, "enumeration", "most_samples precision importance_sampling"),
        (inputs.repeats is None, "sampling", "repeats"),
        (inputs.repeats == len(inputs.space.load_scale) == 1, "nothing left to chance", "repeats"),
    ):
        given = [key for key in keys.split() if getattr(options, key) != getattr(usual, key)]
        if applies and given:
            reading.findings.notice(f"Not used with {reason}: {listed(given)}.")
