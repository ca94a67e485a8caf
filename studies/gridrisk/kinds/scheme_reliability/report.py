"""The report of a scheme-reliability result: its answer and its tables."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from gridrisk.kinds.scheme_reliability.report_plots import plots
from gridrisk.kinds.scheme_reliability.summary import arming, number, scope, uncertainty
from gridrisk.queries.figures import STDERR
from gridrisk.report.content import Report, Source, Table, has, tabulate

_MODELS = {
    "model": "Model",
    "failure_probability": "P(failed)",
    "integrity_level": "SIL, low demand",
    "failure_frequency": "Failures",
    "high_demand_integrity_level": "SIL, high demand",
    "mean_up_h": "Mean up",
    "mean_down_h": "Mean down",
    "mean_first_failure_h": "To first failure",
    "cut_sets": "Cut sets",
}
_MODES = {
    "event_component": "Component",
    "event_mode": "Mode",
    "event_rate_per_year": "Rate",
    "event_probability": "P(down)",
    "event_detection": "Found",
    "event_part_of": "Part of",
    "event_effect": "Alone, it fails",
}
_IMPORTANCE = {
    "model": "Model",
    "event": "Event",
    "criticality": "Criticality",
    "achievement_worth": "Achievement worth",
    "reduction_worth": "Reduction worth",
    "smallest_cut_set": "Smallest cut set",
    "birnbaum": "Birnbaum",
}
_CUT_SETS = {
    "cut_set_model": "Model",
    "cut_set_events": "Events",
    "cut_set_order": "Order",
    "cut_set_probability": "Probability",
}
_CLASSES = {
    "state_class": "Class",
    "class_probability": "Probability",
    "class_frequency": "Entries",
}
_STATES = {
    "state": "State",
    "state_has_failed": "Failed",
    "state_members": "Stands for",
    "state_probability": "Probability",
}
_RISKS = {
    "output_mw": "Output",
    "rejection_cost_without_schemes": "Without",
    "rejection_cost": "With",
    "rejection_trip_cost": "Of which trips",
}
_HAZARDS = {
    "hazard": "Hazard",
    "hazard_frequency": "Frequency",
    "hazard_likelihood": "Likelihood",
    "hazard_consequence": "Consequence",
    "hazard_level": "Level",
    "hazard_cost": "Risk",
}
_EQUIPMENT = {
    "equipment": "Equipment",
    "equipment_role": "Role",
    "equipment_state": "State",
    "equipment_state_probability": "Probability",
}
_MOST_TOLD = 3


def report(source: Source) -> Report:
    result = source.result.compute()
    drawn, tables = list(plots(result)), [table for table in _tables(result) if len(table.rows)]
    if source.is_point:
        return Report(answer=[], plots=drawn, tables=tables)
    assumed = (
        "Components fail independently but for their common causes. An integrity level is that of "
        "the probability or rate alone; IEC 61508 also makes demands of the architecture."
    )
    return Report(
        answer=list(_answer(result)), plots=drawn, tables=tables, scope=[scope(result), assumed]
    )


def _answer(result: xr.Dataset) -> Iterator[str]:
    named = [each for each in result.attrs["headline"] if each["variable"] == "failure_probability"]
    for own in (result.sel(each["at"]) for each in named):
        level = float(own.integrity_level)
        told = (
            f"{own.model.item()} is failed with a probability of {number(own.failure_probability)}"
        )
        met = f"SIL {level:.0f}" if level else "no integrity level"
        told += "." if np.isnan(level) else f", which meets {met} in low demand."
        if has(own, "criticality") and own.criticality.max() > 0:
            worst = own.isel(event=np.nanargmax(own.criticality.values))
            share = 100 * float(worst.criticality)
            told += (
                f" A perfect {worst.event.item()} would remove {share:.0f} % of that probability."
            )
        if own.failure_frequency > 1:
            told += f" It fails {number(own.failure_frequency)} times a year."
        elif own.failure_frequency > 0:
            told += f" It fails once in {number(1 / own.failure_frequency)} years."
        yield told
    if has(result, "samples"):
        yield uncertainty(result)
    if has(result, "output_mw"):
        yield arming(result)
    for dim in (dim for dim in ("hazard", "equipment") if has(result, dim)):
        for own in (result.isel({dim: at}) for at in range(result.sizes[dim])[:_MOST_TOLD]):
            yield (
                f"The risk of \u201c{own.hazard.item()}\u201d is {own.hazard_level.item()}, at "
                f"{number(own.hazard_frequency)} a year."
                if dim == "hazard"
                else f"{own.equipment.item()} is out with a probability of "
                f"{number(own.equipment_unavailability)}, against "
                f"{number(own.equipment_own_unavailability)} by its own faults alone."
            )


def _crossed(result: xr.Dataset, name: str, title: str, headings: dict[str, str]) -> Table:
    """Variables on several dimensions, with a row wherever the last of them has a value."""
    *_, last = (each for each in headings if each not in result.dims)
    flat = xr.Dataset()
    if has(result, last):
        is_held = result[last].notnull().values.ravel()
        for each in (n for own in headings for n in (own, own + STDERR) if n in result.variables):
            spread = result[each].variable.set_dims(dict(result[last].sizes))
            flat[each] = ("row", spread.values.ravel()[is_held], spread.attrs)
    return tabulate(flat, name, title, headings)


def _tables(result: xr.Dataset) -> Iterator[Table]:
    yield tabulate(result, "models", "How often each model fails", _MODELS)
    yield from _uncertainty_tables(result)
    table = _crossed(result, "importance", "The importance of each event", _IMPORTANCE)
    if "criticality" in table.rows:
        order = np.lexsort((-table.rows.criticality, table.rows.model.factorize()[0]))
        table = replace(table, rows=table.rows.iloc[order].reset_index(drop=True))
    yield table
    yield tabulate(result, "cut_sets", "The likeliest minimal cut sets", _CUT_SETS)
    yield tabulate(result, "failure_modes", "Failure modes and effects", _MODES, most_shown=60)
    yield tabulate(result, "classes", "Classes of states", _CLASSES)
    yield tabulate(result, "states", "States", _STATES, most_shown=30)
    if has(result, "output_mw"):
        title = "Risk with and without generation rejection, from the highest output"
        yield tabulate(result, "rejection", title, _RISKS, ["output_mw"])
    yield tabulate(result, "hazards", "Hazards", _HAZARDS)
    yield _crossed(result, "equipment", "The states of equipment under the scheme", _EQUIPMENT)


def _uncertainty_tables(result: xr.Dataset) -> Iterator[Table]:
    if not has(result, "samples"):
        return
    title = "The failure probability, over the uncertain rates"
    headings = {
        "model": "Model",
        "mean_failure_probability": "Mean",
        "quantile": "Share of samples",
    }
    yield _crossed(
        result, "uncertainty", title, headings | {"failure_probability_quantile": "Under"}
    )
    headings = {"model": "Model", "level": "SIL", "level_probability": "Probability"}
    yield _crossed(result, "levels", "The probability that each integrity level is met", headings)
