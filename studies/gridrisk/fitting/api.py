"""`gridrisk.fit`."""

import math
from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.errors import Findings, InputError, suggest
from gridrisk.fitting.events import Moment, Record, Watch, read_records
from gridrisk.fitting.fitted import FittedProcess, FittedProcesses
from gridrisk.inputs.files import Files
from gridrisk.inputs.objects import as_files
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.study_file import StudyFile
from gridrisk.inputs.validation import validate
from gridrisk.kinds.protection.timing import read_process
from gridrisk.options import TableSource
from gridrisk_tasks.protection.fitting import (
    PROCESSES,
    RENEWALS,
    SIGNIFICANCE,
    WORTH_A_PARAMETER,
    Fit,
    choose,
    fit_process,
)
from gridrisk_tasks.protection.trend import LEAST_EVENTS, History, trend_of

_DIGITS, _MOST_UNITS, _OLDEST_YEARS = 5, 10_000_000, 200


def fit(
    events: Any,
    *,
    start: Moment = None,
    end: Moment = None,
    units: int | None = None,
    age_years: float = 0.0,
    process: str | None = None,
    component: str | None = None,
    table: Mapping[str, Any] | None = None,
) -> FittedProcesses:
    """Fit a point process to event times, and test them for a trend.

    `events` is a table's file, a DataFrame, or a sequence of dates or of years from the start.
    `units` that are alike were watched from `start` to `end`, and were `age_years` old at the
    start. `process` overrules the choice, and `component` heads the text. `table` holds the keys
    that say how to read a table, such as `sheet` and `columns`. Raises `InputError`.
    """
    if process is not None and process not in PROCESSES:
        raise InputError(f"--process {process}: it cannot be fitted. {suggest(process, PROCESSES)}")
    if units is not None and not (1 <= units <= _MOST_UNITS and units == int(units)):
        raise InputError(f"--units is {units}, but must be a count from 1 to {_MOST_UNITS:,}.")
    if not 0 <= age_years <= _OLDEST_YEARS:
        raise InputError(f"--age-years is {age_years}, but must be from 0 to {_OLDEST_YEARS}.")
    source, reading = _source(events, table or {})
    watch = Watch(start=start, end=end, units=units and int(units), age_years=age_years)
    records, findings, found = read_records(source, watch, reading), reading.findings, []
    if component is not None and records[0].component is not None:
        raise InputError("--component: the table names its components. Leave it out.")
    if units and len({record.component for record in records}) > 1:
        findings.notice(f"Each component is taken to have {units} units. If not, fit them apart.")
    # A mode's heading needs some name.
    stand_in = "NAME" if isinstance(events, pd.DataFrame) else Path(source.file).stem
    for record in records:
        name = record.component or component or (record.mode and stand_in)
        with findings.collecting():
            found.append(_fitted(record, name, process, findings))
    findings.stop_at_problems()
    return FittedProcesses(tuple(found), tuple(dict.fromkeys(findings.notices)))


def _source(events: Any, table: Mapping[str, Any]) -> tuple[TableSource, Reading]:
    if not isinstance(events, str | PathLike | pd.DataFrame):
        if not pd.api.types.is_list_like(events, allow_sets=False) or isinstance(events, Mapping):
            raise InputError(
                f"events is {events!r:.40}, but must be a table's file, a DataFrame, or a sequence "
                "of dates or of years from the start."
            )
        times = pd.Series(list(events))
        if times.isna().any():
            raise InputError(f"events[{times.isna().argmax()}] has no time. Give one, or drop it.")
        events = times.to_frame("years" if times.dtype.kind in "fiu" else "time")
    named, contents = as_files({"events": events})
    given = named["events"]
    keys = given if isinstance(given, dict) else {"file": fspath(given)}
    study, findings = StudyFile(name="The table's options", data={**keys, **table}), Findings()
    source = validate(TableSource, study, findings)
    findings.stop_at_problems()
    return source, Reading(study=study, files=Files(".", contents), findings=findings)


