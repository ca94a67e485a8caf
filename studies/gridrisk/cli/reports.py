"""The commands that write a result out for others to read."""

from enum import StrEnum
from typing import Annotated

import typer

import gridrisk
from gridrisk.cli.arguments import Overwrite, Point, Result


class FileForm(StrEnum):
    XLSX = "xlsx"
    CSV = "csv"


def report(
    result: Result,
    out: Annotated[
        str | None, typer.Option(metavar="FILE", help="The page to write. Default: NAME.html.")
    ] = None,
    point: Point = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a result as one HTML page that works offline."""
    from gridrisk.queries.figures import parse_selections

    sel = parse_selections(point or [])
    print(gridrisk.write_report(result, out, sel=sel, overwrite=overwrite))


def export(
    result: Result,
    out: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="A workbook, or a folder for CSV. Default: NAME.xlsx."),
    ] = None,
    form: Annotated[
        FileForm | None,
        typer.Option("--format", help="Default: xlsx, unless PATH is a folder's name."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write the tables of a result to a workbook, or to CSV files."""
    print(gridrisk.export(result, out, format=form and form.value, overwrite=overwrite))
