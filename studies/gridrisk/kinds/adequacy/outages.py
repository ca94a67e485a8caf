"""The causes of forced outages, with rates that follow the season and the weather."""

from dataclasses import dataclass, replace
from hashlib import blake2b

import numpy as np

from gridrisk.errors import InputError
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.reliability import OutageData
from gridrisk.inputs.supplied import Profile, Rates
from gridrisk.inputs.table.series import read_series
from gridrisk.kinds.adequacy.options import WeatherOptions
from gridrisk.kinds.adequacy.source import Source
from gridrisk.kinds.adequacy.timeline import Timeline
from gridrisk.kinds.adequacy.transfers import Transfers
from gridrisk.options import TableSource
from gridrisk_tasks.adequacy.system import Causes, Weather

_NEARLY_ALWAYS = 1 - 1e-9
_EXPECTED = "units, branches, lines, transformers, a fuel, or a label such as 23:2 or 15-21:2"


@dataclass(frozen=True, eq=False, kw_only=True)
class Cause:
    name: str
    elements: tuple[int, ...]
    rates: Rates
    groups: tuple[str, ...]
    """That it is among, the narrowest first."""
    derating_share: float = 0.0


def list_causes(
    fleet: list[Source], transfers: Transfers, grid: Grid, data: OutageData
) -> list[Cause]:
    network, first_branch = transfers.network, len(fleet)

    def opened(*branches: int) -> tuple[int, ...]:
        return tuple(first_branch + each for one in branches for each in network.opened_by(one))

    causes = [
        Cause(
            name=each.name,
            elements=(at,),
            rates=each.rates,
            groups=(each.fuel.casefold(), "units"),
            derating_share=each.derating_share,
        )
        for at, each in enumerate(fleet)
        if each.capacity_mw > 0
    ]
    for at, row in enumerate(grid.energised.branch_rows[: len(network.branches)].tolist()):
        rates = grid.supplied.branch_rates.get(row, Rates())
        rates = replace(
            rates, unavailability=data.branch_unavailability[at], repair_h=data.branch_repair_h[at]
        )
        groups = ("transformers" if network.branches.is_transformer[at] else "lines", "branches")
        causes.append(
            Cause(name=network.outage_labels[at], elements=opened(at), rates=rates, groups=groups)
        )
    for group in data.common_mode if len(network.branches) else ():
        rates = Rates.counted(group.outages_per_year, group.repair_h)
        name, groups = f"group {group.name}", ("lines", "branches")
        causes.append(
            Cause(name=name, elements=opened(*group.branches), rates=rates, groups=groups)
        )
    for at, (name, rates) in enumerate(
        transfers.link_rates.items(), first_branch + len(network.branches)
    ):
        causes.append(Cause(name=name, elements=(at,), rates=rates, groups=("links",)))
    return [cause for cause in causes if cause.rates.unavailability > 0]


def with_rate_factors(
    causes: list[Cause], source: TableSource, grid: Grid, timeline: Timeline, reading: Reading
) -> list[Cause]:
    """A cause follows its own column, or else that of its narrowest group. Raises `InputError`."""
    known = {name for each in causes for name in (each.name.casefold(), *each.groups) if name}
    known |= {"units", "branches", "lines", "transformers"}

    def meant(header: str) -> list[str]:
        name = header.casefold().removeprefix("unit ").removeprefix("branch ")
        try:
            labels = grid.equipment.network.outage_labels[grid.equipment.branches_named(name)]
            return [label.casefold() for label in labels]
        except NoMatchError:
            return [name] if name in known else []

    table, columns = read_series(source, lambda header: bool(meant(header)), _EXPECTED, reading), {}
    for header, profile in zip(table.headers, table.profiles(), strict=True):
        if table.is_monthly:
            profile = Profile(table.file, profile.values[:, timeline.times.month - 1])
        for name in meant(header):
            if name in columns:
                raise InputError(f"{table.file}: two columns are for {name}. Keep one.")
            columns[name] = profile
    changed = []
    for cause in causes:
        own = [columns[name] for name in (cause.name.casefold(), *cause.groups) if name in columns]
        changed.append(
            replace(cause, rates=replace(cause.rates, failure_factor=own[0])) if own else cause
        )
    return changed


def build_causes(causes: list[Cause], timeline: Timeline, has_weather: bool) -> Causes:
    down = np.minimum([each.rates.unavailability for each in causes], _NEARLY_ALWAYS)
    repairs = timeline.step_h / np.array([each.rates.repair_h for each in causes])
    keys = [blake2b(each.name.encode(), digest_size=8).digest() for each in causes]
    return Causes(
        failures_per_step=timeline.varying(
            [each.rates.failure_factor for each in causes], repairs * down / (1 - down)
        ),
        repairs_per_step=timeline.varying([each.rates.repair_factor for each in causes], repairs),
        derating_share=np.array([each.derating_share for each in causes], dtype=np.float64),
        feels_weather=np.array([has_weather and "lines" in c.groups for c in causes], np.bool_),
        start=np.cumsum([0, *(len(each.elements) for each in causes)], dtype=np.int64),
        elements=np.array([element for each in causes for element in each.elements], np.int64),
        key=np.frombuffer(b"".join(keys), dtype="<u8").astype(np.uint64),
    )


def build_weather(options: WeatherOptions | None, step_h: float) -> Weather:
    """The rates keep their means, as in Billinton and Allan's two-state model."""
    if options is None:
        return Weather(1.0, 1.0, 1.0, 1.0)
    adverse_time = options.adverse_h / (options.normal_h + options.adverse_h)
    return Weather(
        normal_steps=options.normal_h / step_h,
        adverse_steps=options.adverse_h / step_h,
        normal_factor=(1 - options.adverse_share) / (1 - adverse_time),
        adverse_factor=options.adverse_share / adverse_time,
    )
