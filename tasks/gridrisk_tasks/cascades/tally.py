"""Adding samples up into yearly figures and their errors. Each figure is a block of cells."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.branching.cascades import Cascades
from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.events import SHED_CAUSES, TRIP_CAUSES
from gridrisk_tasks.cascades.model import CascadeModel
from gridrisk_tasks.cascades.sampler import Sample
from gridrisk_tasks.cascades.space import Space
from gridrisk_tasks.schemes.definition import Mode
from gridrisk_tasks.schemes.figures import BY_MODE, BY_SCHEME, scheme_figures
from gridrisk_tasks.status import Status

LEAST_LOSS_MW = 1e-3
"""A smaller loss is rounding."""
OUTCOME = (
    "number",
    "initiator",
    "prior",
    "load",
    "weight",
    "lost_load_mw",
    "outages",
    "status",
    "spreads",
)
_STEPS_A_DECADE = (1, 1.5, 2, 3, 5, 7)
_TOTALS = (
    *("risk", "squared_risk", "loss_frequency", "spread_frequency", "islanded_frequency"),
    *("diverged_frequency", "diverged_risk", "overloaded_before", "shed_before"),
)


class Cells:
    totals = _TOTALS
    """The figures that are one number each."""

    def __init__(self, model: CascadeModel, space: Space, schemes: int = 0) -> None:
        network, others = model.network, (events.SCHEME,) if schemes else ()
        self.causes, self.mechanisms = SHED_CAUSES + others, TRIP_CAUSES + others
        peak_mw = space.load_scale[-1] * network.buses.load_mw.clip(min=0).sum()
        steps_mw = np.outer(10.0 ** np.arange(8), _STEPS_A_DECADE).ravel()
        self.sizes_mw: Floats = steps_mw[: max(steps_mw.searchsorted(peak_mw, "right"), 1)]
        blocks = {
            _TOTALS: 1,
            ("exceedance_frequency", "exceedance_risk"): len(self.sizes_mw),
            ("cause_risk",): len(self.causes),
            ("mechanism_trip_frequency",): len(self.mechanisms),
            ("initiator_risk", "initiator_losses", "initiator_spreads"): len(space.initiators),
            ("branch_start_risk", "branch_spread_risk", "branch_trip_frequency"): model.branches,
            ("bus_risk", "bus_loss_frequency"): len(network.buses),
            ("area_risk",): len(network.area_names),
            **({BY_SCHEME: schemes, BY_MODE: schemes * len(Mode)} if schemes else {}),
        }
        self.block: dict[str, slice] = {}
        self.count = 0
        for names, size in blocks.items():
            for name in names:
                self.block[name] = slice(self.count, self.count + size)
                self.count += size


class Tallied(NamedTuple):
    sums: Floats
    """By cell: the sum of the weighted figure, and that of its square. Where cases are repeated,
    the squares are of the distance from each case's mean."""
    outcomes: dict[str, Floats]
    """Each of `OUTCOME`, by sample."""
    cascades: Cascades
    """Of the branches alone, as a log would have them."""


def tally(
    model: CascadeModel, cells: Cells, samples: Iterable[Sample], repeats: int | None
) -> Tallied:
    sheet, outcomes, stages = _Sheet(cells), [], []
    for row, sample in enumerate(samples):
        sheet.row, cascade = row, sample.cascade
        trips, lost_mw = cascade.trips, cascade.lost_load_mw
        lost_mw = lost_mw if lost_mw >= LEAST_LOSS_MW else 0.0
        _note_spread(sheet, model, sample, trips, lost_mw)
        if lost_mw:
            _note_loss(sheet, model, sample, lost_mw)
        for name, value, at in scheme_figures(sample.conduct, lost_mw):
            sheet.put(name, value, at)
        stages += [(row, trip.stage) for trip in trips if trip.subject < model.branches]
        status, spreads = cascade.end.status, _has_spread(trips)
        outcomes.append(
            (sample.number, *sample.choices, sample.weight, lost_mw, len(trips), status, spreads)
        )
    columns = dict(zip(OUTCOME, np.array(outcomes, dtype=float).T, strict=True))
    rows, stage = np.array(stages, dtype=np.int64).reshape(-1, 2).T
    cascades = Cascades.of_outages(rows, stage, columns["weight"])
    return Tallied(sheet.sums(columns["weight"], repeats), columns, cascades)


def yearly(sums: Floats, samples: int, repeats: int | None) -> tuple[Floats, Floats]:
    """By cell: the figure in a year, and its standard error."""
    total, squares = sums
    if repeats:
        return total / samples, np.sqrt(squares * repeats / max(repeats - 1, 1)) / samples
    scatter = _scatter(squares, total**2 / samples)
    return total / samples, np.sqrt(scatter / (samples * (samples - 1)))


