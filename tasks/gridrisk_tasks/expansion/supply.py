"""What the units' output costs, and the cheapest way to give it with no network in the way."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats, Ints, sum_by
from gridrisk_tasks.network.model import Costs

_MOST_MW = 1e6
"""Stands for a capacity with no limit."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Supply:
    """Convex cost curves, cut into segments that run from each unit's least output upwards."""

    min_mw: Floats
    """By unit. The other arrays are by segment."""
    least_cost_per_h: float
    unit: Ints
    start_mw: Floats
    width_mw: Floats
    price: Floats
    """Of a MWh at its start."""
    rise: Floats
    """Of the price, for each MW."""

    def output_mw(self, used_mw: Floats) -> Floats:
        return self.min_mw + sum_by(self.unit, used_mw, len(self.min_mw))

    def cost_per_h(self, output_mw: Floats) -> float:
        used_mw = self._used_mw(output_mw)
        return self.least_cost_per_h + float(used_mw @ (self.price + self.rise * used_mw / 2))

    def cheapest_mw(self, total_mw: float) -> Floats:
        """By unit. Those of one price share by their size."""
        above_mw = total_mw - self.min_mw.sum()
        return self.output_mw(_merit_order(self.width_mw, self.price, self.rise, above_mw))

    def replacement_cost_per_h(
        self, output_mw: Floats, cut_mw: Floats, needed_mw: float, is_out: Flags
    ) -> float:
        """What it adds to have the other units give `needed_mw` in place of what was cut.

        The saving of a unit that goes below its least output is taken at its first price.
        """
        used_mw = self._used_mw(output_mw)
        room_mw = (self.width_mw - used_mw) * ((cut_mw == 0) & ~is_out)[self.unit]
        added_mw = _merit_order(room_mw, self.price + self.rise * used_mw, self.rise, needed_mw)
        if not added_mw.any():
            return 0.0
        left_mw = output_mw - cut_mw * added_mw.sum() / cut_mw.sum()
        after_mw = left_mw + sum_by(self.unit, added_mw, len(output_mw))
        is_first = self.start_mw == self.min_mw[self.unit]
        below_mw = (self.min_mw - left_mw).clip(min=0)[self.unit] * is_first
        added = self.cost_per_h(after_mw) - self.cost_per_h(output_mw) - below_mw @ self.price
        return max(float(added), 0.0)

    def _used_mw(self, output_mw: Floats) -> Floats:
        return np.clip(output_mw[self.unit] - self.start_mw, 0, self.width_mw)


def supply_of(costs: Costs, min_mw: Floats, capacity_mw: Floats) -> Supply:
    """Polynomials are at most quadratic. A piecewise curve's end pieces go on as far as needed."""
    min_mw, capacity_mw = np.minimum(min_mw, capacity_mw), np.minimum(capacity_mw, _MOST_MW)
    least_cost, segments = 0.0, []
    for unit, (low, high) in enumerate(zip(min_mw, capacity_mw, strict=True)):
        if low == high == 0:
            continue  # Not yet built, or retired, so it has no hourly cost either.
        terms = costs.terms[unit][~np.isnan(costs.terms[unit])]
        if costs.is_polynomial[unit]:
            square, linear, _ = np.append(np.zeros(3), terms)[-3:]
            least_cost += float(np.polyval(terms, low))
            segments.append((unit, low, high - low, linear + 2 * square * low, 2 * square))
            continue
        at_mw, cost = terms[::2], terms[1::2]
        prices = np.diff(cost) / np.diff(at_mw)
        least_cost += (cost[:-1] + prices * (low - at_mw[:-1])).max()
        ends = np.array([low, *at_mw[1:-1].clip(low, high), high])
        pieces = zip(ends, np.diff(ends), prices, strict=False)
        segments += [(unit, start, width, price, 0.0) for start, width, price in pieces if width]
    unit_of, start_mw, width_mw, price, rise = np.reshape(segments, (-1, 5)).T
    return Supply(
        min_mw=min_mw,
        least_cost_per_h=float(least_cost),
        unit=unit_of.astype(np.int64),
        start_mw=start_mw,
        width_mw=width_mw,
        price=price,
        rise=rise,
    )


def _merit_order(width_mw: Floats, price: Floats, rise: Floats, total_mw: float) -> Floats:
    """By segment, exactly: between two prices at which one starts or ends, all move in step."""
    if not 0 < total_mw < width_mw.sum():
        return width_mw * (total_mw > 0)
    top, slope = price + rise * width_mw, np.where(rise > 0, rise, np.inf)

    def offered(at: float) -> Floats:
        return np.where(top <= at, width_mw, ((at - price) / slope).clip(min=0))

    prices = np.unique([price, top])
    step = bisect_left(prices, total_mw, key=lambda at: offered(at).sum())
    high = offered(prices[step])
    low = np.where((price == top) & (top == prices[step]), 0, high)
    if low.sum() > total_mw:
        low, high = offered(prices[step - 1]), low
    gap_mw = high.sum() - low.sum()
    return low + (high - low) * ((total_mw - low.sum()) / gap_mw if gap_mw else 0)
