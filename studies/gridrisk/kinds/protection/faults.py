"""The faults of the protected zone."""

from collections.abc import Sequence

from gridrisk.errors import InputError, suggest
from gridrisk.inputs.reading import Reading
from gridrisk.kinds.protection.options import ProtectionOptions
from gridrisk.kinds.protection.timing import read_duration, read_process
from gridrisk_tasks.dependability.logic import Logic
from gridrisk_tasks.protection.scheme import MODES, STRUCTURES, Failure, Fault


def read_faults(
    options: ProtectionOptions, logic: Logic, failures: Sequence[Failure], reading: Reading
) -> list[Fault]:
    number = {f"{logic.events[each.component]}.{each.mode}": at for at, each in enumerate(failures)}
    openings = [name for name in logic.outputs if name not in STRUCTURES[2:]]
    faults = []
    for name, own in options.faults.items():
        key, keys = f"protection.faults.{name}", own.model_dump(exclude_none=True)
        who = f"{reading.study.place(key)}: {key}"
        if own.opening not in (*openings, "opening"):
            reading.refuse_option(
                f"{key}.opening",
                f"is {own.opening}, which is no structure that opens. "
                f"{suggest(own.opening, openings)}",
            )
        with reading.findings.collecting():
            faults.append(
                Fault(
                    name=name,
                    process=read_process(keys, who, options.years),
                    repair_h=read_duration(keys, "repair", who, options),
                    opening=own.opening,
                    fails=tuple(_brought(each, number, who) for each in own.fails),
                )
            )
    return faults


def _brought(name: str, number: dict[str, int], who: str) -> int:
    """A component's bare name stands for its being knocked down."""
    label = f"{name}.knocked_down"
    if label not in number and name.endswith(MODES):
        label = name
    if label not in number:
        raise InputError(
            f"{who} fails {label}, which has no failure data. Give it a repair_h, and a rate of 0 "
            f"if nothing else brings it. {suggest(label, number)}"
        )
    if label.endswith(".false_opening"):
        raise InputError(f"{who} fails {label}, but an opening for a fault is not a false one.")
    return number[label]
