"""A long spell with no row is more likely a missing file, or a wrong period, than good luck."""

from collections.abc import Iterator

import numpy as np

from gridrisk.kinds.outage_log.ledger import Ledger
from gridrisk.kinds.outage_log.outages import Outages
from gridrisk.kinds.outage_log.period import Period, day_text
from gridrisk_tasks.arrays import Flags, Ints

_LEAST_DAYS_SEEN, _LONG_SILENCE_DAYS, _TIMES_THE_LIKELY = 10, 30, 5


def warn_of_silence(
    period: Period, outages: Outages, first: Ints, last: Ints, ledger: Ledger
) -> None:
    """`first` and `last` are by element: when its service in the period begins and ends."""
    day, told = period.day_at(outages.start), np.zeros(len(period.is_watched), dtype=bool)
    for which, chosen in _parts(outages, len(first), ledger):
        if not len(own := outages.element[chosen := chosen & outages.is_counted]):
            continue
        begins = period.edges[:-1]
        is_due = period.is_watched & (begins >= first[own].min()) & (begins < last[own].max())
        has_outage = np.bincount(day[chosen], minlength=len(is_due)) > 0
        if len(silent := _long_silence(np.flatnonzero(is_due & ~told), has_outage)):
            told[silent] = True
            ledger.findings.warning(
                f"No {which} starts from {day_text(period.first_day + silent[0])} to "
                f"{day_text(period.first_day + silent[-1])}, far longer than elsewhere in the log. "
                "If the log does not cover those days, the rates are too low: set first_day and "
                "last_day, or skip_days."
            )


def _parts(outages: Outages, elements: int, ledger: Ledger) -> Iterator[tuple[str, Flags]]:
    """Files for another class of outage, or another region, may cover other years."""
    yield "outage", np.ones(len(outages), dtype=bool)
    if outages.is_scheduled.any():
        yield "forced outage", ~outages.is_scheduled
        yield "scheduled outage", outages.is_scheduled
    file = ledger.file[outages.row]
    for at, name in enumerate(ledger.files):
        is_in_file = np.bincount(outages.element[file == at], minlength=elements) > 0
        if not (chosen := is_in_file[outages.element]).all():
            yield f"outage of the elements in {name}", chosen


def _long_silence(days: Ints, has_outage: Flags) -> Ints:
    """The longest run of `days` with no outage, if it is too long for chance."""
    seen = np.concatenate([[-1], np.flatnonzero(has_outage[days]), [len(days)]])
    gaps, others = np.diff(seen) - 1, len(seen) - 2
    if others < _LEAST_DAYS_SEEN:
        return days[:0]
    longest = int(gaps.argmax())
    likely = (len(days) - gaps[longest]) / others * np.log(others + 1)
    is_long = gaps[longest] > max(_LONG_SILENCE_DAYS, _TIMES_THE_LIKELY * likely)
    return days[seen[longest] + 1 : seen[longest + 1]] if is_long else days[:0]
