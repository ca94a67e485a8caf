"""From the samples of a cascade study to its indices."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.cascade.inputs import CascadeInputs, assumptions
from gridrisk.kinds.cascade.schemes import scheme_values
from gridrisk.kinds.cascade.stages import CASCADES, HEADLINE, worst_outcomes
from gridrisk.kinds.cascade.variables import VARIABLES
from gridrisk.kinds.spread import spread_values
from gridrisk.kinds.variables import dataset_of
from gridrisk.queries.figures import BY_BATCH, STDERR
from gridrisk_cluster.plan import Gathered, StageOutputs
from gridrisk_tasks.arrays import sum_by
from gridrisk_tasks.branching.cascades import Cascades
from gridrisk_tasks.cascades.sampler import PLAIN_SHARE
from gridrisk_tasks.cascades.tally import OUTCOME, Cells, yearly
from gridrisk_tasks.schemes.definition import MODE_LABELS
from gridrisk_tasks.status import Status

_FEW_LOSSES = 30
_CHANCES = ("initiator_loss", "initiator_spread", "exceedance", "overloaded_before", "shed_before")


def reduce(inputs: CascadeInputs, raw: Gathered) -> xr.Dataset:
    stage, network, space = raw[CASCADES], inputs.model.network, inputs.space
    cells, draws = Cells(inputs.model, space, len(inputs.schemes)), stage["draws"]
    samples, groups = int(draws.sum()), stage["groups"]
    values: dict[str, Any] = {
        "event_frequency": space.total_frequency,
        "untested_probability": inputs.untested_probability,
        "samples": samples,
        "loss_samples": int(stage["events"].sum()),
        "lost_load_mw": cells.sizes_mw,
        "cause": cells.causes,
        "mechanism": cells.mechanisms,
        "initiator": inputs.names,
        "initiator_frequency": space.frequency,
        "initiator_samples": draws,
        "branch": network.branch_labels,
        "bus": network.buses.number,
        "area": network.area_names,
        **_figures(inputs, cells, stage, samples),
        **_worst(inputs, stage),
        **_spread(inputs, stage, samples),
    }
    if inputs.schemes:
        values |= {"scheme": [each.name for each in inputs.schemes], "mode": MODE_LABELS}
    if inputs.repeats != 1:
        count, *sums = groups[groups[:, 0] > 0].T
        values |= {name + BY_BATCH: own / count for name, own in zip(HEADLINE, sums, strict=True)}
    if inputs.pilot_samples and values["risk" + STDERR] > 0:
        plain = space.total_frequency * values["squared_risk"] - values["risk"] ** 2
        values["sampling_gain"] = max(plain, 0) / (samples * values["risk" + STDERR] ** 2)
    if not values["loss_samples"] and inputs.repeats != 1:
        values["loss_frequency_bound"] = _bound(inputs, samples)
    notices = list(_notices(inputs, values))
    indices = {
        name: each for name, each in values.items() if name.removesuffix(STDERR) in VARIABLES
    }
    return dataset_of(VARIABLES, indices).assign_attrs(
        flow=inputs.options.flow,
        method=inputs.options.method,
        outage_depth=inputs.options.depth,
        rules=assumptions(inputs),
        notices=notices,
        headline=[{"variable": name, "at": {}} for name in HEADLINE],
    )


def _figures(inputs: CascadeInputs, cells: Cells, stage: StageOutputs, samples: int) -> Any:
    """Each with its error, unless nothing was left to chance."""
    space, both = inputs.space, np.array(yearly(stage["sums"], samples, inputs.repeats))
    found = {name: both[:, block] for name, block in cells.block.items()}
    found |= {name: own[:, 0] for name, own in found.items() if name in cells.totals}
    # An event that was never drawn is unknown, not harmless.
    frequency = np.where((stage["draws"] > 0) & (space.frequency > 0), space.frequency, np.nan)
    found |= {
        "expected_lost_load_mw": found["risk"] / space.total_frequency,
        "exceedance_probability": found["exceedance_frequency"] / space.total_frequency,
        "overloaded_before_probability": found["overloaded_before"] / space.total_frequency,
        "shed_before_probability": found["shed_before"] / space.total_frequency,
        "initiator_risk": np.where(
            np.isnan(frequency) & (space.frequency > 0), np.nan, found["initiator_risk"]
        ),
        "initiator_lost_load_mw": found["initiator_risk"] / frequency,
        "initiator_loss_probability": found["initiator_losses"] / frequency,
        "initiator_spread_probability": found["initiator_spreads"] / frequency,
    }
    found |= scheme_values(found) if inputs.schemes else {}
    values = {name: own[0] for name, own in found.items()}
    for name in _CHANCES:
        values[f"{name}_probability"] = np.minimum(values[f"{name}_probability"], 1)
    errors = {name + STDERR: own[1] for name, own in found.items()}
    return values if inputs.repeats == 1 else values | errors


def _worst(inputs: CascadeInputs, stage: StageOutputs) -> dict[str, Any]:
    if not len(rows := worst_outcomes(stage["worst"].reshape(-1, len(OUTCOME)))):
        return {}
    whole = dict(zip(OUTCOME, rows.T.astype(np.int64), strict=True))
    return {
        "worst": 1 + np.arange(len(rows)),
        "worst_sample": whole["number"],
        "worst_initiator": inputs.names[whole["initiator"]],
        "worst_prior_outage": [inputs.prior_name(prior) for prior in whole["prior"]],
        "worst_load_scale": inputs.space.load_scale[whole["load"]],
        "worst_lost_load_mw": rows[:, OUTCOME.index("lost_load_mw")],
        "worst_outages": whole["outages"],
        "worst_status": [Status(status).name.lower() for status in whole["status"]],
    }


def _spread(inputs: CascadeInputs, stage: StageOutputs, samples: int) -> dict[str, Any]:
    """By the estimator of the outage-log kind, with weights in cascades a year."""
    if not len(cascades := Cascades.of_rows(stage["patterns"])):
        return {}
    squared = cascades.weight_squared / samples**2 * (inputs.repeats != 1)
    yearly_cascades = replace(cascades, weight=cascades.weight / samples, weight_squared=squared)
    values = spread_values(yearly_cascades, inputs.seed)
    if inputs.repeats != 1:
        squares = cascades.outages**2 * cascades.weight_squared[cascades.entry]
        sums = np.array([cascades.stage_outages, sum_by(cascades.stage, squares, 0)])
        values["stage_outages" + STDERR] = yearly(sums, samples, None)[1][values["stage"]]
    return values


def _bound(inputs: CascadeInputs, samples: int) -> float:
    """From the fewest plain draws that any initiating event can have had for its frequency."""
    plain = inputs.repeats or samples
    chance = (1 - 0.05 ** (1 / plain)) / (PLAIN_SHARE if inputs.pilot_samples else 1)
    return inputs.space.total_frequency * min(chance, 1)


def _notices(inputs: CascadeInputs, values: dict[str, Any]) -> Iterator[str]:
    losses, samples = values["loss_samples"], values["samples"]
    if 0 < losses < min(_FEW_LOSSES, samples) and inputs.repeats != 1:
        yield (
            f"Only {losses} of {counted(samples, 'sample')} lost load, so the errors are "
            "themselves unsure. Run more."
        )
    if undrawn := int(((values["initiator_samples"] == 0) & (inputs.space.frequency > 0)).sum()):
        yield (
            f"No sample starts with {undrawn:,} of the initiating events, so their own figures "
            "are NaN. The totals are still without bias."
        )
    model = inputs.model
    chances = np.append(model.hidden_probability, model.protection.stuck_probability)
    if inputs.repeats and ((chances > 0) & (chances * inputs.repeats < 1)).any():
        yield (
            f"In {inputs.repeats:,} repeats, an event meets few of its failures of protection, so "
            'its own figures and their errors may leave them out. method = "sampling" seeks them.'
        )
    if share := values["overloaded_before_probability"]:
        rules, fate = inputs.model.rules, "The operator relieves it first"
        if not inputs.options.relieve_before:
            fate = "It may then trip, whatever the event"
        elif rules.trip_loading == 100 and rules.certain_trip_loading is None:
            fate += (
                ", but only to its rating, so the least rise in its flow trips it. For a margin, "
                "raise trip_loading or give certain_trip_loading"
            )
        yield f"In about {_per_cent(share)} of events, a branch starts overloaded. {fate}."
    if share := values["shed_before_probability"]:
        yield f"In about {_per_cent(share)} of events, load is lost beforehand. It is not counted."
    if frequency := values["diverged_frequency"]:
        fate = "load was shed until it had" if inputs.model.rules.sheds_at_collapse else ""
        fate = f"{fate} one" if fate and inputs.model.rules.is_ac else "it was blacked out"
        part = values["diverged_risk"] / values["risk"] if values["risk"] else 0
        yield (
            f"In {frequency:.3g} events a year an island had no load flow, and {fate}. They make "
            f"{_per_cent(part)} of the risk, which is the part that is least sure."
        )


def _per_cent(share: float) -> str:
    return f"{min(100 * share, 100):.3g} %"
