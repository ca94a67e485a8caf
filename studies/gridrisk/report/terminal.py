"""Showing a summary as text."""

import shutil
import textwrap
from collections.abc import Iterable

import xarray as xr

from gridrisk.errors import InputError
from gridrisk.kinds import KINDS, Kind, find_kind
from gridrisk.report.precision import precision_reached
from gridrisk.report.summary import SummaryTable, printable
from gridrisk.report.sweep_summary import sweep_summary

_WIDEST = 100


def kind_of(result: xr.Dataset) -> Kind:
    kind = result.attrs["kind"]
    if kind not in KINDS:
        raise InputError(
            f"This gridrisk does not know {kind} studies. Upgrade it to show this one."
        )
    return find_kind(kind)


def summary_text(result: xr.Dataset) -> str:
    kind = kind_of(result)
    summary = sweep_summary(result) if "sweep" in result.attrs else kind.summarise(result)
    blocks = [
        table_text(block) if isinstance(block, SummaryTable) else _wrap(block)
        for block in (*summary, *precision_reached(result))
    ]
    if notices := result.attrs["notices"]:
        blocks.append("Assumed or left out\n" + bullets(notices))
    return f"{printable(result.attrs['title'])}\n" + "\n\n".join(blocks)


def bullets(lines: Iterable[str]) -> str:
    return "\n".join(_wrap(line, "- ", "  ") for line in lines)


def _wrap(text: str, first: str = "", later: str = "") -> str:
    width = min(shutil.get_terminal_size((_WIDEST, 24)).columns, _WIDEST)
    return "\n".join(
        textwrap.fill(
            printable(line),
            width,
            initial_indent=first,
            subsequent_indent=later,
            break_on_hyphens=False,
            break_long_words=False,
        )
        for line in text.split("\n")
    )


def table_text(table: SummaryTable) -> str:
    rows = [[printable(cell) for cell in row] for row in (table.headers, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(width) if position in table.text_columns else cell.rjust(width)
            for position, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]
    return "\n".join(
        [*filter(None, [_wrap(table.title)]), *(f"  {line}".rstrip() for line in lines)]
    )
