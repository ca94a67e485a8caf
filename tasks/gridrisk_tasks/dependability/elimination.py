"""Where a chain ends up, by eliminating states as Grassmann, Taksar and Heyman do.

Nothing is subtracted, so a probability of 1e-30 has as many right digits as one near 1.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridrisk_tasks.arrays import Floats

_BLOCK = 192


def long_run(rates: sparse.csr_array, start: Floats) -> tuple[Floats, Floats]:
    """The limiting probabilities, and the time ever spent in each state that is left for good.

    `rates` may as well be the probabilities of one step, without their diagonal.
    """
    rates = sparse.csr_array(rates > 0) * rates
    _, group = csgraph.connected_components(rates, connection="strong")
    rows, columns = rates.nonzero()
    is_passing = np.isin(group, group[rows[group[rows] != group[columns]]])
    passing, spent = np.flatnonzero(is_passing), np.zeros(len(start))
    if len(passing):
        exits = rates[passing] @ (~is_passing).astype(float)
        spent[passing] = _time_spent(rates[passing][:, passing].toarray(), exits, start[passing])
    arriving = np.where(is_passing, 0, start + spent @ rates)
    limit = arriving.copy()
    sizes = np.bincount(group)
    for closed in np.unique(group[(arriving > 0) & (sizes[group] > 1)]):
        own = np.flatnonzero(group == closed)
        limit[own] = _balance(rates[own][:, own]) * arriving[own].sum()
    return limit, spent


def _balance(rates: sparse.csr_array) -> Floats:
    """The steady state of a chain in which every state leads to every other."""
    # Times are found for each hour in the first state. If that is too rare for a float, the last.
    for way in (1, -1):
        own = rates.toarray()[::way, ::way]
        with np.errstate(all="ignore"):
            hours = np.append(1, _time_spent(own[1:, 1:], own[1:, 0], own[0, 1:]))[::way]
            if np.isfinite(hours.sum()):
                return hours / hours.sum()
    raise OverflowError("the probabilities of a chain span over 300 powers of ten")


def _time_spent(rates: Floats, exits: Floats, entries: Floats) -> Floats:
    """In each state before an exit is taken. `rates` is overwritten, and its diagonal ignored."""
    exits, entries = exits.copy(), entries.copy()
    blocks = [
        (slice(first, first + _BLOCK), slice(first + _BLOCK, None))
        for first in range(0, len(exits), _BLOCK)
    ]
    for own, rest in blocks:
        stays = rates[own, own] = _inverse(rates[own, own], exits[own] + rates[own, rest].sum(1))
        onward = stays @ rates[own, rest]
        rates[rest, rest] += rates[rest, own] @ onward
        exits[rest] += rates[rest, own] @ (stays @ exits[own])
        entries[rest] += entries[own] @ onward
    spent = np.zeros(len(exits))
    for own, rest in reversed(blocks):
        spent[own] = (entries[own] + spent[rest] @ rates[rest, own]) @ rates[own, own]
    return spent


def _inverse(rates: Floats, exits: Floats) -> Floats:
    """The time spent in each state before an exit, from each state."""
    if len(exits) == 1:
        return 1 / exits[:, None]
    one, two = slice(len(exits) // 2), slice(len(exits) // 2, None)
    first = _inverse(rates[one, one], exits[one] + rates[one, two].sum(axis=1))
    onward, back = first @ rates[one, two], rates[two, one] @ first
    second = _inverse(rates[two, two] + back @ rates[one, two], exits[two] + back @ exits[one])
    stays = np.empty_like(rates)
    stays[two, two], stays[one, two], stays[two, one] = second, onward @ second, second @ back
    stays[one, one] = first + stays[one, two] @ back
    return stays
