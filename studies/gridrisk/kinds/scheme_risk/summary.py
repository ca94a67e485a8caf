"""A scheme-risk result in the terminal."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.scheme_risk.rules import table_header
from gridrisk.report.content import has
from gridrisk.report.summary import Summary, SummaryTable, figure, shown
from gridrisk_tasks.schemes.definition import MODE_LABELS, MODE_PHRASES

TOTALS = {
    "insecure_frequency": "Insecure events",
    "eue": "Unserved energy, MWh",
    "tripped_generation": "Generation tripped, MW",
    "cost": "Cost",
}
_MOST_ROWS, _MOST_STEPS, _SURE = 8, 16, 2


def summarise(result: xr.Dataset) -> Summary:
    return [
        "\n".join(scope(result)),
        _totals(result),
        _outcomes(result),
        *_modes(result),
        *_interactions(result),
        *_logic(result),
    ]


def scope(result: xr.Dataset) -> Iterator[str]:
    told = (
        f"{counted(result.sizes['scheme'], 'scheme')}, "
        f"{counted(result.sizes['initiator'], 'initiating event')}. "
        f"{counted(int(result.samples), 'condition')}, after a survey of "
        f"{int(result.survey_samples):,}. The effective sample size is "
        f"{float(result.effective_samples):,.0f}"
    )
    if has(result, "sampling_gain"):
        told += (
            f", and for the cost each is worth {figure(float(result.sampling_gain), 2)} plain ones"
        )
    yield f"{told}."
    yield " ".join(result.attrs["rules"])


def findings(result: xr.Dataset) -> Iterator[str]:
    yield (
        f"With the schemes, {shown(result, 'insecure_frequency')} events a year leave the grid "
        f"insecure, and the risk costs {shown(result, 'cost')} a year. With none, it is "
        f"{shown(result, 'insecure_frequency_without_schemes')} events and "
        f"{shown(result, 'cost_without_schemes')}."
    )
    if faults := [
        each for each in ranked_modes(result) if each.mode != "works" and each.scheme_mode_cost > 0
    ]:
        worst = faults[0]
        yield (
            f"The costliest failure is that {_behaviour(worst)}: "
            f"{shown(worst, 'scheme_mode_frequency')} times a year, for "
            f"{shown(worst, 'scheme_mode_cost')}."
        )
    if has(result, "interaction_frequency"):
        worst = result.isel(interaction=0)
        yield (
            f"Of {counted(result.sizes['interaction'], 'interaction')}, the first is "
            f'"{worst.interaction.item()}": {shown(worst, "interaction_frequency")} times a year, '
            f"of which {shown(worst, 'interaction_harmful_frequency')} make things worse."
        )
    elif result.sizes["scheme"] > 1:
        yield "No scheme was seen to bear on another."
    if has(result, "logic_gain"):
        better = [str(each) for each in result.scheme.values[_is_better(result)]]
        yield (
            f"On fresh conditions, learnt rules score clearly better for: {', '.join(better)}."
            if better
            else "On fresh conditions, no learnt rules score clearly better than the present ones."
        )


def _behaviour(at: xr.Dataset) -> str:
    return f"{at.scheme.item()} {MODE_PHRASES[MODE_LABELS.index(at.mode.item())]}"


def _is_better(result: xr.Dataset) -> np.ndarray:
    return (result.logic_gain > _SURE * result.logic_gain_stderr + 1e-12).values


def ranked_modes(result: xr.Dataset) -> list[xr.Dataset]:
    """Each scheme in each mode that came about, the costliest first."""
    own = result[[name for name in result.data_vars if str(name).startswith("scheme_mode_")]].load()
    found = [
        own.isel(scheme=s, mode=m) for s, m in np.argwhere(own.scheme_mode_frequency.values > 0)
    ]
    return sorted(found, key=lambda each: -float(each.scheme_mode_cost))


def _totals(result: xr.Dataset) -> SummaryTable:
    rows = [
        [
            heading,
            *(shown(result, name + side) for side in ("_without_schemes", "", "_saved_by_schemes")),
        ]
        for name, heading in TOTALS.items()
    ]
    return SummaryTable(
        title="In a year", headers=["", "No scheme", "With them", "Saved"], rows=rows
    )


def _outcomes(result: xr.Dataset) -> SummaryTable:
    outcomes = result.outcome.values[:-1].tolist()
    own = result[["scheme_outcome_frequency", "scheme_outcome_frequency_stderr"]].load()
    rows = [
        [
            name,
            figure(100 * float(result.scheme_armed_probability[at])),
            *(shown(own.sel(scheme=name, outcome=o), "scheme_outcome_frequency") for o in outcomes),
        ]
        for at, name in enumerate(result.scheme.values.tolist())
    ]
    if len(rows) > 1:
        together = (shown(result.sel(outcome=each), "outcome_frequency") for each in outcomes)
        rows.append(["All as one", "", *together])
    headers = ["Scheme", "Armed, %", *(each.capitalize() for each in outcomes)]
    return SummaryTable(title="Outcomes in a year", headers=headers, rows=rows)


def _modes(result: xr.Dataset) -> list[SummaryTable]:
    measures = ("frequency", "eue", "tripped_generation", "cost")
    ranked, title = ranked_modes(result), "Risk by mode, in a year"
    title += f": the {_MOST_ROWS} costliest of {len(ranked)}" * (len(ranked) > _MOST_ROWS)
    rows = [
        [_behaviour(each), *(shown(each, f"scheme_mode_{m}") for m in measures)]
        for each in ranked[:_MOST_ROWS]
    ]
    if result.uncalled_cost > 0:
        rows.append(["none is called", *(shown(result, f"uncalled_{m}") for m in measures)])
    headers = ["Mode", "A year", "Unserved, MWh", "Tripped, MW", "Cost"]
    return [SummaryTable(title=title, headers=headers, rows=rows)] if rows else []


def _interactions(result: xr.Dataset) -> Summary:
    if not has(result, "interaction_frequency"):
        return ["No scheme was seen to bear on another."] * (result.sizes["scheme"] > 1)
    columns = ("frequency", "probability", "harmful_frequency", "added_cost")
    labels = result.interaction.values.tolist()
    rows = [
        [label, *(shown(result.sel(interaction=label), f"interaction_{name}") for name in columns)]
        for label in labels[:_MOST_ROWS]
    ]
    is_own = result.step_interaction.values == labels[0]
    steps = zip(result.step_time_s.values[is_own], result.step_event.values[is_own], strict=True)
    chain = [(f"{time_s:g}", str(event)) for time_s, event in steps]
    if len(chain) > _MOST_STEPS + 2:
        chain[_MOST_STEPS:-1] = [("", "...")]
    headers = ["", "A year", "Probability", "Harmful, a year", "Cost added"]
    title = f"An example of the first, in sample {int(result.interaction_sample[0])}"
    return [
        SummaryTable(title="Interactions", headers=headers, rows=rows),
        SummaryTable(title=title, headers=["s", "Event"], rows=chain, text_columns=(1,)),
    ]


def _logic(result: xr.Dataset) -> Summary:
    if not has(result, "logic_gain"):
        return []
    own = result[[name for name in result.data_vars if str(name).startswith("logic_")]].load()
    columns = ("hit_frequency", "miss_frequency", "false_alarm_frequency", "score")
    names = own.scheme.values.tolist()
    rows = [
        [name, logic, *(shown(own.sel(scheme=name, logic=logic), f"logic_{c}") for c in columns)]
        for name in names
        for logic in own.logic.values.tolist()
    ]
    title = (
        f"Arming logic, in calls a year, on {int(result.fresh_samples):,} fresh conditions. The "
        f"score is the false alarms and {result.attrs['miss_cost']:g} times the misses."
    )
    headers = ["Scheme", "Logic", "Hits", "Misses", "False alarms", "Score"]
    lines = []
    for name, is_better in zip(names, _is_better(own), strict=True):
        doubt = "" if is_better else "  # not clearly better than the present rules"
        rules = own.logic_rules.sel(scheme=name, logic="learnt").item().split("\n")
        lines += [table_header(name) + doubt, *rules]
    # A table, since a paragraph would be wrapped and could not be pasted.
    return [
        SummaryTable(title=title, headers=headers, rows=rows, text_columns=(0, 1)),
        SummaryTable(
            title="Learnt rules, to take the place of these keys in the study file",
            headers=lines[:1],
            rows=[[line] for line in lines[1:]],
        ),
    ]