class _Sheet:
    """Figures by sample and cell, of which nearly all are 0."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.row = cells, 0
        self._single: list[tuple[int, int, float]] = []
        self._many: dict[str, list[np.ndarray]] = defaultdict(list)

    def put(self, name: str, value: float, at: int = 0) -> None:
        if value:
            self._single.append((self.row, self.cells.block[name].start + at, value))

    def put_many(self, name: str, values: Floats | float, at: Ints) -> None:
        self._many["row"].append(np.full(len(at), self.row))
        self._many["cell"].append(self.cells.block[name].start + at)
        self._many["value"].append(np.full(len(at), values))

    def sums(self, weight: Floats, repeats: int | None) -> Floats:
        singles = zip(("row", "cell", "value"), np.reshape(self._single, (-1, 3)).T, strict=True)
        row, cell, value = (np.concatenate([own, *self._many[name]]) for name, own in singles)
        row, cell = row.astype(np.int64), cell.astype(np.int64)

        def squares(size: int) -> Floats:
            """Of the totals over so many samples at a time."""
            shape = (len(weight) // size, self.cells.count)
            totals = sparse.csr_array((value * weight[row], (row // size, cell)), shape=shape)
            return totals.power(2).sum(axis=0) / size

        total = np.bincount(cell, value * weight[row], self.cells.count)
        return np.array([total, _scatter(squares(1), squares(repeats)) if repeats else squares(1)])


def _scatter(squares: Floats, of_mean: Floats) -> Floats:
    return np.where(squares - of_mean > 1e-12 * squares, squares - of_mean, 0)


def _has_spread(trips: list[events.Event]) -> bool:
    """What a scheme trips is meant to go, so that alone is no spreading."""
    return any(trip.cause in TRIP_CAUSES for trip in trips)


def _place(cause: str, causes: tuple[str, ...]) -> int:
    """Any other cause is a scheme, and those share the place after the last."""
    return causes.index(cause) if cause in causes else len(causes)


def _note_spread(
    sheet: _Sheet, model: CascadeModel, sample: Sample, trips: list[events.Event], lost_mw: float
) -> None:
    start, status = sample.cascade.start, sample.cascade.end.status
    later = [trip for trip in trips if trip.cause != events.INITIATING]
    for trip in later:
        sheet.put("mechanism_trip_frequency", 1, _place(trip.cause, TRIP_CAUSES))
        if trip.subject < model.branches:
            sheet.put("branch_trip_frequency", 1, trip.subject)
            sheet.put("branch_spread_risk", lost_mw, trip.subject)
    for branch in {trip.subject for trip in trips if trip.cause == events.INITIATING}:
        if branch < model.branches:
            sheet.put("branch_start_risk", lost_mw, branch)
    has_spread = _has_spread(later)
    sheet.put("spread_frequency", has_spread)
    sheet.put("initiator_spreads", has_spread, sample.choices[0])
    sheet.put("islanded_frequency", any(e.action == events.SPLIT for e in sample.cascade.events))
    sheet.put("diverged_frequency", status == Status.DIVERGED)
    sheet.put("diverged_risk", lost_mw * (status == Status.DIVERGED))
    sheet.put("overloaded_before", start.was_overloaded)
    sheet.put("shed_before", any(event.action == events.SHED for event in start.events))


def _note_loss(sheet: _Sheet, model: CascadeModel, sample: Sample, lost_mw: float) -> None:
    for name, value in (("risk", lost_mw), ("squared_risk", lost_mw**2), ("loss_frequency", 1)):
        sheet.put(name, value)
    sheet.put("initiator_risk", lost_mw, sample.choices[0])
    sheet.put("initiator_losses", 1, sample.choices[0])
    for event in sample.cascade.events:
        if event.action == events.SHED:
            sheet.put("cause_risk", event.amount, _place(event.cause, SHED_CAUSES))
    reached = np.flatnonzero(sheet.cells.sizes_mw <= lost_mw + LEAST_LOSS_MW)
    sheet.put_many("exceedance_frequency", 1.0, reached)
    sheet.put_many("exceedance_risk", lost_mw, reached)
    by_bus = sample.cascade.bus_lost_load_mw
    buses = np.flatnonzero(by_bus)
    sheet.put_many("bus_risk", by_bus[buses], buses)
    sheet.put_many("bus_loss_frequency", 1.0, buses)
    sheet.put_many("area_risk", by_bus[buses], model.network.bus_area_index[buses])
