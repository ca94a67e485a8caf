"""The failure modes of components, from their table and from the study file."""

from dataclasses import dataclass, field, replace
from typing import Any, get_args

from pydantic import ValidationError

from gridrisk.errors import InputError, suggest
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, Row, read_table
from gridrisk.inputs.table.columns import plain_header
from gridrisk.kinds.protection.options import FailureOptions, ProcessName, ProtectionStudy
from gridrisk.kinds.protection.timing import PROCESS_KEYS, read_duration, read_process
from gridrisk_tasks.dependability.logic import Logic
from gridrisk_tasks.protection.distributions import FAMILIES
from gridrisk_tasks.protection.processes import PowerLaw
from gridrisk_tasks.protection.scheme import MODES, Failure, Mode

COMPONENT = Column("component", Holds.NAME, ("device", "equipment"), required=True)
MODE = Column("mode", Holds.NAME, ("failure mode",), required=True)
REPAIR = Column("repair_h", Holds.AMOUNT, ("mttr_h", "repair hours", "repair time h"))
_COLUMNS = (
    *(COMPONENT, MODE, REPAIR),
    Column("rate_per_year", Holds.AMOUNT, ("failures per year", "failure rate per year")),
    *(Column(name, Holds.NAME) for name in ("process", "repair_distribution")),
    *(Column(name, Holds.AMOUNT) for name in (*PROCESS_KEYS[2:], "repair_spread")),
)
_SHORT_MODES = dict(zip(("knd", "fto", "ftc", "fo", "fc"), MODES, strict=True))
_WORDS = {"mode": MODES, "process": get_args(ProcessName), "repair_distribution": FAMILIES}
_SIZES = ("rate_per_year", "rate_per_h", "mttf_h", "mean_years", "scale_years")


@dataclass
class Written:
    place: str
    keys: dict[str, Any] = field(default_factory=dict)


Components = dict[str, dict[Mode, Written]]


def read_components(study: ProtectionStudy, reading: Reading) -> Components:
    """A mode's keys in the study file come first, then its component's, then its row's."""
    components = _from_table(study, reading)
    for name, own in study.components.items():
        modes, key = components.setdefault(name, {}), f"components.{name}"
        shared = own.model_dump(exclude={"modes", "beta"}, exclude_none=True)
        by_mode: dict[Any, dict[str, Any]] = own.modes.model_dump(exclude_none=True)
        if own.beta is not None:
            if modes or by_mode or shared.keys() & set(PROCESS_KEYS):
                reading.refuse_option(key, "has beta and failure data of its own. Keep one.")
            continue
        if not (modes or by_mode):
            modes["knocked_down"] = Written(reading.study.place(key))
        elif sizes := [size for size in _SIZES if size in shared]:
            reading.refuse_option(f"{key}.{sizes[0]}", "stands beside modes. Give each its own.")
            continue
        for mode in by_mode:
            modes.setdefault(mode, Written("")).place = reading.study.place(f"{key}.modes.{mode}")
        for mode, written in modes.items():
            for layer in (shared, by_mode.get(mode, {})):
                _lay_over(written.keys, layer)
    return components


def _lay_over(keys: dict[str, Any], layer: dict[str, Any]) -> None:
    """A process or a distribution that is given whole replaces the one below it."""
    if "process" in layer and layer.keys() & set(_SIZES):
        for key in PROCESS_KEYS[:-1]:
            keys.pop(key, None)
    if "repair_distribution" in layer:
        keys.pop("repair_spread", None)
    keys.update(layer)


def _from_table(study: ProtectionStudy, reading: Reading) -> Components:
    components: Components = {}
    if study.component_table is None:
        return components
    for row in read_table(study.component_table, _COLUMNS, reading):
        if "component" in row.values:
            modes = components.setdefault(name := row.values["component"], {})
            with reading.findings.collecting():
                if not row.refused:
                    mode, keys = _read_row(row)
                    if (first := modes.get(mode)) is not None:
                        raise InputError(f"{row.place}: {name} has {mode} already ({first.place}).")
                    modes[mode] = Written(row.place, keys)
    return components


def read_word(row: Row, column: str) -> Any:
    """In any letter case, and with spaces or hyphens for underscores."""
    known = {plain_header(word): word for word in _WORDS[column]}
    known |= _SHORT_MODES if column == "mode" else {}
    if (word := known.get(plain_header(text := row.values[column]))) is None:
        advice = suggest(text, _WORDS[column])
        raise InputError(f"{row.place}: {column} is {text}, which is not known. {advice}")
    return word


def _read_row(row: Row) -> tuple[Mode, dict[str, Any]]:
    keys = {name: value for name, value in row.values.items() if name != "component"}
    keys |= {column: read_word(row, column) for column in _WORDS if column in keys}
    mode = keys.pop("mode")
    try:
        FailureOptions.model_validate(keys)
    except ValidationError as failure:
        raise InputError(
            *(
                f"{row.place}: {error['loc'][0]} is {error['input']:g}, but "
                f"{error['msg'].replace('Input should', 'must')}."
                for error in failure.errors()
            )
        ) from None
    return mode, keys


def build_failures(
    components: Components, study: ProtectionStudy, reading: Reading
) -> list[Failure]:
    failures, options = [], study.protection
    for at, (name, modes) in enumerate(components.items()):
        for mode, written in modes.items():
            who = f"{written.place}: {name}.{mode}"
            with reading.findings.collecting():
                process = read_process(written.keys, who, options.years)
                repair_h = read_duration(written.keys, "repair", who, options)
                failures.append(
                    Failure(component=at, mode=mode, process=process, repair_h=repair_h)
                )
    return failures


def with_beta_factors(
    failures: list[Failure], logic: Logic, study: ProtectionStudy, reading: Reading
) -> list[Failure]:
    """Each cause takes its share of the rate of every mode that its members all have."""
    whole = {(each.component, each.mode): each for each in failures}
    left, causes = dict.fromkeys(whole, 1.0), []
    for name, own in study.components.items():
        if own.beta is None:
            continue
        key, cause = f"components.{name}.beta", logic.events.index(name)
        members = logic.common_causes.get(cause, ())
        modes = [mode for mode in MODES if members and all((m, mode) in whole for m in members)]
        if not modes:
            advice = "List them under [logic.common_causes]."
            reading.refuse_option(key, f"needs components that share a failure mode. {advice}")
        for mode in modes:
            alike = [whole[member, mode] for member in members]
            process = alike[0].process
            if not isinstance(process, PowerLaw) or any(each.process != process for each in alike):
                reading.refuse_option(
                    key,
                    f"needs the same Poisson or power-law process for {mode} in all its members. "
                    "Give the cause rates of its own instead.",
                )
                continue
            repair_h = max((each.repair_h for each in alike), key=lambda each: each.mean)
            if keys := own.model_dump(include=set(FailureOptions.model_fields), exclude_none=True):
                who = f"{reading.study.place(key)}: {name}"
                repair_h = read_duration(keys, "repair", who, study.protection)
            common = Failure(component=cause, mode=mode, process=process, repair_h=repair_h)
            causes.append(_scaled(common, own.beta))
            for member in members:
                left[member, mode] -= own.beta
                if left[member, mode] < -1e-9:
                    reading.refuse_option(key, f"takes the betas of {logic.events[member]} over 1.")
    return [*(_scaled(each, max(left[key], 0)) for key, each in whole.items()), *causes]


def _scaled(failure: Failure, share: float) -> Failure:
    if not isinstance(process := failure.process, PowerLaw):
        return failure
    return replace(failure, process=replace(process, rate_per_year=share * process.rate_per_year))
