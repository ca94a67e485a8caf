"""Placing hazards on a risk matrix (PSERC 2010, equation 3.1 and tables 5 and 6)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from gridrisk.errors import InputError, suggest
from gridrisk.inputs.dependability.risk_options import HazardOptions, MatrixOptions
from gridrisk.inputs.reading import Reading
from gridrisk_tasks.dependability.integrity import NUDGE

_BOUNDS_PER_YEAR = [0.001, 0.01, 0.1, 1.0]
_PRESETS = {
    "scheme": (
        ["rare", "not likely", "sometimes", "isolated", "repeated"],
        ["insignificant", "minor", "moderate", "significant", "major"],
        ["low", "moderate", "significant", "high"],
        ["00122", "00123", "01233", "12233", "22333"],
    ),
    "general": (
        ["rare", "unlikely", "possible", "likely", "almost certain"],
        ["insignificant", "minor", "moderate", "major", "severe"],
        ["low", "moderate", "high", "extreme"],
        ["00122", "01122", "01123", "11223", "12233"],
    ),
}
"""Likelihoods, consequences and levels, each from the least, and the level of each cell."""


@dataclass(frozen=True, kw_only=True)
class Matrix:
    likelihoods: list[str]
    consequences: list[str]
    levels: list[list[str]]
    bounds_per_year: list[float]


def load_matrix(
    options: MatrixOptions, hazards: Mapping[str, HazardOptions], reading: Reading
) -> Matrix:
    likelihoods, consequences, levels, cells = _PRESETS[options.preset]
    matrix = Matrix(
        likelihoods=options.likelihoods or likelihoods,
        consequences=options.consequences or consequences,
        levels=options.levels or [[levels[int(cell)] for cell in row] for row in cells],
        bounds_per_year=_BOUNDS_PER_YEAR
        if options.bounds_per_year is None
        else options.bounds_per_year,
    )
    rows = len(matrix.likelihoods)
    columns = len(matrix.consequences)
    bounds = matrix.bounds_per_year
    if len(set(matrix.likelihoods)) < rows or len(set(matrix.consequences)) < columns:
        raise InputError(f"{reading.study.place('risk_matrix')}: a row or column is named twice.")
    if [len(row) for row in matrix.levels] != [columns] * rows:
        told = f"must have {rows} rows, one a likelihood, each of {columns} levels."
        reading.refuse_option("risk_matrix.levels", told)
    if len(bounds) != rows - 1 or any(low >= high for low, high in pairwise(bounds)):
        told = f"must be {rows - 1} rising frequencies, which part the {rows} likelihoods."
        reading.refuse_option("risk_matrix.bounds_per_year", told)
    if options.bounds_per_year is None:
        reading.findings.notice(
            "The risk matrix parts its likelihoods at 0.001, 0.01, 0.1 and 1 a year. Give your "
            "own as risk_matrix.bounds_per_year."
        )
    for name, hazard in hazards.items():
        if hazard.consequence not in matrix.consequences:
            advice = suggest(hazard.consequence, matrix.consequences)
            told = f"is {hazard.consequence}, which the risk matrix lacks. {advice}"
            reading.refuse_option(f"hazards.{name}.consequence", told)
    return matrix


def place_hazards(
    matrix: Matrix,
    hazards: Mapping[str, HazardOptions],
    probability_of: Callable[[Any], float],
    frequency_of: Callable[[Any], float],
) -> dict[str, Any]:
    own = list(hazards.values())
    per_year = np.array(
        [frequency_of(each.per_year) * probability_of(each.failure_probability) for each in own]
    )
    rows = np.searchsorted(matrix.bounds_per_year, per_year * NUDGE, side="right")
    columns = [matrix.consequences.index(each.consequence) for each in own]
    return {
        "hazard": list(hazards),
        "hazard_frequency": per_year,
        "hazard_likelihood": [matrix.likelihoods[row] for row in rows],
        "hazard_consequence": [each.consequence for each in own],
        "hazard_level": [matrix.levels[r][c] for r, c in zip(rows, columns, strict=True)],
        "hazard_cost": per_year * [np.nan if each.cost is None else each.cost for each in own],
        "likelihood": matrix.likelihoods,
        "consequence": matrix.consequences,
        "likelihood_min_frequency": [0.0, *matrix.bounds_per_year],
        "matrix_level": matrix.levels,
    }
