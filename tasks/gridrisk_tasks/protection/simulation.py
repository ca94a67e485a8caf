"""Many runs, summed up as they go, so that memory does not grow with their number."""

from typing import Any, NamedTuple

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.compiled import inner_kernel, nested_kernel
from gridrisk_tasks.lanes import lane_rows, load, multiply_add, spread, store
from gridrisk_tasks.protection.events import simulate_run
from gridrisk_tasks.protection.records import FIGURES, PERIOD
from gridrisk_tasks.protection.scheme import MODES, Scheme
from gridrisk_tasks.protection.tables import build_zone, planned_events
from gridrisk_tasks.streams import Word, stream

GROUPS = 50
"""Runs are dealt into so many groups in turn, whose totals pair one study with another."""
_FIGURES = len(FIGURES)
assert _FIGURES % 4 == 0


class Sums(NamedTuple):
    """Over runs. Those of batches add up."""

    runs: Floats
    """By group."""
    totals: Floats
    """By group, period and figure."""
    products: Floats
    """By period and two figures. The whole study comes after the last period."""
    blame: Floats
    """By cell of `BLAME`: the sum, the squares, and the products with the run's total."""


def simulate(scheme: Scheme, seed: Word, runs: range) -> Sums:
    """A run depends on the seed and on its own number alone."""
    zones, spans = build_zone(scheme), scheme.periods + 1
    rows = counts, totals, products = tuple(
        lane_rows(n * spans) for n in (GROUPS, GROUPS, _FIGURES)
    )
    periods = counts.view(PERIOD).reshape(GROUPS, spans)
    _simulate(zones, planned_events(scheme), periods, rows, Word(seed), runs.start, runs.stop)
    blame = zones[0]["blame"][: len(scheme.failures) + len(scheme.logic.events) + len(MODES)]
    return Sums(
        runs=np.array([len(runs[(at - runs.start) % GROUPS :: GROUPS]) for at in range(GROUPS)]),
        totals=totals.reshape(GROUPS, spans, -1)[:, :-1, :_FIGURES],
        products=products.reshape(spans, _FIGURES, -1)[..., :_FIGURES],
        blame=np.column_stack([blame[name] for name in ("sum", "squares", "with_total")]),
    )


@inner_kernel
def _simulate(
    zones: Any, planned: Any, periods: Any, rows: Any, seed: Word, first: int, end: int
) -> None:
    """`periods` and the first of `rows` are the same counts, of one run for each group."""
    for block in range(first - first % GROUPS, end, GROUPS):
        for number in range(max(block, first), min(block + GROUPS, end)):
            simulate_run(zones[0], planned, periods[number - block], stream(seed, number, Word(0)))
        _add_up(*rows)


@nested_kernel
def _add_up(counts: Floats, totals: Floats, products: Floats) -> None:
    """Each row holds a period's figures side by side. The counts are left at 0."""
    spans = len(counts) // GROUPS
    for first in range(0, len(counts), spans):
        whole = spread(0.0)
        for row in range(first, first + spans - 1):
            whole = whole + load(counts, row)
            store(totals, row, load(totals, row) + load(counts, row))
        store(counts, first + spans - 1, whole)
    for span in range(spans):
        # Four sums at once fit the registers, and keep the processor busy.
        for figure in range(0, _FIGURES, 4):
            one = two = three = four = spread(0.0)
            for group in range(GROUPS):
                run, at = Word(group * spans + span), Word(figure)
                own = load(counts, run)
                one = multiply_add(spread(counts[run, at]), own, one)
                two = multiply_add(spread(counts[run, at + Word(1)]), own, two)
                three = multiply_add(spread(counts[run, at + Word(2)]), own, three)
                four = multiply_add(spread(counts[run, at + Word(3)]), own, four)
            for place, added in enumerate((one, two, three, four), span * _FIGURES + figure):
                store(products, place, load(products, place) + added)
    for row in range(len(counts)):
        store(counts, row, spread(0.0))
