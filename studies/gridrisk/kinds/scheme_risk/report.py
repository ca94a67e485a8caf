"""The report of a scheme-risk result: its answer, its plots and its tables."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from gridrisk.kinds.scheme_risk.boundary_plot import boundary_plot
from gridrisk.kinds.scheme_risk.interaction_plot import interaction_plot
from gridrisk.kinds.scheme_risk.summary import TOTALS, findings, scope
from gridrisk.queries.figures import STDERR
from gridrisk.report.charts import ranking
from gridrisk.report.content import Report, Source, Table, has, tabulate

_MEASURES = {
    "frequency": "Events",
    "insecure_frequency": "Insecure",
    "eue": "Unserved",
    "tripped_generation": "Tripped",
    "cost": "Cost",
}
_INITIATORS = {
    "initiator": "Event",
    "initiator_frequency": "Frequency",
    "initiator_insecure_frequency_without_schemes": "Insecure, no scheme",
    "initiator_insecure_frequency": "Insecure, with them",
    "initiator_cost_without_schemes": "Cost, no scheme",
    "initiator_cost": "Cost, with them",
}
_INTERACTIONS = {
    "interaction": "Interaction",
    "interaction_frequency": "Frequency",
    "interaction_probability": "Probability, given the first",
    "interaction_harmful_frequency": "Harmful",
    "interaction_added_cost": "Cost added",
    "interaction_initiator": "Example's event",
    "interaction_sample": "Example's sample",
}
_SCORES = {
    "logic_hit_frequency": "Needed, secured",
    "logic_miss_frequency": "Needed, missed",
    "logic_false_alarm_frequency": "Not needed, acts",
    "logic_quiet_frequency": "Not needed, quiet",
    "logic_hopeless_frequency": "Beyond its help",
    "logic_action_size": "Its actions",
    "logic_score": "Score",
}
_LIMITS = {
    "limit": "Limit",
    "limit_frequency_without_schemes": "No scheme",
    "limit_frequency": "With them",
}
_SCHEMES = {"scheme": "Scheme", "scheme_group": "Group", "scheme_armed_probability": "Armed"}


def report(source: Source) -> Report:
    result = source.result
    tables = {table.name: table for table in _tables(result)}
    plots = [
        *boundary_plot(result),
        *ranking(
            tables["modes"],
            "scheme_mode_cost",
            "modes",
            "Risk by failure mode",
            "An event's whole cost goes to the first scheme that went wrong in it, or else to the "
            "first that worked.",
        ),
        *interaction_plot(result),
    ]
    if source.is_point:
        return Report(answer=[], plots=plots, tables=[*tables.values()])
    answer, assumed = [*findings(result)], [*scope(result)]
    return Report(answer=answer, plots=plots, tables=[*tables.values()], scope=assumed)


def _tables(result: xr.Dataset) -> Iterator[Table]:
    def measures(prefix: str) -> dict[str, str]:
        return {f"{prefix}_{name}": heading for name, heading in _MEASURES.items()}

    totals = {name: heading.partition(",")[0] for name, heading in TOTALS.items()}
    yield tabulate(_sides(result), "system", "A year", {"schemes": "Schemes", **totals})
    yield _by_scheme(
        result, "modes", "Risk by failure mode", "mode", measures("scheme_mode"), "scheme_mode_cost"
    )
    overall = {"outcome": "Outcome", **measures("outcome")}
    yield tabulate(result, "outcomes", "Outcomes of all schemes as one", overall)
    own = measures("scheme_outcome")
    yield _by_scheme(result, "scheme_outcomes", "Outcomes of each scheme", "outcome", own)
    if has(result, "interaction_frequency"):
        seen = result.isel(interaction=result.interaction_frequency.notnull().values)
        yield tabulate(seen, "interactions", "Interactions", _INTERACTIONS)
        steps = result.isel(step=result.step_time_s.notnull().values)
        chain = {"step_interaction": "Interaction", "step_time_s": "Time", "step_event": "Event"}
        first = int((steps.step_interaction == steps.step_interaction[0]).sum())
        yield tabulate(steps, "chains", "An example chain of events", chain, (), first)
    if has(result, "logic_gain"):
        yield _rules(result)
        yield _by_scheme(result, "scores", "Each logic on fresh conditions", "logic", _SCORES)
    yield tabulate(result, "schemes", "Schemes", _SCHEMES)
    ranks = ["initiator_cost", "initiator_cost_without_schemes"]
    yield tabulate(result, "initiators", "Initiating events, by cost", _INITIATORS, ranks, 15)
    if result.attrs.get("flow") != "dc":
        yield tabulate(result, "limits", "Events that break each limit", _LIMITS)


def _rules(result: xr.Dataset) -> Table:
    """A cell for each key, since a page or a CSV file joins a cell's lines, which TOML forbids."""
    beside = result[["scheme", "logic_gain", "logic_gain" + STDERR]]
    headings = {"scheme": "Scheme"}
    for at, key in enumerate(("armed", "actions")):
        for logic in result.logic.values.tolist():
            texts = result.logic_rules.sel(logic=logic).values
            own = [" ".join(str(each).partition("\n")[2 * at].split()) for each in texts]
            beside[f"{logic}_{key}"] = ("scheme", np.array(own, dtype=object))
            headings[f"{logic}_{key}"] = f"{logic.capitalize()} {('arming', 'actions')[at]}"
    headings["logic_gain"] = "Score gained"
    return tabulate(beside, "rules", "Learnt rules beside the present ones", headings)


def _sides(result: xr.Dataset) -> xr.Dataset:
    sides = {"None": "_without_schemes", "As they are": "", "Saved": "_saved_by_schemes"}
    found = xr.Dataset({"schemes": ("schemes", list(sides))})
    for name in TOTALS:
        for error in ("", STDERR):
            values = [float(result[name + side + error]) for side in sides.values()]
            found[name + error] = ("schemes", values, {"units": result[name].attrs["units"]})
    return found


def _by_scheme(
    result: xr.Dataset, name: str, title: str, dim: str, headings: Mapping[str, str], *rank: str
) -> Table:
    """A row for each scheme and label that has any figure."""
    labels = [f"{scheme}: {own}" for scheme in result.scheme.values for own in result[dim].values]
    flat = xr.Dataset({f"scheme_and_{dim}": ("row", np.array(labels, dtype=object))})
    for each in (variable + error for variable in headings for error in ("", STDERR)):
        flat[each] = ("row", result[each].values.ravel(), result[each].attrs)
    table = tabulate(flat, name, title, {f"scheme_and_{dim}": f"Scheme: {dim}", **headings}, rank)
    is_seen = (table.rows[list(headings)] > 0).any(axis=1)
    return replace(table, rows=table.rows[is_seen].reset_index(drop=True), most_shown=40)
