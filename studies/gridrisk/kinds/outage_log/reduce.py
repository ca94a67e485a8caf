"""From a log, and the cascades drawn from its branching process, to the result."""

from typing import Any

import numpy as np
import xarray as xr

from gridrisk.kinds.outage_log.exposure import Exposure
from gridrisk.kinds.outage_log.inputs import LogInputs
from gridrisk.kinds.outage_log.ledger import MEANINGS, Status
from gridrisk.kinds.outage_log.period import day_text
from gridrisk.kinds.outage_log.plan import SIMULATION
from gridrisk.kinds.outage_log.reduce_branches import branch_values
from gridrisk.kinds.outage_log.reduce_cascades import cascade_values
from gridrisk.kinds.outage_log.reduce_rates import rate_values
from gridrisk.kinds.outage_log.variables import VARIABLES
from gridrisk.kinds.variables import dataset_of
from gridrisk_cluster.plan import Gathered

_TELLING_COINCIDENCE = 0.2
"""As a share of the propagation."""


def reduce(inputs: LogInputs, raw: Gathered) -> xr.Dataset:
    options, elements, grouped = inputs.options, inputs.elements, inputs.grouped
    exposure, notices = Exposure(inputs), list[str]()
    values = (
        rate_values(inputs, exposure) | branch_values(inputs, exposure, notices) | _rows(inputs)
    )
    values |= {
        "outages": values["class_outages"][0],
        "confidence": options.confidence,
        "element_type": elements.element_type,
        "element_voltage_kv": np.where(elements.voltage_kv > 0, elements.voltage_kv, np.nan),
        "element_length_km": elements.length_km,
        "element_branch": elements.branch,
    }
    if isinstance(grouped, str):
        values |= {"cascades": np.nan, "propagation": np.nan}
    else:
        values |= cascade_values(inputs, grouped, raw[SIMULATION]["counts"])
        notices.extend(_cautions(inputs, values))
    forced = {"outage_class": "forced"}
    return dataset_of(VARIABLES, values).assign_attrs(
        first_day=day_text(inputs.period.first_day),
        last_day=day_text(inputs.period.last_day),
        names_elements=inputs.is_named,
        grouping=options.cascades.model_dump(),
        transient_min=options.transient_min,
        branch_rates=options.branch_rates,
        **({"no_cascades": grouped} if isinstance(grouped, str) else {}),
        notices=notices,
        headline=[
            *({"variable": name, "at": {}} for name in ("outages", "cascades", "propagation")),
            *({"variable": name, "at": forced} for name in ("outages_per_year", "mean_duration_h")),
        ],
    )


def _rows(inputs: LogInputs) -> dict[str, Any]:
    ledger, grouped, text = inputs.ledger, inputs.grouped, np.dtypes.StringDType()
    statuses = np.array([each.label for each in Status], dtype=text)
    values = {
        "status": statuses,
        "status_rows": np.bincount(ledger.status, minlength=len(Status)),
        "status_meaning": [MEANINGS[each] for each in Status],
        "row": np.arange(1, len(ledger.status) + 1),
        "row_file": np.array(ledger.files, dtype=text)[ledger.file],
        "row_number": ledger.number,
        "row_status": statuses[ledger.status],
    }
    if not isinstance(grouped, str):
        for name, own in (("row_cascade", grouped.cascade + 1), ("row_stage", grouped.stage)):
            values[name] = by_row = np.full(len(ledger.status), np.nan)
            by_row[inputs.outages.row[grouped.outage]] = own
    return values


def _cautions(inputs: LogInputs, values: dict[str, Any]) -> list[str]:
    notices, simulation = [], inputs.options.galton_watson
    if (
        (chance := values["coincidence_probability"])
        > _TELLING_COINCIDENCE * values["propagation"]
        > 0
    ):
        notices.append(
            f"By chance alone, {chance:.0%} of outages are followed within "
            f"{inputs.options.cascades.reach_min} minutes by an unrelated one, which counts as "
            "propagation. A shorter window, or a smaller region, lessens that."
        )
    if simulation.saturation and simulation.saturation < values["largest_cascade"]:
        notices.append(
            f"Galton-Watson stops at {simulation.saturation:,} outages, but the log has a cascade "
            f"of {values['largest_cascade']:,}. Raise galton_watson.saturation."
        )
    if simulation.propagation:
        given = ", ".join(f"{each:g}" for each in simulation.propagation)
        notices.append(
            f"Galton-Watson takes the propagation that was given ({given}), not the log's."
        )
    return notices
