"""Reading and checking the inputs of a scheme-risk study."""

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.grid import Grid, load_grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes import Names, load_schemes
from gridrisk.kinds.scheme_risk.conditions import load_conditions
from gridrisk.kinds.scheme_risk.features import load_features
from gridrisk.kinds.scheme_risk.inputs import SchemeRiskInputs, Written
from gridrisk.kinds.scheme_risk.limits import load_criteria
from gridrisk.kinds.scheme_risk.options import SECTION, RiskStudy
from gridrisk.kinds.simulator.events import NEVER_HAPPENS, find_initiators, load_event_sources
from gridrisk.kinds.simulator.model import load_model
from gridrisk.kinds.simulator.options import AC_ONLY
from gridrisk.kinds.unused import note_unused
from gridrisk_tasks.schemes.expressions import OUTAGES, Sort

MOST_CASES, MOST_SCHEMES = 5_000_000, 100


def load(study: RiskStudy, reading: Reading) -> SchemeRiskInputs | None:
    options, findings = study.risk, reading.findings
    grid = load_grid(study.network, reading)
    model = load_model(options, SECTION, grid, reading)
    sources = load_event_sources(options, SECTION, study.reliability, grid, reading)
    schemes = load_schemes(study, grid, reading, options.flow == "ac")
    if not 0 < len(study.schemes) <= MOST_SCHEMES:
        reading.refuse_option(
            "schemes", f"must hold from 1 to {MOST_SCHEMES} schemes, each as [schemes.NAME]."
        )
    if grid is None or model is None or sources is None:
        return None
    conditions, effects = load_conditions(options, grid, reading)
    criteria, labels = load_criteria(options, grid, reading), Names(grid)
    if findings.problems:
        return None
    own_features, features = load_features(options, schemes, effects, labels, reading)
    if not (found := [each for each in find_initiators(sources, model, reading) if each.frequency]):
        reading.refuse_option(SECTION, NEVER_HAPPENS)
        return None
    inputs = SchemeRiskInputs(
        options=options,
        seed=study.seed,
        model=model,
        schemes=schemes,
        written=tuple(
            Written(armed=each.armed, actions=tuple(each.actions), features=own)
            for each, own in zip(study.schemes.values(), own_features, strict=True)
        ),
        labels=labels,
        features=features,
        conditions=conditions,
        effects=effects,
        criteria=criteria,
        names=np.array([each.name for each in found], dtype=object),
        outages=tuple(each.outage for each in found),
        frequency=np.array([each.frequency for each in found]),
    )
    if (cases := max(inputs.samples, inputs.survey_samples) * len(found)) > MOST_CASES:
        reading.refuse_option(
            SECTION,
            f"would keep {cases:,} outcomes, and the limit is {MOST_CASES:,}. Lower most_samples, "
            f"or choose the events by contingencies or [{SECTION}.open].",
        )
    _note_unused(inputs, reading)
    _note_uncalled(inputs, grid, reading)
    return inputs


def _note_unused(inputs: SchemeRiskInputs, reading: Reading) -> None:
    options = inputs.options
    if options.flow == "dc":
        limits = ("min_voltage_pu", "max_voltage_pu", "min_collapse_margin")
        note_unused(options, "DC flow", (*AC_ONLY, *limits), reading)
    if not inputs.is_guided:
        note_unused(options, "plain sampling", ["defensive_share"], reading)
    if not inputs.learns:
        keys = ("fresh_samples", "miss_cost", "tree_depth", "features")
        note_unused(options, "no logic to learn", keys, reading)
    if not inputs.varies:
        reading.findings.notice(
            f"With no [{SECTION}.conditions], the grid is always as its file has it, and no logic "
            "is learnt."
        )


def _note_uncalled(inputs: SchemeRiskInputs, grid: Grid, reading: Reading) -> None:
    """A scheme that waits for an outage which is not studied would seem to have no use."""
    network = grid.network
    studied = {at for each in inputs.outages for at in each.elements}
    studied |= {int(network.fails_as[at]) for each in inputs.outages for at in each.windings}
    for scheme in inputs.schemes:
        awaited = {
            at + len(network.branches) * (each.sort == Sort.UNIT_OUT): each.text
            for each in scheme.trigger.quantities
            if each.sort in OUTAGES and not each.is_before
            for at in each.places
        }
        if awaited and studied.isdisjoint(awaited):
            reading.findings.warning(
                f"schemes.{scheme.name} waits for {listed(awaited.values())}, which no initiating "
                "event brings about. Only a cascade can."
            )
