"""All that is told of one result, whichever form it is written in."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike, fspath
from typing import Any

import pandas as pd
import xarray as xr

from gridrisk.errors import InputError, listed
from gridrisk.inputs.study_file import dotted, option_text
from gridrisk.report.content import Report, Source, Table, paragraphs
from gridrisk.report.plain import plain_report
from gridrisk.report.points import at_point, point_name, point_number, sweep_points, swept_columns
from gridrisk.report.precision import precision_reached
from gridrisk.report.sweep import sweep_report
from gridrisk.report.terminal import kind_of
from gridrisk.service.failures import before_running
from gridrisk.sweeps.choice import CHEAPEST
from gridrisk_cluster.errors import StoreError
from gridrisk_cluster.store import FORMAT_VERSION, Store, too_new

Result = xr.Dataset | str | PathLike[str]
_PROVENANCE = {
    "Study": "study",
    "Kind": "kind",
    "Seed": "seed",
    "Started": "started",
    "Result": "identity",
    "Build": "build",
    "Options": "options_hash",
}


@dataclass(frozen=True, eq=False)
class Document:
    result: xr.Dataset
    store: Store | None
    detailed: int = 0
    """The number of the point that a sweep shows in detail."""

    @classmethod
    def of(cls, result: Result, sel: Mapping[str, Any] | None = None) -> "Document":
        """Without `sel`, the point in detail is the cheapest that meets a target, or the first."""
        if isinstance(result, xr.Dataset):
            _check_is_whole(result)
            store = _store_behind(result)
        else:
            with before_running():
                store = Store.at(fspath(result))
                result = store.open_result()
        if sel:
            return cls(result, store, point_number(result, sel))
        return cls(
            result, store, int(result[CHEAPEST].values.argmax()) if CHEAPEST in result else 0
        )

    @cached_property
    def report(self) -> Report:
        """A sweep is side by side, and then has one point in detail."""
        precision = paragraphs(precision_reached(self.result))
        if "sweep" not in self.result.attrs:
            own = self._of_kind(self.result, 0, 1)
            return replace(own, scope=[*own.scope, *precision])
        sweep, points = sweep_report(self.result), sweep_points(self.result)
        own = self._of_kind(
            at_point(self.result, points[self.detailed]), self.detailed, len(points)
        )
        name = point_name(self.result, points[self.detailed])
        plots = [replace(each, title=f"{each.title} ({name})") for each in own.plots]
        tables = [replace(each, title=f"{each.title} ({name})") for each in own.tables]
        return Report(
            answer=sweep.answer,
            plots=[*sweep.plots, *plots],
            tables=[*sweep.tables, *tables],
            scope=[
                "The options, and the plots and tables that name it, are those of the case "
                f"\u201c{name}\u201d. gridrisk report --sel shows another, and an export has the "
                "tables of every case.",
                *precision,
            ],
        )

    def whole_tables(self) -> list[Table]:
        """In a sweep, each of the kind's tables has the rows of every point."""
        if "sweep" not in self.result.attrs:
            return [table for table in self.report.tables if len(table.rows)]
        sweep, points = sweep_report(self.result), sweep_points(self.result)
        swept = swept_columns(self.result)
        parts: dict[str, list[Table]] = {table.name: [table] for table in sweep.tables}
        for index, point in enumerate(points):
            labels = {dim: self.result[dim].values.item(at) for dim, at in point.items()}
            for table in self._of_kind(at_point(self.result, point), index, len(points)).tables:
                rows = pd.DataFrame(labels, index=table.rows.index).join(table.rows)
                own = replace(table, rows=rows, columns={**swept, **table.columns})
                parts.setdefault(table.name, []).append(own)
        return [
            replace(
                filled[0],
                rows=pd.concat([each.rows for each in filled], ignore_index=True),
                columns={name: c for each in filled for name, c in each.columns.items()},
            )
            for own in parts.values()
            if (filled := [each for each in own if len(each.rows)])
        ]

    @cached_property
    def options(self) -> dict[str, str]:
        """With their defaults, by dotted key. In a sweep, those of the point in detail."""
        if self.store is None:
            return {}
        with before_running():
            options = dotted(self.store.read_study()["points"][self.detailed])
        return {key: option_text(each) for key, each in options.items() if each not in (None, [])}

    @cached_property
    def provenance(self) -> dict[str, str]:
        attrs = self.result.attrs
        facts = {label: str(attrs[key]) for label, key in _PROVENANCE.items() if key in attrs}
        versions = ", ".join(f"{name} {number}" for name, number in attrs["versions"].items())
        files = {f"File {name}": digest for name, digest in attrs["input_hashes"].items()}
        return facts | {"Software": versions} | files

    def _of_kind(self, result: xr.Dataset, index: int, points: int) -> Report:
        kind = kind_of(result)
        if kind.report is None:
            return plain_report(result, kind.summarise(result) if points == 1 else [])
        raw: Any = None
        # Only the first point keeps the order of its branches and units, which the stages go by.
        if self.store and index == 0:
            raw = self.store.group().get(self.store.for_plan(index, points).raw_path)
        return kind.report(Source(result, raw, is_point="sweep" in self.result.attrs))


def _check_is_whole(result: xr.Dataset) -> None:
    if "kind" not in result.attrs:
        raise InputError("This dataset is no result of gridrisk, or has lost its attributes.")
    if (version := result.attrs.get("format_version", FORMAT_VERSION)) > FORMAT_VERSION:
        raise InputError(too_new("This dataset", version))
    if chosen := [dim for dim in result.attrs.get("sweep", []) if dim not in result.dims]:
        raise InputError(
            f"This dataset has lost its swept {listed(chosen)}. Give the whole result, and choose "
            "the point with sel={...}."
        )


def _store_behind(result: xr.Dataset) -> Store | None:
    """The one that the dataset was read from, unless it is gone or was replaced since."""
    if "source" not in result.encoding:
        return None
    try:
        store = Store.at(result.encoding["source"]).existing()
    except StoreError:
        return None
    if store.identity != result.attrs.get("identity"):
        return None
    # The stages go by position, which a selection has changed.
    return store if result.sizes == store.open_result().sizes else None
