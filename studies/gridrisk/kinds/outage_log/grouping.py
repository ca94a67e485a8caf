"""The cascades of a log."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridrisk.errors import Findings, counted
from gridrisk.kinds.outage_log.options import Grouping
from gridrisk.kinds.outage_log.outages import Outages
from gridrisk_tasks.arrays import Ints
from gridrisk_tasks.branching.cascades import Cascades
from gridrisk_tasks.branching.grouping import cascades_by_gap, cascades_by_window, stages_within

_NEVER_MIN, _ENOUGH_TO_TELL = 1e12, 20


@dataclass(frozen=True, eq=False, kw_only=True)
class Grouped:
    outage: Ints
    """Those of the log's outages that take part. The others are by these."""
    cascade: Ints
    """From 0, in order of time."""
    stage: Ints

    @cached_property
    def cascades(self) -> Cascades:
        return Cascades.of_outages(self.cascade, self.stage)


def group(outages: Outages, options: Grouping, findings: Findings) -> Grouped | str:
    """Or why the log has no cascades."""
    wanted = outages.of_class("forced" if options.transients else "lasting") & outages.is_counted
    if not wanted.any():
        return f"it has no {'forced' if options.transients else 'lasting forced'} outages"
    if not len(chosen := np.flatnonzero(wanted & outages.is_timed)):
        return (
            "it has dates but no times of day, so it does not show which outages followed one "
            "another within minutes"
        )
    if untimed := int(wanted.sum()) - len(chosen):
        findings.warning(
            f"With no time of day, {counted(untimed, 'forced outage')} count in the rates, "
            "but are in no cascade."
        )
    start_min = outages.start[chosen] // 60
    if (
        len(chosen) >= _ENOUGH_TO_TELL
        and (step := np.gcd.reduce(np.diff(start_min))) > options.stage_min
    ):
        findings.warning(
            f"The log's times come in steps of {step} minutes, so outages that followed one "
            "another sooner share a stage, and propagation is understated."
        )
    if options.rule == "gap":
        cascade = cascades_by_gap(start_min, options.gap_min)
    else:
        end_min = (outages.start + outages.duration_s)[chosen] // 60
        end_min[~outages.has_ended[chosen] & ~np.isnan(end_min)] = _NEVER_MIN
        cascade = cascades_by_window(
            start_min, end_min, options.start_window_min, options.end_window_min
        )
    return Grouped(
        outage=chosen, cascade=cascade, stage=stages_within(cascade, start_min, options.stage_min)
    )
