"""Everything that an adequacy study's stages need, read and checked."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridrisk.errors import counted
from gridrisk.inputs.grid import Grid, load_grid
from gridrisk.inputs.plausibility import network_warnings
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.reliability import OutageData, load_outage_data
from gridrisk.kinds.adequacy.assembly import add_stand_ins, build_sources, build_stores
from gridrisk.kinds.adequacy.checks import (
    check_maintenance,
    check_method,
    check_year,
    note_assumptions,
)
from gridrisk.kinds.adequacy.demand import load_demand
from gridrisk.kinds.adequacy.fleet import load_fleet
from gridrisk.kinds.adequacy.maintenance import load_maintenance
from gridrisk.kinds.adequacy.options import AdequacyOptions, AdequacyStudy
from gridrisk.kinds.adequacy.outages import (
    build_causes,
    build_weather,
    list_causes,
    with_rate_factors,
)
from gridrisk.kinds.adequacy.schemes import load_year_schemes
from gridrisk.kinds.adequacy.timeline import Timeline
from gridrisk.kinds.adequacy.transfers import load_transfers
from gridrisk_tasks.adequacy.cells import Cells, cells_of
from gridrisk_tasks.adequacy.credit import Resource
from gridrisk_tasks.adequacy.grid import as_copper_plate, build_grid
from gridrisk_tasks.adequacy.model import Model
from gridrisk_tasks.adequacy.system import System
from gridrisk_tasks.loadflow.sparse_lu import SingularMatrixError
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.schemes.definition import Scheme


@dataclass(frozen=True, eq=False, kw_only=True)
class AdequacyInputs:
    options: AdequacyOptions
    network: Network
    """On a copper plate it has no branches."""
    model: Model
    interface_names: list[str]
    link_names: list[str]
    resource: Resource | None
    installed_mw: float
    schemes: tuple[Scheme, ...]

    @property
    def peak_load_mw(self) -> float:
        series, loads, *_ = self.model.system
        return float(loads.forecast_mw.total(series).max() + loads.flat_mw.sum())

    @cached_property
    def cells(self) -> Cells:
        return cells_of(self.model.system, self.model.grid, len(self.network.area_names))

    @cached_property
    def variants(self) -> list[Model]:
        """Those that a capacity credit needs beside the study's own."""
        systems = self.resource.variants(self.model.system)[1:] if self.resource else []
        return [replace(self.model, system=system) for system in systems]


def load(study: AdequacyStudy, reading: Reading) -> AdequacyInputs | None:
    grid = load_grid(study.network, reading, needs_impedances=study.adequacy.flow == "dc")
    data = load_outage_data(study.reliability, grid, reading)
    if grid is None or data is None:
        return None
    flow = study.adequacy.flow or ("dc" if grid.supplied.has_impedances else "transport")
    options = study.adequacy.model_copy(update={"flow": flow})
    return _assemble(study.model_copy(update={"adequacy": options}), grid, data, reading)


def _assemble(
    study: AdequacyStudy, grid: Grid, data: OutageData, reading: Reading
) -> AdequacyInputs:
    options, year = study.adequacy, grid.supplied.read_year()
    reading.findings.notices.extend(year.notices)
    timeline = Timeline(step_h=year.step_h, start=year.start)
    loads = load_demand(study.load, grid, year, timeline, reading)
    fleet = load_fleet(options, grid, data, year, reading)
    resource = add_stand_ins(options.credit, fleet, reading) if options.credit else None
    sources, stores = build_sources(fleet, timeline), build_stores(fleet, loads, timeline, reading)
    transfers = load_transfers(options, grid, year, timeline, reading)
    causes = list_causes(fleet, transfers, grid, data)
    if options.rate_factors:
        causes = with_rate_factors(causes, options.rate_factors, grid, timeline, reading)
    system = System(
        loads=loads,
        sources=sources,
        stores=stores,
        causes=build_causes(causes, timeline, options.weather is not None),
        weather=build_weather(options.weather, timeline.step_h),
        maintenance=load_maintenance(
            options.maintenance, fleet, transfers, grid, timeline, reading
        ),
        series=timeline.series(),
    )
    schemes = load_year_schemes(study, grid, fleet, reading)
    check_method(study, fleet, year, grid, reading)
    check_maintenance(options, system, reading)
    check_year(options, system, reading)
    note_assumptions(study, fleet, transfers.network, data, reading)
    try:
        flow_grid = build_grid(transfers.network, transfers.limits, system)
    except (SingularMatrixError, np.linalg.LinAlgError):
        reading.findings.problem(
            study.network.file, "its reactances cancel. Check the negative ones."
        )
    reading.findings.stop_at_problems()
    return AdequacyInputs(
        options=options,
        network=transfers.network,
        model=Model(
            system=system,
            grid=as_copper_plate(flow_grid) if options.flow == "none" else flow_grid,
            limits=transfers.limits,
            is_transport=options.flow == "transport",
            is_screening=options.screening,
        ),
        interface_names=transfers.interface_names,
        link_names=list(transfers.link_rates),
        resource=resource,
        installed_mw=sum(each.capacity_mw for each in fleet),
        schemes=schemes,
    )


def describe(inputs: AdequacyInputs) -> list[str]:
    network, options, system = inputs.network, inputs.options, inputs.model.system
    series = system.series
    most = "up to " if options.precision else ""
    work = {
        "sequential": f", {most}{counted(options.most_years, 'year')}",
        "sampling": f", {most}{counted(options.most_samples, 'state')}",
        "exact": "",
    }
    return [
        f"{counted(len(network.buses), 'bus')}, {counted(len(network.branches), 'branch')} and "
        f"{inputs.installed_mw:,.0f} MW, for a peak of {inputs.peak_load_mw:,.0f} MW.",
        f"{counted(series.weather_years, 'weather year')} of {series.steps * series.step_h:,g} "
        f"hours, with {counted(len(system.causes.key), 'cause')} of outages.",
        f"Flow {options.flow}, {options.method}{work[options.method]}.",
        *(
            [f"Capacity credit repeats it {len(inputs.variants)} times or more."]
            if inputs.resource
            else []
        ),
        *(
            [f"It is run with and without {counted(len(inputs.schemes), 'scheme')}."]
            * bool(inputs.schemes)
        ),
    ]


def warn(inputs: AdequacyInputs) -> Iterator[str]:
    if inputs.options.flow == "dc":
        rating_mw = inputs.model.limits.forward_mw.value[: len(inputs.network.branches)]
        yield from network_warnings(inputs.network, rating_mw)
