"""From the cost curves of a network file to the straight pieces of a linear program."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dispatch.grid import Offers
from gridrisk_tasks.network.model import Costs

_ROUNDING = 1e-6


class Curve(NamedTuple):
    """Straight between its points, from the unit's least output to its most."""

    output_mw: Floats
    cost: Floats

    @property
    def slopes(self) -> Floats:
        return np.diff(self.cost) / np.diff(self.output_mw)


def filed_curve(costs: Costs, row: int, span_mw: Floats, pieces: int) -> Curve:
    """One of points goes on straight beyond its ends. Its costs are NaN if it has no slope."""
    terms = costs.terms[row][~np.isnan(costs.terms[row])]
    if costs.is_polynomial[row]:
        points = 1 + (pieces if terms[:-2].any() else 1)
        output_mw = np.unique(np.linspace(span_mw[0], span_mw[-1], points))
        return Curve(output_mw, np.polyval(terms, output_mw).astype(float))
    given = Curve(terms[0::2], terms[1::2])
    output_mw = np.union1d(span_mw, given.output_mw.clip(span_mw[0], span_mw[-1]))
    if len(given.cost) < 2 or (np.diff(given.output_mw) <= 0).any():
        return Curve(output_mw, np.full(len(output_mw), np.nan if len(span_mw) > 1 else 0.0))
    piece = (given.output_mw.searchsorted(output_mw) - 1).clip(0, len(given.cost) - 2)
    beyond_mw = output_mw - given.output_mw[piece]
    return Curve(output_mw, given.cost[piece] + given.slopes[piece] * beyond_mw)


def is_convex(curve: Curve) -> bool:
    slopes = curve.slopes
    falls = np.diff(slopes) < -_ROUNDING * np.abs(slopes[1:])
    return bool(np.isfinite(curve.cost).all() and not falls.any())


def offers_of(curves: Sequence[Curve]) -> Offers:
    return Offers(
        least_mw=np.array([each.output_mw[0] for each in curves]),
        least_cost=np.array([each.cost[0] for each in curves]),
        unit=np.repeat(np.arange(len(curves)), [len(each.cost) - 1 for each in curves]),
        width_mw=np.concatenate([np.diff(each.output_mw) for each in curves]),
        cost_per_mwh=np.concatenate([each.slopes for each in curves]),
    )
