"""Everything that can give power: the network's units, and the study's plants and stores."""

from dataclasses import replace

import numpy as np

from gridrisk.errors import InputError, counted, listed
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.reliability import OutageData
from gridrisk.inputs.supplied import Rates, SuppliedYear
from gridrisk.kinds.adequacy.options import AdequacyOptions
from gridrisk.kinds.adequacy.source import Source, live_bus
from gridrisk.kinds.adequacy.source_series import read_columns, with_series
from gridrisk.kinds.adequacy.stores import demand_response_of, storage_of


def load_fleet(
    options: AdequacyOptions, grid: Grid, data: OutageData, year: SuppliedYear, reading: Reading
) -> list[Source]:
    """The network's units come first, in their order."""
    fleet = [*_units(grid, data, year, reading), *_plants(options, grid, reading)]
    wanted = {name: plant.series or name for name, plant in options.plants.items()}
    inflows = {name: each.inflow for name, each in options.storage.items() if each.inflow}
    columns = read_columns(options, fleet, {*wanted.values(), *inflows.values()}, reading)
    for key, named in (("plants", wanted), ("storage", inflows)):
        for name, column in named.items():
            if column.casefold() not in columns and (
                key == "storage" or options.plants[name].series
            ):
                reading.refuse_option(
                    f"adequacy.{key}.{name}", f"needs a column {column} in adequacy.series."
                )
    fleet = with_series(fleet, columns, wanted, reading)
    for name, storage in options.storage.items():
        inflow = columns.get((storage.inflow or "").casefold())
        fleet.append(
            Source(
                name=name,
                bus=live_bus(storage.bus, f"adequacy.storage.{name}.bus", grid, reading),
                capacity_mw=storage.power_mw,
                rates=Rates(unavailability=storage.forced_outage_rate, repair_h=storage.repair_h),
                store=storage_of(name, storage, inflow.profile if inflow else 0.0),
            )
        )
    for name, demand in options.demand_response.items():
        bus = live_bus(demand.bus, f"adequacy.demand_response.{name}.bus", grid, reading)
        fleet.append(
            Source(
                name=name,
                bus=bus,
                capacity_mw=demand.power_mw,
                store=demand_response_of(name, demand),
            )
        )
    names = [each.name.casefold() for each in fleet] + [name.casefold() for name in options.links]
    if len(set(names)) < len(names):
        twice = listed({name for name in names if names.count(name) > 1})
        reading.refuse_option("adequacy", f"has two things named {twice}. Rename one.")
    return fleet + _negative_loads(grid, reading)


def _units(grid: Grid, data: OutageData, year: SuppliedYear, reading: Reading) -> list[Source]:
    network, states, units = grid.network, data.units, []
    if (is_unbounded := np.isinf(network.units.capacity_mw)).any():
        labels = listed(network.unit_labels[is_unbounded])
        raise InputError(f"{grid.equipment.file}: unit {labels} has no finite capacity. Give one.")
    if (draws := (network.units.capacity_mw <= 0) & (network.units.output_mw < 0)).any():
        reading.findings.warning(
            f"Unit {listed(network.unit_labels[draws])} has no capacity, and the "
            f"{-network.units.output_mw[draws].sum():,.1f} MW drawn there is not counted as load. "
            "If it is firm, add it to the load of its bus."
        )
    for at, row in enumerate(grid.energised.unit_rows.tolist()):
        down, is_never_in = 1 - states.up_probability[at], states.forced_outage_rate[at] >= 1
        rates = grid.supplied.unit_rates.get(row, Rates())
        units.append(
            Source(
                name=network.unit_labels[at],
                bus=network.units.bus_index[at],
                capacity_mw=0.0 if is_never_in else max(states.capacity_mw[at], 0.0),
                share=year.unit_shares.get(row, 1.0),
                rates=replace(rates, unavailability=down, repair_h=states.repair_h[at]),
                derated_mw=states.derated_mw[at],
                derating_share=states.derated_rate[at] / down if down else 0.0,
                fuel=network.units.fuel[at],
                store=year.stores.get(row),
            )
        )
    return units


def _plants(options: AdequacyOptions, grid: Grid, reading: Reading) -> list[Source]:
    return [
        Source(
            name=name,
            bus=live_bus(plant.bus, f"adequacy.plants.{name}.bus", grid, reading),
            capacity_mw=plant.capacity_mw,
            rates=Rates(unavailability=plant.forced_outage_rate, repair_h=plant.repair_h),
        )
        for name, plant in options.plants.items()
    ]


def _negative_loads(grid: Grid, reading: Reading) -> list[Source]:
    buses = grid.network.buses
    if len(rows := np.flatnonzero(buses.load_mw < 0)):
        reading.findings.notice(
            f"{counted(len(rows), 'negative load')}: each is a source of its own size all year."
        )
    return [
        Source(name=f"load at {buses.number[row]}", bus=row, capacity_mw=-buses.load_mw[row])
        for row in rows.tolist()
    ]
