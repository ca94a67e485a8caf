"""The outages and orders that schemes leave behind them in one year."""

from collections.abc import Sequence

import numpy as np

from gridrisk_tasks.adequacy.events import Events
from gridrisk_tasks.adequacy.orders import Layer, Orders
from gridrisk_tasks.adequacy.system import OUT
from gridrisk_tasks.arrays import Floats, Ints

_Spell = tuple[float, float, int, float]
"""Its start, its end, an element or the target of an order, and its amount."""


class Effects:
    """What runs past the year's end comes back at its start, as the year before's would."""

    def __init__(self, steps: int, sources: int, loads: int) -> None:
        self._steps, self._sources = steps, sources
        self._unordered_mw = np.repeat([np.inf, 0.0], [sources, loads])
        self.outages: list[_Spell] = []
        self.orders: list[_Spell] = []

    def take_out(self, element: int, start: float, end: float) -> None:
        self.outages += self._within_the_year(start, end, element, OUT)

    def cap(self, source: int, start: float, end: float, most_mw: float) -> None:
        self.orders += self._within_the_year(start, end, source, most_mw)

    def cut(self, load: int, start: float, end: float, cut_mw: float) -> None:
        self.orders += self._within_the_year(start, end, self._sources + load, cut_mw)

    def at(self, time: float, holds: Ints) -> tuple[Ints, Floats]:
        """`holds` with those that stand added, and the orders as `Offers` has them."""
        holds, order_mw = holds.copy(), self._unordered_mw.copy()
        for start, end, element, _ in self.outages:
            holds[element] += OUT * (start <= time < end)
        for start, end, target, amount_mw in self.orders:
            if start <= time < end and target < self._sources:
                order_mw[target] = min(order_mw[target], amount_mw)
            elif start <= time < end:
                order_mw[target] += amount_mw
        return holds, order_mw

    def _within_the_year(self, start: float, end: float, at: int, amount: float) -> list[_Spell]:
        spells = []
        while end > start:
            spells.append((start, min(end, self._steps), at, amount))
            start, end = 0.0, end - self._steps
        return spells


def layer_of(years: Sequence[Effects]) -> Layer:
    def columns(spells: list[list[_Spell]]) -> tuple[Floats, Floats, Ints, Floats, Ints]:
        start, end, at, amount = np.reshape([s for own in spells for s in own], (-1, 4)).T.copy()
        return start, end, at.astype(np.int64), amount, np.cumsum([0, *map(len, spells)])

    start, end, element, _, first = columns([year.outages for year in years])
    events = Events(
        np.column_stack([start, end]).ravel(), element.repeat(2), np.tile([OUT, -OUT], len(start))
    )
    *orders, first_order = columns([year.orders for year in years])
    return Layer(events, 2 * first, Orders(*orders), first_order)  # type: ignore[arg-type]