def _fitted(
    record: Record, component: str | None, process: str | None, findings: Findings
) -> FittedProcess:
    history, events = record.history, len(record.history.all_times)
    who = ".".join(filter(None, (component, record.mode))) or "The record"
    fits = {
        name: found
        for name in PROCESSES
        # A life that the units could hardly have outlived at the start would fit by a quirk.
        if (found := fit_process(history, name))
        and _can_run(_keys(found, None) | {"age_years": history.age_years})
    }
    trend = trend_of(history)
    if (process or "poisson") not in fits:
        raise InputError(_why_not(who, [process or "poisson"], history))
    chosen = fits[process] if process else choose(fits, trend, history.units)
    if events >= LEAST_EVENTS and (lacking := [name for name in PROCESSES if name not in fits]):
        for alike in ([n for n in lacking if (n in RENEWALS) == own] for own in (False, True)):
            if alike:
                findings.notice(_why_not(who, alike, history))
    has_trend = trend is not None and trend.p_value < SIGNIFICANCE
    is_steady = chosen.process == "poisson" or (chosen.process in RENEWALS and history.units == 1)
    if has_trend and is_steady:
        findings.warning(f"{who} shows a trend, which a {chosen.process} process does not have.")
    ageing = fits.get("power_law", chosen)
    if not process and ageing.log_likelihood > chosen.log_likelihood + WORTH_A_PARAMETER:
        findings.notice(f"{who} shows no sure trend, but is likelier under --process power_law.")
    if not _can_run(keys := _keys(chosen, history)):
        keys = _keys(chosen, None)
        findings.warning(f"{who} has been quiet for longer than its process makes likely.")
    repair_keys, repair_errors = _repair(record.repairs_h)
    return FittedProcess(
        component=component,
        mode=record.mode,
        keys=keys | repair_keys,
        errors=chosen.errors | repair_errors,
        trend=trend,
        log_likelihoods={name: each.log_likelihood for name, each in fits.items()},
        events=events,
        units=history.units,
        years=history.years,
    )


def _why_not(who: str, processes: list[str], history: History) -> str:
    reason = "Its likelihood has no peak among the values that a study takes."
    if processes != ["poisson"] and len(history.all_times) < LEAST_EVENTS:
        reason = f"That needs {LEAST_EVENTS} events."
    elif processes[0] in RENEWALS and history.is_pooled:
        reason = "A renewal process needs a column that names the unit of each event."
    elif processes[0] in RENEWALS and history.lives()[0].min() <= 0:
        reason = "A renewal process cannot have two events at one time."
    return f"{who} fits no {' or '.join(processes)} process. {reason}"


def _keys(found: Fit, history: History | None) -> dict[str, Any]:
    """With a history, they go on from where it ends."""
    numbers = dict(found.parameters)
    if history and found.process == "power_law":
        numbers["age_years"] = history.age_years + history.years
    elif history and found.process != "poisson" and history.units == 1:
        numbers["age_years"] = history.lives()[1][0]
    return {"process": found.process} | {key: _rounded(x) for key, x in numbers.items()}


def _can_run(keys: dict[str, Any]) -> bool:
    try:
        read_process(keys, "", years=1e-3)
    except InputError:
        return False
    return True


def _repair(hours: list[float]) -> tuple[dict[str, Any], dict[str, float]]:
    """A lognormal duration with the same mean and deviation."""
    if not hours:
        return {}, {}
    mean = float(np.mean(hours))
    keys: dict[str, Any] = {"repair_h": _rounded(mean)}
    if len(hours) < LEAST_EVENTS or (deviation := np.std(hours, ddof=1)) <= 1e-3 * mean:
        return keys, {}
    keys |= {"repair_distribution": "lognormal", "repair_spread": _rounded(deviation / mean)}
    return keys, {"repair_h": deviation / math.sqrt(len(hours))}


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
