"""Picking figures out of a result, with their errors."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from gridrisk.errors import InputError, listed, suggest

STDERR, BY_BATCH = "_stderr", "_by_batch"
RANGE = ".."
_ROUNDING = 1e-12
"""A change of less than this share is none."""


def headline(result: xr.Dataset) -> list[dict[str, Any]]:
    """What the kind names, or else every variable that is one number at each point."""
    swept = set(result.attrs.get("sweep", []))
    return result.attrs.get("headline") or [
        {"variable": str(name), "at": {}}
        for name, variable in result.data_vars.items()
        if set(variable.dims) <= swept
        and variable.dtype.kind == "f"
        and not str(name).endswith(STDERR)
    ]


def unlike(*results: xr.Dataset) -> list[str]:
    """The kind's warnings about variables that must be the same wherever figures are compared."""
    warnings = []
    for name, warning in results[0].attrs.get("comparable", {}).items():
        values = np.concatenate([each[name].values.ravel() for each in results])
        if not np.allclose(values, values[0], rtol=1e-9, atol=0):
            warnings.append(warning)
    return warnings


def unpaired(names: Iterable[str], *results: xr.Dataset) -> list[str]:
    """A caution, if `difference` cannot cancel what these sampled figures have in common."""
    found = [
        name
        for name in dict.fromkeys(names)
        if all(name + STDERR in each and (each[name + STDERR] > 0).any() for each in results)
        and not _have_equal_batches(name + BY_BATCH, results)
    ]
    caution = (
        f"The errors of the changes in {listed(found)} take the two figures as independent. Where "
        "they come from the same records or random draws, those errors are likely too large."
    )
    return [caution] if found else []


def _have_equal_batches(name: str, results: Sequence[xr.Dataset]) -> bool:
    if any(name not in each for each in results):
        return False
    counts = np.concatenate([each[name].count("batch").values.ravel() for each in results])
    return len(set(counts.tolist()) - {0}) == 1


def family(result: xr.Dataset, name: str) -> xr.Dataset:
    """A variable as `value`, with its `error` and its means `by_batch` where it has them."""
    if name not in result.variables:
        advice = suggest(name, map(str, result.variables))
        raise InputError(f"{name}: the result has no such variable. {advice}")
    members = {"value": name, "error": name + STDERR, "by_batch": name + BY_BATCH}
    return xr.Dataset(
        {role: result[each] for role, each in members.items() if each in result.variables}
    )


def difference(first: xr.Dataset, second: xr.Dataset, same_draws: bool) -> xr.Dataset:
    """The second `family` less the first, with its standard error if either has one.

    Runs on the same draws are compared batch by batch, which cancels most of their noise.
    """
    value = second.value - first.value
    change = xr.Dataset({"value": value.where(~(abs(value) < _ROUNDING * abs(first.value)), 0)})
    if "error" in first or "error" in second:
        # In a sweep, a point that was not sampled holds NaN for its error.
        errors = [each.error.fillna(0) if "error" in each else 0 for each in (first, second)]
        change["error"] = xr.apply_ufunc(np.hypot, *errors).where(change.value.notnull())
    if same_draws and "by_batch" in first and "by_batch" in second:
        paired = second.by_batch - first.by_batch
        counts = [each.count("batch") for each in (paired, first.by_batch, second.by_batch)]
        is_whole = (counts[0] == counts[1]) & (counts[0] == counts[2]) & (counts[0] > 1)
        spread = ((paired - paired.mean("batch")) ** 2).sum("batch") / (counts[0] - 1).clip(min=1)
        change["error"] = xr.where(
            is_whole, np.sqrt(spread / counts[0].clip(min=1)), change.get("error", np.nan)
        )
    return change


def parse_selections(texts: Sequence[str]) -> dict[str, str]:
    selections: dict[str, str] = {}
    for text in texts:
        dim, _, value = (part.strip() for part in text.partition("="))
        if not (dim and value) or dim in selections:
            raise InputError(
                f"--sel {text}: write DIM=VALUE, DIM=A,B or DIM=LOW..HIGH, once a DIM."
            )
        selections[dim] = value
    return selections


def check_dimensions(selections: Mapping[str, str], *datasets: xr.Dataset) -> None:
    known = list(dict.fromkeys(str(dim) for each in datasets for dim in each.dims))
    for dim in selections:
        if dim not in known:
            advice = suggest(dim, known) if known else "Leave it out."
            raise InputError(f"--sel {dim}: what is asked for has no such dimension. {advice}")


def select(data: xr.Dataset, selections: Mapping[str, str]) -> xr.Dataset:
    """By position, so that only what is selected is read."""
    return data.isel(
        {
            dim: list(_positions(dim, text, data[dim].values))
            for dim, text in selections.items()
            if dim in data.dims
        }
    )


def _positions(dim: str, text: str, labels: np.ndarray) -> Iterator[int]:
    is_numeric = labels.dtype.kind in "fiu"
    # A label may itself hold a comma.
    for part in [text] if not is_numeric and text in labels.tolist() else text.split(","):
        wanted = part.strip()
        found = np.flatnonzero(_matches(wanted, labels) if is_numeric else labels == wanted)
        if not len(found):
            names = [f"{label:g}" if is_numeric else str(label) for label in labels]
            advice = f"It has: {listed(names, most=8)}." if is_numeric else suggest(wanted, names)
            raise InputError(f"--sel {dim}={wanted}: there is no such {dim}. {advice}")
        yield from found.tolist()


def _matches(text: str, labels: np.ndarray) -> np.ndarray:
    low, is_range, high = text.partition(RANGE)
    try:
        if is_range:
            return (labels >= float(low or "-inf")) & (labels <= float(high or "inf"))
        return np.isclose(labels, float(text), rtol=1e-12, atol=0)
    except ValueError:
        return np.zeros(len(labels), dtype=bool)
