"""Reading and checking the inputs of a cascade study."""

import numpy as np

from gridrisk.inputs.grid import load_grid
from gridrisk.inputs.load_duration import load_duration
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes import load_schemes
from gridrisk.kinds.cascade.inputs import CascadeInputs
from gridrisk.kinds.cascade.levels import check_capacity, load_levels, warn_of_surplus
from gridrisk.kinds.cascade.options import CascadeStudy
from gridrisk.kinds.cascade.schemes import unbidden_initiators
from gridrisk.kinds.simulator.events import NEVER_HAPPENS, find_initiators, load_event_sources
from gridrisk.kinds.simulator.initiators import untested_probability
from gridrisk.kinds.simulator.model import load_model
from gridrisk.kinds.simulator.options import AC_ONLY
from gridrisk.kinds.unused import note_unused
from gridrisk_tasks.cascades.space import Space

MOST_ENUMERATED = 100_000_000


def load(study: CascadeStudy, reading: Reading) -> CascadeInputs | None:
    options, findings = study.cascade, reading.findings
    grid = load_grid(study.network, reading)
    model = load_model(options, "cascade", grid, reading)
    sources = load_event_sources(options, "cascade", study.reliability, grid, reading)
    curve = load_duration(options.load_duration, reading)
    schemes = load_schemes(study, grid, reading, is_ac=options.flow == "ac")
    if grid is None or model is None or sources is None:
        return None
    load_scale, load_probability, share_of_year = load_levels(options, curve, grid, reading)
    if findings.problems:
        return None
    unbidden = unbidden_initiators(schemes)
    found = find_initiators(sources, model, reading, list(unbidden.values()))
    if not any(each.frequency for each in found):
        reading.refuse_option("cascade", NEVER_HAPPENS)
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
        untested_probability=untested_probability(sources.data, odds[1:]),
    )
    check_capacity(grid, float(load_scale[-1]), reading)
    warn_of_surplus(grid, float(load_scale[0]), reading)
    _check_size(inputs, reading)
    _note_unused(inputs, reading)
    return inputs


def _check_size(inputs: CascadeInputs, reading: Reading) -> None:
    if inputs.repeats and inputs.most_samples > MOST_ENUMERATED:
        reading.refuse_option(
            "cascade.method",
            f'"enumeration" makes {inputs.most_samples:,} cascades, and the limit is '
            f'{MOST_ENUMERATED:,}. Use "sampling", or narrow [cascade.open] and [cascade.trip].',
        )


def _note_unused(inputs: CascadeInputs, reading: Reading) -> None:
    options = inputs.options
    if options.flow == "dc":
        note_unused(options, "DC flow", AC_ONLY, reading)
    if inputs.repeats is None:
        note_unused(options, "sampling", ["repeats"], reading)
    else:
        keys = ("most_samples", "precision", "importance_sampling")
        note_unused(options, "enumeration", keys, reading)
    if inputs.repeats == len(inputs.space.load_scale) == 1:
        note_unused(options, "nothing left to chance", ["repeats"], reading)
