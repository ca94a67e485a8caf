"""What a kind supplies to a report, apart from how it is shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from gridrisk.queries.figures import STDERR
from gridrisk.report.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from zarr import Group


@dataclass(frozen=True, eq=False)
class Source:
    """A finished result, or one point of a sweep."""

    result: xr.Dataset
    raw: "Group | None" = None
    """Its stages, unless the result was handed over without its store."""
    is_point: bool = False
    """If so, the result lacks the attributes that differ between points, and no answer is shown."""


@dataclass(frozen=True)
class Column:
    heading: str
    units: str = "1"
    meaning: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    name: str
    """Names its sheet and its file, so it has at most 31 letters."""
    title: str
    rows: pd.DataFrame
    """All of them, the most telling first. `<column>_stderr` holds a column's error."""
    columns: Mapping[str, Column]
    most_shown: int = 25
    """On the page. An export has every row."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Plot:
    name: str
    title: str
    caption: str
    draw: Callable[["Figure"], None]
    height_in: float = 3.2


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    answer: Sequence[str]
    """A few sentences, for one who reads no further."""
    plots: Sequence[Plot] = ()
    tables: Sequence[Table] = ()
    scope: Sequence[str] = ()
    """What was studied and how, and what was not."""


def has(result: xr.Dataset, name: str) -> bool:
    """In a sweep, a variable that only other points have is there, but holds nothing."""
    return name in result.variables and bool(result[name].notnull().any())


def paragraphs(summary: Summary) -> list[str]:
    return [block for block in summary if isinstance(block, str)]


def tabulate(
    result: xr.Dataset,
    name: str,
    title: str,
    headings: Mapping[str, str],
    rank: Sequence[str] = (),
    most_shown: int = Table.most_shown,
) -> Table:
    """Variables on one dimension, or on none, with their errors and with the largest `rank` first.

    Those that the result lacks, or that hold nothing, are left out.
    """
    rows, columns = {}, {}
    for variable, heading in headings.items():
        if not has(result, variable):
            continue
        values = result[variable].values
        if values.dtype.kind in "TOU" and not any(values.reshape(-1).tolist()):
            continue
        attrs = result[variable].attrs
        columns[variable] = Column(heading, attrs.get("units", "1"), attrs.get("long_name", ""))
        for each in (variable, variable + STDERR):
            if has(result, each):
                rows[each] = result[each].values.reshape(-1).tolist()
    frame = pd.DataFrame(rows)
    if keys := [key for key in rank if key in frame]:
        frame = frame.sort_values(keys, ascending=False, kind="stable", ignore_index=True)
    return Table(name=name, title=title, rows=frame, columns=columns, most_shown=most_shown)
