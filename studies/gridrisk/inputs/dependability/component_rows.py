"""What the table and the study file say of each failure mode, the second laid over the first."""

from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from gridrisk.inputs.components.lookalikes import refuse_lookalikes
from gridrisk.inputs.dependability.options import FailureOptions, SchemeTables
from gridrisk.inputs.rate_columns import REPAIR_H
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, read_table
from gridrisk.options import TableSource

SIZES = ("probability", "rate_per_year", "rate_per_h", "mttf_h", "beta")
"""The ways to say how often something fails, of which each mode has one."""
_TESTS = ("test interval", "proof test interval", "proof test", "test period")
_UNCLEAR = Column(
    "unclear",
    Holds.NAME,
    (
        "coverage",
        *(
            f"{test} {unit}"
            for test in _TESTS
            for unit in ("", "years", "yr", "y", "months", "days")
        ),
    ),
)
"""Headers that must not be passed over, since hidden failures would then count as detected."""
_COLUMNS = (
    Column("component", Holds.NAME, ("name", "event", "basic event"), required=True),
    Column("mode", Holds.NAME, ("failure mode",)),
    Column("probability", Holds.FRACTION, ("pfd", "failure probability")),
    Column("rate_per_year", Holds.AMOUNT, ("failures per year", "failures/year", "rate/year")),
    Column("rate_per_h", Holds.AMOUNT, ("rate per hour", "failures per hour")),
    Column("mttf_h", Holds.AMOUNT, ("mttf hours", "mttf hr")),
    Column("beta", Holds.FRACTION, ("beta factor",)),
    REPAIR_H,
    Column("detected_share", Holds.FRACTION, ("diagnostic coverage", "dc")),
    Column(
        "test_interval_h",
        Holds.AMOUNT,
        tuple(f"{test} {unit}" for test in _TESTS for unit in ("h", "hr", "hrs", "hours")),
    ),
    Column("first_test_h", Holds.AMOUNT),
    Column("error_factor", Holds.AMOUNT, ("ef",)),
    Column("uncertainty_group", Holds.NAME),
    _UNCLEAR,
)
_BLANKS = ("-", "\u2013", "\u2014", "n/a", "na", "none")


@dataclass
class Given:
    place: str
    values: dict[str, Any]
    is_refused: bool = False

    def lay_over(self, values: dict[str, Any]) -> None:
        replaced = SIZES if values.keys() & set(SIZES) else ()
        self.values = {k: v for k, v in self.values.items() if k not in replaced} | values


def read_components(options: SchemeTables, reading: Reading) -> dict[str, dict[str, Given]]:
    """By component and mode. The mode of a component that has none is empty text."""
    found = _rows(options.component_table, reading) if options.component_table else {}
    for name, component in options.components.items():
        key, modes = f"components.{name}", found.setdefault(name, {})
        shared = component.model_dump(exclude={"modes"}, exclude_none=True)
        for mode in component.modes or ([] if modes else [""]):
            own, data = (f"{key}.modes.{mode}", component.modes[mode]) if mode else (key, component)
            # By its first key, since one written as `name.key = ...` has no line of its own.
            place = reading.study.place(
                ".".join([own, *list(data.model_dump(exclude_defaults=True))[:1]])
            )
            modes.setdefault(mode, Given(place, {}))
        if any(modes) and (sizes := [size for size in SIZES if size in shared]):
            told = f"{name} has modes. Move its {sizes[0]} to them."
            reading.findings.problem(reading.study.place(key), told)
        for mode, given in modes.items():
            given.lay_over(shared)
            if mode in component.modes:
                given.lay_over(component.modes[mode].model_dump(exclude_none=True))
    return found


def _rows(source: TableSource, reading: Reading) -> dict[str, dict[str, Given]]:
    found: dict[str, dict[str, Given]] = {}
    findings, rows = reading.findings, read_table(source, _COLUMNS, reading)
    if any(_UNCLEAR.name in row.values for row in rows):
        findings.problem(
            rows[0].file,
            "a column of test intervals is not headed as hours, or one is headed only `coverage`. "
            "Head them test_interval_h, in hours, and detected_share.",
        )
    rows = [row for row in rows if "component" in row.values]
    refuse_lookalikes(((row.values["component"], row.place) for row in rows), findings)
    for row in rows:
        values = {k: v for k, v in row.values.items() if k != _UNCLEAR.name}
        component = values.pop("component")
        values = {k: v for k, v in values.items() if str(v).casefold() not in _BLANKS}
        mode, given = values.pop("mode", ""), Given(row.place, values, bool(row.refused))
        try:
            FailureOptions(**values)
        except ValidationError as failure:
            given.is_refused = True
            for error in failure.errors():
                must = error["msg"].replace("Input should", "must")
                told = f"{error['loc'][0]} is {error['input']:g}, but {must}, or be left empty."
                findings.problem(row.place, told)
        if (first := found.setdefault(component, {}).setdefault(mode, given)) is not given:
            findings.problem(row.place, f"{component} already has this row's mode ({first.place}).")
    return found
