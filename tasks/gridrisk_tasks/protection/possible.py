"""What a scheme allows to happen, which tells a true 0 from an event that no run has seen."""

import numpy as np

from gridrisk_tasks.arrays import Flags
from gridrisk_tasks.protection.processes import Process, rough_count
from gridrisk_tasks.protection.scheme import MODES, Scheme


def possible_figures(scheme: Scheme) -> dict[str, bool]:
    """False for an index that is perfect, or a count that is 0, whatever happens."""
    failures = [f for f, does in zip(scheme.failures, _can_arrive(scheme), strict=True) if does]
    faults = [fault for fault in scheme.faults if _comes(fault.process, scheme)]
    modes = {each.mode for each in failures}
    lengths = [each.repair_h for each in failures] + [each.repair_h for each in faults]
    lengths += [
        each.outage_h
        for each in scheme.maintenance
        if each.outage_h and (len(each.at_years) or _comes(each.process, scheme))
    ]
    return {
        **dict.fromkeys(("reliability", "dependability"), bool(modes)),
        **dict.fromkeys(("security", "false_openings"), "false_opening" in modes),
        **dict.fromkeys(("fault_clearance", "uncleared_faults"), bool(modes and faults)),
        "unavailability": any(each.mean > 0 for each in lengths),
        **dict.fromkeys(("failures_to_open", "repairs"), bool(modes)),
        "failures_to_close": bool(modes) and "closing" in scheme.logic.outputs,
        "false_closings": "false_closing" in modes,
    }


def possible_blame(scheme: Scheme) -> Flags:
    """For each cell of `BLAME`, whether any failure of it can come."""
    arrives = _can_arrive(scheme)
    failures = [each for each, does in zip(scheme.failures, arrives, strict=True) if does]
    components = np.isin(range(len(scheme.logic.events)), [each.component for each in failures])
    modes = [any(each.mode == mode for each in failures) for mode in MODES]
    return np.concatenate([arrives, components, modes])


def _can_arrive(scheme: Scheme) -> Flags:
    arrives = np.array([_comes(each.process, scheme) for each in scheme.failures], dtype=bool)
    for fault in scheme.faults:
        arrives[list(fault.fails)] |= _comes(fault.process, scheme)
    return arrives


def _comes(process: Process, scheme: Scheme) -> bool:
    return rough_count(process, scheme.years) > 0
