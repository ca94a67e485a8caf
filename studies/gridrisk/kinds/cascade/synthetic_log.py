"""Years of simulated cascades, as the log that a utility would have kept of them."""

from collections.abc import Mapping
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.errors import InputError
from gridrisk.kinds.cascade.inputs import CascadeInputs
from gridrisk.kinds.cascade.stages import plain_design, samples_of
from gridrisk.kinds.cascade.stored import stored_cascades
from gridrisk.report.document import Result
from gridrisk.report.formats import as_csv
from gridrisk.saving import check_is_free, save
from gridrisk_cluster.errors import HopelessError
from gridrisk_cluster.work import one_blas_thread
from gridrisk_tasks.cascades.logbook import Entry, write_up
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

FIRST_YEAR, MOST_YEARS, MOST_EVENTS = 2001, 90, 1_000_000
_MOST_LATE = 0.02
"""The share of cascades that waiting for one another may push past the log's end."""


def simulate_log(
    result: Result,
    years: int,
    out: str | PathLike[str] | None = None,
    *,
    sel: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> pd.DataFrame:
    """The branch outages of so many years of a cascade study, and with `out` a CSV file of them.

    The cascades are drawn anew, with no importance sampling, so the log needs no weights.
    """
    inputs = stored_cascades(result, sel).inputs
    if out is not None:
        if "://" in str(out) or Path(out).suffix.lower() != ".csv":
            raise InputError(f"{out}: a log is written to a local file whose name ends in .csv.")
        check_is_free([Path(out).expanduser()], overwrite)
    log = log_of(inputs, years)
    if out is not None:
        head = (
            f"# SYNTHETIC: {years} years of outages simulated by gridrisk with seed {inputs.seed}"
        )
        text = log.assign(**{n: log[n].dt.strftime("%Y-%m-%d %H:%M") for n in ("start", "end")})
        save(Path(out).expanduser(), f"{head}\n{as_csv(text)}".encode())
    return log


def log_of(inputs: CascadeInputs, years: int) -> pd.DataFrame:
    frequency, network = inputs.space.total_frequency, inputs.model.network
    most = min(MOST_YEARS, int(MOST_EVENTS / frequency))
    if not isinstance(years, Integral) or not 1 <= years <= most:
        raise InputError(f"years is {years}. Give a whole number from 1 to {most}.")
    first, last = (np.datetime64(str(year), "m") for year in (FIRST_YEAR, FIRST_YEAR + years))
    span_min, random = int((last - first).astype(int)), np.random.default_rng(inputs.seed)
    count = random.poisson(frequency * span_min / (60 * HOURS_PER_YEAR))
    arrival_min = np.sort(random.uniform(0, span_min, count))
    try:
        with one_blas_thread():
            samples = samples_of(plain_design(inputs, "log"), range(count))
            entries = write_up(samples, arrival_min, inputs.repair_h, random)
    except HopelessError as error:
        raise InputError(str(error)) from None
    rows = pd.DataFrame(entries, columns=Entry._fields).astype({"branch": int})
    is_late = rows.groupby("cascade").start_min.transform("min") >= span_min
    if rows.cascade[is_late].nunique() > 1 + _MOST_LATE * rows.cascade.nunique():
        raise InputError(
            f"With {frequency:,.0f} initiating events a year, cascades cannot be kept an hour "
            "apart, as a log needs them. Narrow [cascade.open], and run the study again."
        )
    rows, branches, kv = rows[~is_late], network.branches, network.buses.base_kv
    branch = rows.branch.to_numpy()
    return pd.DataFrame(
        {
            "start": first + rows.start_min.to_numpy(np.int64).astype("timedelta64[m]"),
            "end": first + rows.end_min.to_numpy(np.int64).astype("timedelta64[m]"),
            "element": network.outage_labels[branch],
            "voltage_kv": np.maximum(kv[branches.from_index], kv[branches.to_index])[branch],
            "cause": rows.cause.to_numpy(),
            "note": [f"cascade {row.cascade} stage {row.stage}" for row in rows.itertuples()],
        }
    )
