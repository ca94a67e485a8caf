"""The series that wind, solar and hydro follow."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gridrisk.errors import InputError
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.supplied import Profile
from gridrisk.inputs.table.series import SeriesTable, read_series
from gridrisk.kinds.adequacy.options import AdequacyOptions
from gridrisk.kinds.adequacy.source import Source

_IN_MW = re.compile(r"(.+?)[ _,]*[(\[]?(?:(?<![a-z])(mw)|%|(?<![a-z])pu)[)\]]?", re.IGNORECASE)
_ROUNDING = 1.005
"""Published series pass the capacity by a little, as both are rounded."""


@dataclass(frozen=True, eq=False)
class SeriesColumn:
    table: SeriesTable
    header: str
    profile: Profile
    is_in_mw: bool


def _split(header: str) -> tuple[str, bool]:
    """The name in it, and whether it says MW."""
    found = _IN_MW.fullmatch(header)
    return (found[1].casefold(), bool(found[2])) if found else (header.casefold(), False)


def read_columns(
    options: AdequacyOptions, fleet: list[Source], named: set[str], reading: Reading
) -> dict[str, SeriesColumn]:
    if options.series is None:
        return {}
    known = {name.casefold() for name in named}

    def is_wanted(header: str) -> bool:
        name = _split(header)[0]
        return name in known or any(each.goes_by(name) and not each.store for each in fleet)

    table = read_series(
        options.series, is_wanted, "a plant's name, a unit's label or a fuel", reading
    )
    if table.is_monthly:
        raise InputError(f"{table.file}: it has a row for each month. Give one for each hour.")
    columns = {}
    for header, profile in zip(table.headers, table.profiles(), strict=True):
        name, is_in_mw = _split(header)
        if name in columns:
            raise InputError(f"{table.file}: two columns are for {name}. Keep one.")
        columns[name] = SeriesColumn(table, header, profile, is_in_mw)
    return columns


def with_series(
    fleet: list[Source], columns: dict[str, SeriesColumn], wanted: dict[str, str], reading: Reading
) -> list[Source]:
    """A source's own column comes before its fuel's. MW are shared by capacity."""
    followers: dict[str, list[int]] = {}
    for at, source in enumerate(fleet):
        names = (
            [wanted[source.name].casefold()]
            if source.name in wanted
            else list(filter(source.goes_by, columns))
        )
        names.sort(key=lambda name: name == source.fuel.casefold())
        if names and names[0] in columns and not source.store:
            followers.setdefault(names[0], []).append(at)
        elif source.name in wanted and columns:
            reading.findings.notice(f"Plant {source.name} has no series, so it is always at hand.")
    for name, own in followers.items():
        column, capacity_mw = columns[name], sum(fleet[at].capacity_mw for at in own)
        share = column.profile.values / ((capacity_mw or np.inf) if column.is_in_mw else 1)
        if (is_large := share > _ROUNDING).any():
            advice = f'a share of capacity is at most 1. For MW, head it "{column.header} MW"'
            advice = f"the capacity is {capacity_mw:g} MW" if column.is_in_mw else advice
            value = column.profile.values[is_large][0]
            raise InputError(
                f"{column.table.place(is_large)}: {column.header} is {value:g}, but {advice}."
            )
        profile = replace(column.profile, values=share)
        for at in own:
            fleet[at] = replace(fleet[at], share=profile)
    return fleet
