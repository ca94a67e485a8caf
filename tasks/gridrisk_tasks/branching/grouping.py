"""Sorting logged outages into cascades and stages by their times, in whole minutes."""

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints


def cascades_by_gap(start_min: Ints, gap_min: int) -> Ints:
    """Dobson's rule: a new cascade begins after more than `gap_min` in which no outage started."""
    minutes, minute = np.unique(start_min, return_inverse=True)
    return np.cumsum(np.diff(minutes, prepend=minutes[:1]) > gap_min, dtype=np.int64)[minute]


def cascades_by_window(
    start_min: Ints, end_min: Floats, start_window_min: int, end_window_min: int
) -> Ints:
    """Saeilailonahar's rule: any two outages of a cascade start, and end, close to each other.

    An outage joins the earliest cascade that can take it. An end that is NaN suits any.
    """
    order = np.lexsort((end_min, start_min))
    numbers, begun = [], 0
    recent: list[list[float]] = []  # Each one's first start, first end, last end and number.
    for start, end in zip(start_min[order].tolist(), end_min[order].tolist(), strict=True):
        while recent and start - recent[0][0] > start_window_min:
            del recent[0]
        for own in recent:
            if not (end - own[1] > end_window_min or own[2] - end > end_window_min):
                break
        else:
            recent.append(own := [start, np.inf, -np.inf, begun])
            begun += 1
        own[1], own[2] = min(own[1], end), max(own[2], end)
        numbers.append(own[3])
    cascade = np.empty(len(order), dtype=np.int64)
    cascade[order] = numbers
    return cascade


def stages_within(cascade: Ints, start_min: Ints, stage_min: int) -> Ints:
    """From 0 in each cascade. A stage holds what starts less than `stage_min` after its first."""
    span = int(np.ptp(start_min)) + stage_min + 1
    moments, moment = np.unique(cascade * span + start_min - start_min.min(), return_inverse=True)
    following = np.searchsorted(moments, moments + stage_min).tolist()
    begins, at = np.zeros(len(moments), dtype=np.int64), 0
    while at < len(moments):
        begins[at], at = 1, following[at]
    running, owner = np.cumsum(begins), moments // span
    return (running - running[np.searchsorted(owner, owner)])[moment]


def coincidence_probability(start_min: Ints, period_min: float, gap_min: int) -> float:
    """The chance that an unrelated outage starts within `gap_min` after a given one.

    Unrelated outages are taken to come steadily, as often as they end the log's quiet spells.
    """
    gaps = np.diff(np.unique(start_min))
    quiet_min = period_min - np.minimum(gaps, gap_min).sum() - gap_min
    return float(-np.expm1(-gap_min * ((gaps > gap_min).sum() + 1) / max(quiet_min, 1)))
