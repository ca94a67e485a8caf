"""Reports from Python. Each function takes a result's dataset, or the path or URL of its store."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from gridrisk.errors import InputError, suggest
from gridrisk.report.document import Document, Result
from gridrisk.report.formats import csv_file
from gridrisk.saving import check_is_free, local_path, save

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Out = str | PathLike[str] | None
Selection = Mapping[str, Any] | None
_FORMATS = ("xlsx", "csv")


def figures(result: Result, *, sel: Selection = None) -> dict[str, "Figure"]:
    """The report's plots by name, as Matplotlib figures that pyplot knows nothing of.

    In a sweep, `sel` gives a label for each swept dimension, and so the point to show in detail.
    """
    from gridrisk.report.drawing import as_figure

    return {plot.name: as_figure(plot) for plot in Document.of(result, sel).report.plots}


def tables(result: Result) -> dict[str, pd.DataFrame]:
    """The report's tables by name, with every row."""
    return {table.name: table.rows for table in Document.of(result).whole_tables()}


def write_report(
    result: Result, out: Out = None, *, sel: Selection = None, overwrite: bool = False
) -> Path:
    """Write one self-contained HTML page, and return its path. `sel` is as in `figures`."""
    from gridrisk.report.page import page

    document = Document.of(result, sel)
    path = _path(document, out, ".html")
    check_is_free([path], overwrite)
    save(path, page(document).encode())
    return path


def export(
    result: Result, out: Out = None, *, format: str | None = None, overwrite: bool = False
) -> Path:
    """Write the tables to a workbook or to a folder of CSV files, and return its path."""
    from gridrisk.report.sheets import sheets, workbook

    if format not in (None, *_FORMATS):
        raise InputError(f"format is {format}. {suggest(str(format), _FORMATS)}")
    document = Document.of(result)
    path = _path(document, out, "-tables" if format == "csv" else ".xlsx")
    suffix = path.suffix.lower()
    format = format or ("xlsx" if suffix and not path.is_dir() else "csv")
    if suffix != ".xlsx" if format == "xlsx" else suffix in (".xlsx", ".csv"):
        raise InputError(
            f"{path}: a workbook's name ends in .xlsx, and CSV goes to a folder, with a file for "
            "each table. For one CSV file, use gridrisk query --format csv."
        )
    if format == "xlsx":
        check_is_free([path], overwrite)
        save(path, workbook(sheets(document)))
        return path
    files = {path / f"{name}.csv": rows for name, rows in sheets(document).items()}
    check_is_free(files, overwrite)
    for file, rows in files.items():
        save(file, csv_file(rows))
    return path


def _path(document: Document, out: Out, ending: str) -> Path:
    """By default in the current folder, and named after the store."""
    if out is None:
        name = document.store.url if document.store else document.result.attrs["study"]
        return Path(Path(name).name.removesuffix(".zarr") + ending)
    return local_path(out)
