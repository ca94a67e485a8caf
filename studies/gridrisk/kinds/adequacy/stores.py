"""The stores that a study's storage and demand response stand for."""

import numpy as np

from gridrisk.inputs.supplied import Hourly, Store
from gridrisk.kinds.adequacy.equipment_options import DemandResponse, Storage
from gridrisk_tasks.adequacy.system import Rating


def storage_of(name: str, storage: Storage, inflow_mw: Hourly) -> Store:
    charge_mw = storage.charge_mw
    if charge_mw is None:
        charge_mw = 0.0 if storage.inflow else storage.power_mw
    return Store(
        name=name,
        ratings={
            Rating.DISCHARGE_MW: storage.power_mw,
            Rating.INJECTION_MW: storage.power_mw,
            Rating.CHARGE_MW: np.inf if storage.inflow else charge_mw,
            Rating.WITHDRAWAL_MW: charge_mw,
            Rating.ENERGY_MWH: storage.energy_mwh,
            Rating.INFLOW_MW: inflow_mw,
            Rating.CHARGE_EFFICIENCY: storage.efficiency,
            Rating.KEPT_PER_STEP: 1 - storage.loss_per_h,
        },
        initial_mwh=storage.initial_share * storage.energy_mwh,
    )


def demand_response_of(name: str, demand: DemandResponse) -> Store:
    def energy_mwh(hours: float | None) -> float:
        return np.inf if hours is None else hours * demand.power_mw

    payback_mw = demand.power_mw if demand.shift_h else 0.0
    return Store(
        name=name,
        ratings={
            **dict.fromkeys((Rating.DISCHARGE_MW, Rating.INJECTION_MW), demand.power_mw),
            **dict.fromkeys((Rating.CHARGE_MW, Rating.WITHDRAWAL_MW), payback_mw),
            Rating.ENERGY_MWH: energy_mwh(demand.shift_h or demand.hours_per_day),
        },
        initial_mwh=np.inf,
        is_demand=True,
        refills_daily=demand.hours_per_day is not None,
        yearly_mwh=energy_mwh(demand.hours_per_year),
    )
