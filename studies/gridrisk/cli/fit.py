"""The command that fits a process to event times."""

from typing import Annotated, Any

import typer

from gridrisk.cli.messages import tell_notices
from gridrisk.errors import InputError


def _option(metavar: str, told: str) -> Any:
    return typer.Option(metavar=metavar, help=told)


def fit(
    events: Annotated[
        str,
        typer.Argument(
            metavar="TABLE",
            help="A row for each event, with its date under time, or its years, days or hours from "
            "the start. It may have unit, component, mode and repair_h too.",
        ),
    ],
    start: Annotated[str | None, _option("TIME", "When the watch began.")] = None,
    end: Annotated[str | None, _option("TIME", "When it ended. Default: the last event.")] = None,
    units: Annotated[int | None, _option("N", "Units watched, failed or not.")] = None,
    age_years: Annotated[float, _option("YEARS", "Their age at the start.")] = 0.0,
    process: Annotated[
        str | None, _option("NAME", "poisson, power_law, weibull, gamma or lognormal.")
    ] = None,
    component: Annotated[str | None, _option("NAME", "Head the text with this name.")] = None,
    column: Annotated[
        list[str] | None,
        _option("NAME=HEADER", "Which column is which, as time=Datum. Repeatable."),
    ] = None,
    sheet: Annotated[str | None, _option("NAME", "Of a workbook.")] = None,
    date_format: Annotated[str | None, _option("FORMAT", "dmy, mdy or a pattern.")] = None,
    decimal: Annotated[str | None, _option("MARK", "A point or a comma.")] = None,
    encoding: Annotated[str | None, _option("NAME", "Such as cp1250.")] = None,
) -> None:
    """Fit a process to event times. It tests for a trend, and prints a protection study's text."""
    from gridrisk.fitting import api

    pairs = [each.partition("=") for each in column or []]
    if not all(name and header for name, _, header in pairs):
        raise InputError("--column: write NAME=HEADER, such as --column time=Datum.")
    table = {"sheet": sheet, "date_format": date_format, "decimal": decimal, "encoding": encoding}
    fitted = api.fit(
        events,
        start=start,
        end=end,
        units=units,
        age_years=age_years,
        process=process,
        component=component,
        table={"columns": {name.strip(): header.strip() for name, _, header in pairs}, **table},
    )
    print(fitted)
    tell_notices(fitted.notices)
