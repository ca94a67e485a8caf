"""A fitted process, and its text in a study file."""

import json
import re
from dataclasses import dataclass
from typing import Any

from gridrisk.errors import counted
from gridrisk.report.summary import printable
from gridrisk_tasks.protection.fitting import SIGNIFICANCE
from gridrisk_tasks.protection.trend import LEAST_EVENTS, Trend


@dataclass(frozen=True, kw_only=True)
class FittedProcess:
    component: str | None
    mode: str | None
    keys: dict[str, Any]
    """As a study file takes them."""
    errors: dict[str, float]
    """The standard errors of the keys that were fitted."""
    trend: Trend | None
    log_likelihoods: dict[str, float]
    """Of each process that could be fitted."""
    events: int
    units: int
    years: float

    def __str__(self) -> str:
        tried = ", ".join(f"{name} {value:.1f}" for name, value in self.log_likelihoods.items())
        lines = [
            *self._heading(),
            f"# {counted(self.events, 'event')} of {counted(self.units, 'unit')} in "
            f"{self.years:.4g} years.",
            f"# {self._trend_told()}",
            f"# Log-likelihood: {tried}.",
        ]
        for key, value in self.keys.items():
            line = f"{key} = {json.dumps(value)}"
            if key in self.errors:
                line = f"{line:<31} # standard error {float(f'{self.errors[key]:.2g}'):g}"
            elif key == "age_years":
                line = f"{line:<31} # goes on from the end of the record; 0 is new"
            lines.append(line)
        if self.keys["process"] != "poisson" and "age_years" not in self.keys:
            lines.append("# This is a new unit. For one in service, add its age_years.")
        if "repair_h" not in self.keys:
            lines.append("# A fault or a failure mode needs its repair_h too.")
        return "\n".join(lines)

    def _heading(self) -> list[str]:
        if self.component is None:
            return []
        name = self.component
        if not re.fullmatch(r"[\w-]+", name, re.ASCII):
            name = json.dumps(printable(name), ensure_ascii=False)
        return [f"[components.{name}{f'.modes.{self.mode}' if self.mode else ''}]"]

    def _trend_told(self) -> str:
        if self.trend is None:
            return f"A test for trend needs {LEAST_EVENTS} events."
        test, statistic, p_value = self.trend
        finding = "No trend is shown"
        if p_value < SIGNIFICANCE:
            finding = f"Events come {'more' if statistic > 0 else 'less'} often with time"
        return f"{finding} ({test} statistic {statistic:.2f}, p = {p_value:.2g})."


@dataclass(frozen=True)
class FittedProcesses:
    """As text, it is what `gridrisk fit` prints."""

    processes: tuple[FittedProcess, ...]
    """One for each component and mode in the table."""
    notices: tuple[str, ...]

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.processes))
