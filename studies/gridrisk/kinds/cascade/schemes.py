"""What a cascade study tells of its schemes."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from gridrisk.kinds.simulator.initiators import Initiator
from gridrisk.kinds.variables import NO_UNIT, on
from gridrisk.report.content import Table, has, tabulate
from gridrisk.report.summary import SummaryTable, figure, shown
from gridrisk_tasks.cascades.model import Outage
from gridrisk_tasks.schemes.definition import Mode, Scheme
from gridrisk_tasks.schemes.expressions import FALSE
from gridrisk_tasks.schemes.figures import ARMING, BY_MODE, armed_probability

SCHEME_VARIABLES = {
    **on(
        "scheme",
        scheme=(NO_UNIT, "scheme name"),
        scheme_armed_probability=(NO_UNIT, "probability that an initiating event finds it armed"),
        scheme_call_frequency=("1/year", "frequency of cascades that call it"),
        scheme_tripped_generation=("MW/year", "output that it trips or runs back in a year"),
        scheme_shed_load=("MW/year", "load that it sheds in a year"),
    ),
    **on("mode", mode=(NO_UNIT, "how a scheme behaves")),
    **on(
        "scheme",
        "mode",
        scheme_mode_frequency=("1/year", "frequency of cascades in which it behaves so"),
        scheme_mode_risk=("MW/year", "risk of the cascades in which it behaves so"),
    ),
}
_MOST_ROWS, _UNBIDDEN_REPAIR_H = 10, 1.0
_SCHEMES = {
    "scheme": "Scheme",
    "scheme_armed_probability": "P(armed)",
    "scheme_call_frequency": "Calls",
    "scheme_tripped_generation": "Generation tripped",
    "scheme_shed_load": "Load shed",
}
_MODES = {
    "scheme": "Scheme",
    "mode": "Mode",
    "scheme_mode_frequency": "Frequency",
    "scheme_mode_risk": "Risk",
}


def unbidden_initiators(schemes: Sequence[Scheme]) -> dict[int, Initiator]:
    """By scheme. Its rate is that while armed, so nothing comes of one that finds it unarmed."""
    return {
        at: Initiator(
            f"{each.cause} unbidden",
            Outage(),
            each.unbidden_per_year,
            each.unbidden_restore_h or _UNBIDDEN_REPAIR_H,
            place=f"schemes.{each.name}",
        )
        for at, each in enumerate(schemes)
        if each.unbidden_per_year and each.armed != FALSE
    }


def scheme_values(found: dict[str, np.ndarray]) -> dict[str, Any]:
    """From the tallied figures, each with its error as a second row, to the same."""
    return {name: found[name].reshape(2, -1, len(Mode)) for name in BY_MODE} | {
        "scheme_armed_probability": armed_probability(*(found[name] for name in ARMING))
    }


def scheme_summary(result: xr.Dataset) -> list[SummaryTable]:
    if not has(result, "scheme_call_frequency"):
        return []
    rows, by_mode = [], _by_mode(result)
    for at in np.argsort(-by_mode.scheme_mode_risk.values, kind="stable")[:_MOST_ROWS]:
        own = by_mode.isel(row=at)
        figures = (shown(own, name) for name in BY_MODE)
        rows.append((own.scheme.item(), own["mode"].item(), *figures))
    is_seen = (result.scheme_mode_frequency > 0).any("mode").values
    for name in result.scheme.values[~is_seen][: _MOST_ROWS - len(rows)]:
        armed = figure(100 * float(result.scheme_armed_probability.sel(scheme=name)))
        rows.append((name, f"not seen to act (armed at {armed} % of events)", "-", "-"))
    title = "Schemes, and the risk of the cascades in which they behave so"
    headers = ("Scheme", "Mode", "A year", "Risk, MW a year")
    return [SummaryTable(title=title, headers=headers, rows=rows, text_columns=(0, 1))]


def scheme_tables(result: xr.Dataset) -> Iterator[Table]:
    if has(result, "scheme_call_frequency"):
        yield tabulate(result, "schemes", "Schemes", _SCHEMES, ["scheme_call_frequency"])
        title = "Schemes, by the risk of the cascades in which they behave so"
        yield tabulate(_by_mode(result), "scheme_modes", title, _MODES, BY_MODE[::-1])


def _by_mode(result: xr.Dataset) -> xr.Dataset:
    """A row for each scheme and mode that was seen."""
    scheme, mode = np.nonzero(result.scheme_mode_frequency.values > 0)
    own = result[[name for name in result if str(name).startswith("scheme_mode_")]]
    return own.isel(scheme=xr.DataArray(scheme, dims="row"), mode=xr.DataArray(mode, dims="row"))
