"""What each unit costs to run: by a table, or else by the network file."""

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.equipment import BUS, UNIT_ID
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.matching import match_rows
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, read_table
from gridrisk.options import TableSource
from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.network.model import Costs

_TERMS = (
    Column("quadratic_cost", Holds.AMOUNT, ("c2", "quadratic")),
    Column("cost_per_mwh", Holds.NUMBER, ("c1", "linear cost", "marginal cost"), required=True),
    Column("cost_per_h", Holds.NUMBER, ("c0", "no load cost", "cost per hour")),
)


def load_unit_costs(
    source: TableSource | None, key: str, grid: Grid, can_run: Flags, reading: Reading
) -> Costs | None:
    """By energised unit, each convex and at most quadratic. One that cannot run costs nothing."""
    network, findings = grid.network, reading.findings
    problems, filed, units = len(findings.problems), network.costs, len(network.units)
    terms = np.full((units, max(filed.terms.shape[1] if filed else 0, 3)), np.nan)
    is_polynomial = np.ones(units, dtype=np.bool_)
    if filed:
        terms[:, : filed.terms.shape[1]], is_polynomial[:] = filed.terms, filed.is_polynomial
    rows = read_table(source, (BUS, UNIT_ID, *_TERMS), reading) if source else []
    for at, row in match_rows(rows, ("bus", "id"), grid.equipment.unit, findings).items():
        if (unit := grid.energised_unit[at]) >= 0:
            terms[unit], is_polynomial[unit] = np.nan, True
            terms[unit, :3] = [row.values.get(each.name, 0.0) for each in _TERMS]
    terms[~can_run], is_polynomial[~can_run] = np.nan, True
    terms[~can_run, 0] = 0
    if len(findings.problems) > problems:
        return None
    if (is_unpriced := np.isnan(terms).all(axis=1)).any():
        reading.refuse_option(
            key,
            f"must give a cost_per_mwh for unit {listed(network.unit_labels[is_unpriced])}, since "
            f"{grid.equipment.file} has no cost for it.",
        )
        return None
    if any(is_odd := [not _is_usable(*each) for each in zip(terms, is_polynomial, strict=True)]):
        findings.problem(
            grid.equipment.file,
            f"the cost curve of unit {listed(network.unit_labels[is_odd])} must be convex, and "
            f"either at most quadratic or through points in order. Mend it, or give it in {key}.",
        )
        return None
    nothing = np.zeros(units)
    return Costs(is_polynomial=is_polynomial, startup=nothing, shutdown=nothing, terms=terms)


def _is_usable(padded: Floats, is_polynomial: np.bool_) -> bool:
    terms = padded[~np.isnan(padded)]
    if not np.isfinite(terms).all():
        return False
    if is_polynomial:
        return not terms[:-3].any() and (len(terms) < 3 or terms[-3] >= 0)
    if len(terms) < 4 or (np.diff(terms[::2]) <= 0).any():
        return False
    prices = np.diff(terms[1::2]) / np.diff(terms[::2])
    # Points are rounded when they are written, so equal prices may seem to fall a little.
    return bool((np.diff(prices) >= -1e-4 * np.abs(prices[1:])).all())
