"""Planned outages, which are the same in every year."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from gridrisk.errors import suggest
from gridrisk.inputs.equipment import BRANCH_KEY, BUS, UNIT_ID, NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, Row, read_table
from gridrisk.kinds.adequacy.source import Source
from gridrisk.kinds.adequacy.timeline import Timeline
from gridrisk.kinds.adequacy.transfers import Transfers
from gridrisk.options import TableSource
from gridrisk_tasks.adequacy.system import Maintenance

_SPANS_H = {"week": 168, "day": 24, "hour": 1}
_COLUMNS = (
    *(replace(column, required=False) for column in (BUS, UNIT_ID, *BRANCH_KEY)),
    Column("name", Holds.NAME),
    *(Column(f"first_{span}", Holds.WHOLE_NUMBER, (f"start {span}",)) for span in _SPANS_H),
    *(Column(f"{span}s", Holds.AMOUNT, (f"duration {span}s",)) for span in _SPANS_H),
    Column("start", Holds.TIME, ("start date", "start time")),
    Column("end", Holds.TIME, ("end date", "end time")),
)


def load_maintenance(
    source: TableSource | None,
    fleet: list[Source],
    transfers: Transfers,
    grid: Grid,
    timeline: Timeline,
    reading: Reading,
) -> Maintenance:
    """One that runs past the end of the year goes on at its start."""
    first_link, steps, windows = len(fleet) + len(transfers.network.branches), timeline.steps, []
    named = {each.name: at for at, each in enumerate(fleet)}
    named |= {name: at for at, name in enumerate(transfers.link_rates, first_link)}
    first_time = timeline.first_time
    for row in read_table(source, _COLUMNS, reading) if source else []:
        if row.refused:
            continue
        try:
            start, end = (round(h / timeline.step_h) for h in _hours(row, first_time))
            if not 0 <= start < steps or not 0 < end - start <= steps:
                raise NoMatchError(
                    "it must start within the year, and last from one hour to one year. The year "
                    f"has {steps * timeline.step_h:,g} hours from {first_time:%Y-%m-%d}."
                )
            for element in _elements(row, named, len(fleet), transfers, grid):
                windows.append((element, start, min(end, steps)))
                windows += [(element, 0, end - steps)] * (end > steps)
        except NoMatchError as error:
            reading.findings.problem(row.place, str(error))
    return Maintenance(*np.array(windows, dtype=np.int64).reshape(-1, 3).T.copy())


def _hours(row: Row, first_time: datetime) -> tuple[float, float]:
    values = row.values
    starts = [(values[f"first_{s}"] - 1) * h for s, h in _SPANS_H.items() if f"first_{s}" in values]
    lengths = [values[f"{span}s"] * h for span, h in _SPANS_H.items() if f"{span}s" in values]
    start, end = (
        [(values[key].replace(tzinfo=None) - first_time) / timedelta(hours=1)]
        if key in values
        else []
        for key in ("start", "end")
    )
    if len(starts + start) != 1 or len(lengths + end) != 1:
        raise NoMatchError(
            "give one start (first_week, first_day, first_hour or start) and one length (weeks, "
            "days, hours or end)."
        )
    return (starts + start)[0], end[0] if end else (starts + start)[0] + lengths[0]


def _elements(
    row: Row, named: dict[str, int], first_branch: int, transfers: Transfers, grid: Grid
) -> list[int]:
    """None for what is out of service anyway, or is no part of a copper plate."""
    values = row.values
    given = [key for key in ("bus", "from_bus", "name") if key in values]
    if len(given) != 1 or ("from_bus" in values) != ("to_bus" in values):
        raise NoMatchError("give a bus and an id, or a from_bus and a to_bus, or a name.")
    if "name" in values:
        if values["name"] in transfers.idle_links:
            return []
        if values["name"] not in named:
            raise NoMatchError(
                f"nothing is named {values['name']}. {suggest(values['name'], named)}"
            )
        return [named[values["name"]]]
    if "bus" in values:
        unit = grid.energised_unit[grid.equipment.unit(values["bus"], values.get("id"))]
        return [unit] * int(unit >= 0)
    key = [values.get(column.name) for column in BRANCH_KEY]
    branch = grid.failing_branch[grid.equipment.branch(*key)]  # type: ignore[arg-type]
    if branch < 0 or not len(transfers.network.branches):
        return []
    return [first_branch + each for each in transfers.network.opened_by(branch)]
