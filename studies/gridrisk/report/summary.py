"""A result's summary, apart from how it is shown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import xarray as xr


@dataclass(frozen=True, kw_only=True)
class SummaryTable:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)
    """The others hold numbers."""


Summary = Sequence[str | SummaryTable]
"""Paragraphs and tables, in order."""


def figure(value: float, digits: int = 3) -> str:
    """To so many significant digits, but whole numbers in full."""
    if value != value:
        return "-"
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    if value == 0 or abs(value) >= 1e-4:
        return f"{value:#.{digits}g}".rstrip(".") if value else "0"
    return f"{value:.{digits - 2}e}"


def with_error(value: float, error: float | None) -> str:
    """To the digits that the standard error supports, where there is one."""
    if error is None or not 0 < error < math.inf:
        return figure(value)
    decimals = 1 - math.floor(math.log10(error))
    # A sharp figure such as 0.9999982 needs its digits, where a tiny one needs an exponent.
    if decimals > (10 if abs(value) >= 1e-4 else 6):
        if 0 < abs(value) < 1e-4:
            digits = min(max(math.floor(math.log10(abs(value))) + decimals, 1), 6)
            return f"{value:.{digits}e} \u00b1 {error:.1e}"
        return f"{figure(value)} \u00b1 {error:.1e}"
    shown = max(decimals, 0)
    return f"{round(value, decimals):,.{shown}f} \u00b1 {round(error, decimals):,.{shown}f}"


def shown(at: xr.Dataset, name: str) -> str:
    """One number, with its error if it has one."""
    error = at.get(f"{name}_stderr")
    return with_error(float(at[name]), None if error is None else float(error))


def printable(text: str) -> str:
    """Names come from users' files, and must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
