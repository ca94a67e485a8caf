"""Choosing among priced plans, by the methods of McCalley and others, "System Protection Schemes:
Limitations, Risks, and Management"."""

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats

_TIE = 1e-12
"""Figures this close, as a share of their size, differ by rounding alone."""
_SOLVED_TO = 1e-7
"""The same for figures that rest on different dispatches."""


def complexity_of(schemes: int, counts_states: bool) -> float:
    """Of one period. A scheme may work, fail or act unbidden, so n have 3^n joint states."""
    if schemes < 2:
        return 3.0 * schemes
    return 3.0**schemes if counts_states else float(schemes**3)


def is_undominated(cost: Floats, complexity: Floats, *limited: Floats) -> Flags:
    """A plan is dominated by one that is cheaper or simpler, and worse in nothing. Ties stay.

    `limited` are figures that only have to stay under a limit, so being lower in them wins nothing.
    """
    figures = np.array([cost, complexity, *limited])
    is_kept, waiting = np.zeros(len(cost), dtype=np.bool_), np.lexsort(figures[::-1])
    while len(waiting):
        best, others = waiting[0], waiting[1:]
        is_kept[best] = True
        gap, margin = figures[:, others] - figures[:, [best]], _TIE * np.abs(figures[:, [best]])
        waiting = others[~((gap >= -margin).all(axis=0) & (gap[:2] > margin[:2]).any(axis=0))]
    return is_kept


def penalty_factor(cost: Floats, complexity: Floats) -> float:
    """Of a Pareto set: what its simplest plan pays for each unit of complexity that it saves."""
    return float(np.ptp(cost) / np.ptp(complexity)) if np.ptp(complexity) else 0.0


def weighted_scores(cost: Floats, complexity: Floats, weight: float) -> Floats:
    return weight * cost + (1 - weight) * penalty_factor(cost, complexity) * complexity


def nonlinear_scores(cost: Floats, complexity: Floats, exponent: float) -> Floats:
    """The penalty shrinks with a plan's complexity, as a share of the cheapest plan's."""
    share = complexity / (complexity.max() or 1)
    return cost + share**exponent * penalty_factor(cost, complexity) * complexity


def is_least(scores: Floats) -> Flags:
    return scores <= scores.min() + _TIE * abs(scores.min())


def benefit_cost_index(production_saved: Floats, outlay_added: Floats) -> Floats:
    """Of building lines in place of schemes. It is NaN where the lines cost no more."""
    return production_saved / np.where(outlay_added > 0, outlay_added, np.nan)


def priorities(comparisons: Floats) -> tuple[Floats, float]:
    """Saaty's weights, from the principal eigenvector, and his consistency index."""
    size = len(comparisons)
    values, vectors = np.linalg.eig(comparisons)
    principal = values.real.argmax()
    weights, excess = vectors[:, principal].real, float(values[principal].real) - size
    return weights / weights.sum(), excess / (size - 1) if excess > 1e-9 else 0.0


def comparisons_from(figures: Floats) -> Floats:
    """Where nobody has judged: the lowest is 9 times as good as the highest, evenly in between."""
    are_equal = np.ptp(figures) <= _SOLVED_TO * np.abs(figures).max()
    place = (figures - figures.min()) / (np.inf if are_equal else np.ptp(figures))
    return 9.0 ** (place[None, :] - place[:, None])
