"""Two results side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import xarray as xr

from gridrisk.errors import InputError
from gridrisk.inputs.study_file import dotted, option_text
from gridrisk.queries.figures import (
    STDERR,
    check_dimensions,
    difference,
    family,
    headline,
    select,
    unlike,
)
from gridrisk.queries.query import as_frame


def compare(
    first: xr.Dataset, second: xr.Dataset, names: Sequence[str], selections: Mapping[str, str]
) -> pd.DataFrame:
    """The named variables, or else the first result's headline, at every label that either has."""
    if first.attrs["kind"] != second.attrs["kind"]:
        kinds = f"{first.attrs['kind']} and {second.attrs['kind']}"
        raise InputError(f"These are {kinds} studies. Compare two of one kind.")
    figures: list[dict[str, Any]] = [{"variable": name, "at": {}} for name in names]
    figures = figures or [each for each in headline(first) if each["variable"] in second]
    for name in names:
        if (name in first) != (name in second):
            which = "first" if name in first else "second"
            raise InputError(f"{name}: only the {which} result has it. Query that one.")
    if not figures:
        raise InputError("These results share none of their main figures. Name the variables.")
    check_dimensions(
        selections, *(family(r, f["variable"]) for r in (first, second) for f in figures)
    )
    frames = [_side_by_side(first, second, figure, selections) for figure in figures]
    frame = pd.concat(frames, ignore_index=True).drop_duplicates()
    numbers = [
        c for c in frame.columns if c.removesuffix(STDERR) in ("first", "second", "difference")
    ]
    return frame[[*frame.columns.drop(numbers), *numbers]]


def what_differs(studies: Sequence[Mapping[str, Any]], results: Sequence[xr.Dataset]) -> list[str]:
    """The options and input files that are not the same in both."""
    first, second = (
        dotted(study["points"][0]) | {f"sweep.{x['key']}": x["labels"] for x in study["axes"]}
        for study in studies
    )
    options = [
        f"{key}: {option_text(first.get(key))} -> {option_text(second.get(key))}"[:200]
        for key in first | second
        if first.get(key) != second.get(key)
    ]
    ours, theirs = (result.attrs["input_hashes"] for result in results)
    files = [f"{name} differs" for name in ours if theirs.get(name, ours[name]) != ours[name]]
    return options + files + unlike(*results)


def _side_by_side(
    first: xr.Dataset, second: xr.Dataset, figure: Mapping[str, Any], selections: Mapping[str, str]
) -> pd.DataFrame:
    name = figure["variable"]
    ours, theirs = family(first, name), family(second, name)
    unlabelled = {
        dim for each in (ours, theirs) for dim in each.value.dims if dim not in each.coords
    }
    if unlabelled or ours.value.dtype.kind not in "fiu":
        raise InputError(f"{name}: only numbers with labels can be compared. Query each result.")
    if any(
        "by_batch" in each and each.sizes["batch"] != ours.sizes.get("batch")
        for each in (ours, theirs)
    ):
        ours, theirs = (each.drop_dims("batch", errors="ignore") for each in (ours, theirs))
    at = {
        dim: repr(label) if isinstance(label, float) else str(label)
        for dim, label in figure["at"].items()
    }
    ours, theirs = (
        select(each, at | dict(selections)) for each in xr.align(ours, theirs, join="outer")
    )
    parts = {
        "first": ours,
        "second": theirs,
        "difference": difference(ours, theirs, first.attrs["seed"] == second.attrs["seed"]),
    }
    columns = xr.Dataset(
        {
            side + suffix: part[role]
            for side, part in parts.items()
            for role, suffix in (("value", ""), ("error", STDERR))
            if role in part
        }
    )
    frame = as_frame(columns, columns.difference.dims)
    frame.insert(0, "variable", name)
    frame.insert(1, "units", first[name].attrs["units"])
    return frame
