"""The risk matrix of a study's hazards (PSERC 2010, tables 5 and 6)."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from gridrisk.errors import InputError, suggest
from gridrisk.inputs.dependability.risk_options import HazardOptions, MatrixOptions
from gridrisk.inputs.reading import Reading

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
