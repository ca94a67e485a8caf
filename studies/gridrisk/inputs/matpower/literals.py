"""The matrices and lists of names that make up most of a case file."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np

from gridrisk.errors import Findings
from gridrisk.inputs.limits import MOST_ELEMENTS, stop_at_many_problems, too_large_a_network
from gridrisk.inputs.matpower.expressions import Matrix, UnsupportedError, evaluate
from gridrisk.inputs.matpower.statements import CONTINUATION, STRING

_ROW = re.compile(r"[^\s;,][^;\n]*")


def read_matrix(body: str, first_line: int, name: str, names: Mapping[str, Any]) -> Matrix:
    """`body` is what stands between the square brackets."""
    if next(islice(_ROW.finditer(body), MOST_ELEMENTS, None), None):
        raise too_large_a_network(f"{name}, line {first_line}", "rows")
    rows = list(_rows(body, first_line))
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0] if rows else 0
    values, findings = np.empty((len(rows), width)), Findings()
    # Python would read 1_000 as a number, and MATLAB would not.
    is_plain = "_" not in body and body.isascii()
    for index, (line, cells) in enumerate(rows):
        stop_at_many_problems(findings, name)
        if len(cells) != width:
            findings.problem(
                f"{name}, line {line}",
                f"this row has {len(cells)} values, but the others have {width}. "
                "Look for a missing value, a stray space or a decimal comma.",
            )
            continue
        try:
            values[index] = _numbers(cells, names, is_plain)
        except UnsupportedError as error:
            findings.problem(f"{name}, line {line}", f"{error}. Write a number.")
    findings.stop_at_problems()
    return Matrix(values, np.array([line for line, _ in rows], dtype=np.int64))


def read_texts(body: str) -> list[str]:
    """`body` is what stands between the braces."""
    if re.sub(rf"{STRING}|[\s,;]", "", body):
        raise UnsupportedError("a list in braces may hold only quoted text")
    return [unquote(text) for text in re.findall(STRING, body)]


def unquote(text: str) -> str:
    return text[1:-1].replace(2 * text[0], text[0])


def _rows(body: str, line: int) -> Iterator[tuple[int, list[str]]]:
    for text in body.replace(",", " ").split("\n"):
        for row in text.split(";"):
            if cells := row.split():
                yield line, cells
            line += row.count(CONTINUATION)
        line += 1


def _numbers(cells: list[str], names: Mapping[str, Any], is_plain: bool) -> list[float]:
    if is_plain:
        try:
            return [float(cell) for cell in cells]
        except ValueError:
            pass
    return [_number(cell, names) for cell in cells]


def _number(cell: str, names: Mapping[str, Any]) -> float:
    try:
        value = evaluate(cell, names)
    except UnsupportedError:
        value = None
    if value is None or np.ndim(value):
        raise UnsupportedError(f"'{cell[:40]}' is not a number")
    return float(value)
