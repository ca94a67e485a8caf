"""Rows that tell of an outage that another row has told of."""

import numpy as np
import pandas as pd

from gridrisk.kinds.outage_log.ledger import Status
from gridrisk.kinds.outage_log.records import Records
from gridrisk_tasks.arrays import Flags, Ints

_SAME = ["element", "start", "is_scheduled", "outage_id"]
_IDENTICAL = [*_SAME, "duration_s", "cause", "weather"]
_SAME_MINUTE = ["element", "minute", "is_scheduled"]


def leave_out_repeats(records: Records, element: Ints, is_named: bool, policy: str) -> None:
    ledger, times, facts = records.ledger, records.times, records.facts
    rows = pd.DataFrame(
        {
            "file": ledger.file,
            "element": element,
            "start": times.start,
            "minute": times.start // 60,
            "duration_s": np.nan_to_num(times.duration_s, nan=-1).round(),
            # Without a name and a time of day, two outages can look the same.
            "is_distinct": (times.is_timed & is_named) | (facts.outage_id != 0),
            "is_timed": times.is_timed & is_named,
            **{
                name: getattr(facts, name)
                for name in ("is_scheduled", "outage_id", "cause", "weather")
            },
        },
        copy=False,
    )[ledger.is_used]
    is_alike = rows.duplicated(_SAME_MINUTE, keep=False)
    alike = rows[is_alike]

    def flags(chosen: pd.DataFrame) -> Flags:
        return np.isin(np.arange(len(element)), chosen.index)

    if policy != "keep":
        ledger.leave_out(flags(alike[_are_repeats(alike)]), Status.REPEATED)
    alike = alike[ledger.is_used[alike.index]]
    timed = alike[alike.is_timed].sort_values("duration_s", ascending=False, kind="stable")
    if (same_minute := flags(timed[timed.duplicated(_SAME_MINUTE)])).any():
        if policy == "drop-same-minute":
            ledger.leave_out(same_minute, Status.REPEATED)
        else:
            ledger.findings.notice(
                f"Another row has the same element and minute as {ledger.some(same_minute)}. All "
                'are counted. To keep only the longest, give repeats = "drop-same-minute".'
            )
    vague = alike[~alike.is_distinct]
    if (identical := flags(vague[vague.duplicated(_IDENTICAL)])).any():
        ledger.findings.notice(
            f"Another row reads the same as {ledger.some(identical)}. All are counted, since "
            "without a name and a time of day they may be different outages."
        )
    numbered = rows[(rows.outage_id != 0) & ledger.is_used[rows.index]].drop_duplicates(_SAME)
    if (shared := flags(numbered[numbered.duplicated(["outage_id", "start"])])).any():
        ledger.findings.notice(
            f"Another element has the same outage_id and start as {ledger.some(shared)}. If these "
            "are the sections or taps of a line, filter them out, or its outage counts many times."
        )


def _are_repeats(rows: pd.DataFrame) -> pd.Series:
    """Identical to an earlier row, or open where another row has the same outage with its end."""
    turn = rows.groupby(["file", *_IDENTICAL]).cumcount().where(~rows.is_distinct, 0)
    # Vague rows of one file all stand. Those of the next repeat them, one for one.
    is_identical = rows.assign(turn=turn).duplicated([*_IDENTICAL, "turn"])
    is_closed_later = rows.groupby(_SAME).duration_s.transform("max") >= 0
    return is_identical | (rows.is_distinct & (rows.duration_s < 0) & is_closed_later)
