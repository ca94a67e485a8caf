"""The records that the kernels work on.

All that a run reads and changes is in one record, `ZONE`, so that kernels hand each other a single
pointer. Separate arrays cost more to pass than an event does to simulate. Its lists have a fixed
room, and the part that a scheme leaves unused is never touched, so it takes no memory.
"""

from typing import Any

import numpy as np

from gridrisk_tasks.lanes import LANES
from gridrisk_tasks.protection.distributions import DISTRIBUTION
from gridrisk_tasks.protection.processes import CLOCK

MOST_SOURCES, MOST_ENTRIES, MOST_STRUCTURES = 4096, 131_072, 63
SOURCES_AT_ONCE = 64

FIGURES = (
    *("opened", "failures_to_open", "closed", "failures_to_close"),
    *("false_openings", "false_closings", "outage_h", "maintenances", "repairs", "spent"),
    *("faults", "uncleared_faults"),
)
"""What a run counts in each period."""
OPENED, FAILED_TO_OPEN, CLOSED, FAILED_TO_CLOSE, FALSELY_OPENED, FALSELY_CLOSED = range(6)
OUTAGE_H, MAINTENANCES, REPAIRS, SPENT, FAULTS, UNCLEARED_FAULTS = range(6, 12)
SOUND, HIDDEN, IN_REPAIR = range(3)
"""The states of a failure mode."""


def _record(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


PERIOD = _record(counts=("f8", LANES))
EFFECT = _record(bears="i8", decides="i8")
"""A bit for each structure: whether a failure bears on it, and whether it stops it by itself."""
STOCK = _record(once="i8", twice="i8", decided="i8")
"""Likewise for several failures: whether one bears on it, or two, or one stops it."""
SOURCE = _record(
    clock=CLOCK,
    lasts=DISTRIBUTION,  # Years of repair, or of maintenance.
    key="u8",
    structure="i8",  # That a fault or maintenance calls on, or -1.
    cost="f8",
    when_hidden=EFFECT,
    in_repair=EFFECT,
    first="u4",  # A failure's self-checks, a fault's failures, or a maintenance's searches.
    end="u4",
    component="u4",
    mode="u4",
    renews="?",
    # The rest is a failure's state.
    status="i4",
    effect=EFFECT,
    luck="u8",
    tries="u8",
    failed_at="f8",
    repaired_at="f8",
)
"""The failures, then the faults, then the kinds of maintenance."""
SEARCH = _record(effectiveness="f8", coverage="f8", interval="f8", key="u8", renews="?")
EVENT = _record(time="f8", source="i8")
"""A source below 0 is the complement of a failure that a self-check finds."""
GATE = _record(node="u4", threshold="u4", first="u4", end="u4")
BLAME = _record(in_run="f8", sum="f8", squares="f8", with_total="f8")
"""For each failure, then each component, then each mode."""

ZONE = _record(
    **dict.fromkeys(("years", "periods_per_year"), "f8"),
    **dict.fromkeys(("periods", "failures", "first_maintenance", "source_count"), "u4"),
    components="u4",
    **dict.fromkeys(("exposes_masked", "isolates", "overlaps", "closes_falsely"), "?"),
    # The state of a run.
    run="u8",
    **dict.fromkeys(("now", "out_since", "back_at", "next_repaired_at"), "f8"),
    kept_until="f8",  # When the zone would be back, if it did not wait for repairs.
    **dict.fromkeys(("queued", "unsound_count", "blamed", "touched_count"), "u4"),
    **dict.fromkeys(("must_close", "began_repair"), "?"),
    present=STOCK,
    known=STOCK,  # Of the failures in repair.
    # The lists.
    gate_starts=("u4", MOST_STRUCTURES + 1),
    keys=("u8", MOST_SOURCES),
    quiet_up_to=("u8", MOST_SOURCES),
    sources=(SOURCE, MOST_SOURCES),
    queue=(EVENT, 2 * MOST_SOURCES + 1),  # The latest first, after one that never comes.
    unsound=("u4", MOST_SOURCES),  # The failures that are hidden or in repair.
    blame=(BLAME, 3 * MOST_SOURCES),
    touched=("u4", 3 * MOST_SOURCES),
    is_failed=("u1", MOST_SOURCES + MOST_ENTRIES),  # By node, while the logic is worked out.
    gates=(GATE, MOST_ENTRIES),
    inputs=("u4", MOST_ENTRIES),
    searches=(SEARCH, MOST_ENTRIES),
    brought=("u4", MOST_ENTRIES),
)
