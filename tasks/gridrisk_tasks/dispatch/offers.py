"""From convex cost curves to the straight pieces of a linear program."""

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dispatch.grid import Offers
from gridrisk_tasks.network.model import Costs, Units


def offers_of(units: Units, costs: Costs, pieces: int) -> Offers:
    least_mw = np.minimum(units.min_mw, units.capacity_mw)
    spans_mw = enumerate(zip(least_mw, units.capacity_mw, strict=True))
    outputs_mw, hourly = zip(
        *(_points(costs, at, *own, pieces) for at, own in spans_mw), strict=True
    )
    width_mw = np.concatenate([np.diff(each) for each in outputs_mw])
    return Offers(
        least_mw=least_mw,
        least_cost=np.array([each[0] for each in hourly]),
        unit=np.repeat(np.arange(len(units)), [len(each) - 1 for each in hourly]),
        width_mw=width_mw,
        cost_per_mwh=np.concatenate([np.diff(each) for each in hourly]) / width_mw,
    )


def _points(
    costs: Costs, unit: int, least_mw: float, most_mw: float, pieces: int
) -> tuple[Floats, Floats]:
    """Outputs, and their costs. A curve of points goes on straight beyond its ends."""
    terms = costs.terms[unit][~np.isnan(costs.terms[unit])]
    if costs.is_polynomial[unit]:
        output_mw = np.unique(
            np.linspace(least_mw, most_mw, 1 + (pieces if terms[:-2].any() else 1))
        )
        return output_mw, np.polyval(terms, output_mw).astype(float)
    given_mw, cost = terms[0::2], terms[1::2]
    output_mw = np.union1d([least_mw, most_mw], given_mw.clip(least_mw, most_mw))
    piece = (given_mw.searchsorted(output_mw) - 1).clip(0, len(cost) - 2)
    price = np.diff(cost) / np.diff(given_mw)
    return output_mw, cost[piece] + price[piece] * (output_mw - given_mw[piece])
