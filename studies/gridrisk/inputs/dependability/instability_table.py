"""The user's table of the chance of instability, by output, fault type and circuit."""

from collections import defaultdict

import numpy as np

from gridrisk.errors import InputError, suggest
from gridrisk.inputs.dependability.risk_options import RejectionOptions
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, Row, read_table
from gridrisk_tasks.arrays import Floats

_AFTER_TRIP = "probability_after_trip"
_COLUMNS = (
    Column("output_mw", Holds.AMOUNT, ("output", "mw", "plant output mw"), required=True),
    Column("fault_type", Holds.NAME, ("fault",), required=True),
    Column("circuit", Holds.NAME, ("line",)),
    Column("probability", Holds.FRACTION, ("instability probability",), required=True),
    Column(_AFTER_TRIP, Holds.FRACTION),
)


def read_instability(
    options: RejectionOptions, circuits: list[str], outputs_mw: Floats, reading: Reading
) -> tuple[Floats, list[Floats]]:
    """The outputs that the table covers, and its curve for each circuit and fault type.

    A row with no circuit holds for those that have no rows of their own for that fault type.
    """
    assert options.instability
    findings, file = reading.findings, options.instability.file
    rows = read_table(options.instability, _COLUMNS, reading)
    findings.stop_at_problems()
    by_curve = _curves(rows, options, reading)
    curves = []
    for circuit in circuits:
        for fault in options.fault_shares:
            curve = by_curve.get((circuit, fault)) or by_curve.get((None, fault), {})
            if len(curve) < 2:
                findings.problem(file, f"{fault} faults on {circuit} need two outputs or more.")
            curves.append([curve[output].values for output in sorted(curve)])
    findings.stop_at_problems()
    low = max(curve[0]["output_mw"] for curve in curves)
    high = min(options.capacity_mw, *(curve[-1]["output_mw"] for curve in curves))
    is_covered = (low <= outputs_mw) & (outputs_mw <= high)
    if low >= high or (options.outputs_mw and not is_covered.all()):
        raise InputError(
            f"{file}: for some fault it starts only at {low:g} MW, or ends at {high:g} MW. Add "
            "rows, since it is never extrapolated."
        )
    if high < options.capacity_mw:
        findings.warning(f"{file} ends at {high:g} MW, so no higher output is assessed.")
    if not options.outputs_mw:
        corners = [row["output_mw"] for curve in curves for row in curve]
        outputs_mw = np.unique(np.clip([*outputs_mw.round(9), *corners], low, high))
    names = ("output_mw", "probability", _AFTER_TRIP)
    return outputs_mw, [
        np.array([[row.get(n, 0.0) for row in own] for n in names]) for own in curves
    ]


def _curves(
    rows: list[Row], options: RejectionOptions, reading: Reading
) -> dict[tuple[str | None, str], dict[float, Row]]:
    curves: dict[tuple[str | None, str], dict[float, Row]] = defaultdict(dict)
    has_after_trip = any(_AFTER_TRIP in row.values for row in rows)
    for row in rows:
        for column, known in (("circuit", options.circuits), ("fault_type", options.fault_shares)):
            if (name := row.values.get(column)) and name not in known:
                told = f"the study has no {column} {name}. {suggest(name, known)}"
                reading.findings.problem(row.place, told)
        if has_after_trip and _AFTER_TRIP not in row.values:
            reading.findings.problem(row.place, f"{_AFTER_TRIP} is empty. Give it in every row.")
        curve = curves[row.values.get("circuit"), row.values["fault_type"]]
        if (first := curve.setdefault(row.values["output_mw"], row)) is not row:
            reading.findings.problem(row.place, f"row {first.number} is for the same case.")
    return curves
