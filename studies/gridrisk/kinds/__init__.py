"""The kinds of study. A new one is a module that defines `KIND`, and a line in `KINDS`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import xarray as xr

from gridrisk.inputs.reading import Reading
from gridrisk.kinds.variables import Variable
from gridrisk.options import StudyOptions
from gridrisk.report.content import Report, Source
from gridrisk.report.summary import Summary
from gridrisk_cluster.plan import Gathered, Stage

KINDS = {
    "adequacy": "gridrisk.kinds.adequacy",
    "cascade": "gridrisk.kinds.cascade",
    "composite": "gridrisk.kinds.composite",
    "contingency": "gridrisk.kinds.contingency",
    "expansion": "gridrisk.kinds.expansion",
    "outage-log": "gridrisk.kinds.outage_log",
    "protection": "gridrisk.kinds.protection",
    "scheme-dispatch": "gridrisk.kinds.scheme_dispatch",
    "scheme-reliability": "gridrisk.kinds.scheme_reliability",
    "scheme-risk": "gridrisk.kinds.scheme_risk",
}


@dataclass(frozen=True, kw_only=True)
class Kind:
    options: type[StudyOptions]
    load: Callable[[Any, Reading], Any]
    """From the options to the inputs, with every problem and notice put in the findings."""
    describe: Callable[[Any], list[str]]
    """The size of the job, in a few lines."""
    plan: Callable[[Any], tuple[Stage, ...]]
    reduce: Callable[[Any, Gathered], xr.Dataset]
    """From the inputs and all stages to the indices.

    It may set the attributes `notices` and `headline`: the figures by which sweeps and comparisons
    are summed up, each as {"variable": name, "at": {dimension: label}}. The attribute
    `comparable` maps variables to a warning that is shown if they differ between what is compared.
    """
    summarise: Callable[[xr.Dataset], Summary]
    warn: Callable[[Any], Iterable[str]] | None = None
    """What is likely wrong in the inputs, and is looked for only by `check`."""
    report: Callable[[Source], Report] | None = None
    """The answer, plots and tables of `report` and `export`. Without it, they are plain."""
    variables: Mapping[str, Variable] = field(default_factory=dict)
    """All that a result may hold, but for the `_stderr` beside a sampled one. For the manual."""


def find_kind(name: str) -> Kind:
    return import_module(KINDS[name]).KIND
