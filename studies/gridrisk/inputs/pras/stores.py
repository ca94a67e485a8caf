"""The storage, hybrids and demand response of a PRAS file."""

import numpy as np

from gridrisk.inputs.pras.contents import Contents
from gridrisk.inputs.supplied import Store
from gridrisk_tasks.adequacy.system import Rating
from gridrisk_tasks.arrays import Floats

_STORAGE = {
    Rating.DISCHARGE_MW: "dischargecapacity",
    Rating.INJECTION_MW: "dischargecapacity",
    Rating.CHARGE_MW: "chargecapacity",
    Rating.WITHDRAWAL_MW: "chargecapacity",
    Rating.ENERGY_MWH: "energycapacity",
    Rating.CHARGE_EFFICIENCY: "chargeefficiency",
    Rating.DISCHARGE_EFFICIENCY: "dischargeefficiency",
    Rating.KEPT_PER_STEP: "carryoverefficiency",
}
STORE_GROUPS = {
    "storages": _STORAGE,
    "generatorstorages": {
        **_STORAGE,
        Rating.INJECTION_MW: "gridinjectioncapacity",
        Rating.WITHDRAWAL_MW: "gridwithdrawalcapacity",
        Rating.INFLOW_MW: "inflow",
    },
    "demandresponses": {
        **dict.fromkeys((Rating.DISCHARGE_MW, Rating.INJECTION_MW), "borrowcapacity"),
        **dict.fromkeys((Rating.CHARGE_MW, Rating.WITHDRAWAL_MW), "paybackcapacity"),
        Rating.ENERGY_MWH: "energycapacity",
    },
}


def read_stores(file: Contents) -> tuple[list[Store], list[float]]:
    """As in PRAS, storage starts empty, and demand response with nothing borrowed."""
    stores, capacity_mw = [], []
    for group, keys in STORE_GROUPS.items():
        ratings = {rating: _rating(file, group, rating, key) for rating, key in keys.items()}
        for at, name in enumerate(file.names(group)):
            is_demand = group == "demandresponses"
            own = {rating: file.hourly(values[at]) for rating, values in ratings.items()}
            initial_mwh = np.inf if is_demand else 0.0
            stores.append(
                Store(name=name, ratings=own, initial_mwh=initial_mwh, is_demand=is_demand)
            )
            capacity_mw.append(ratings[Rating.INJECTION_MW][at].max())
    return stores, capacity_mw


def _rating(file: Contents, group: str, rating: Rating, key: str) -> Floats:
    if key.endswith("efficiency"):
        return file.series(group, key, most=1, above=-1 if rating == Rating.KEPT_PER_STEP else 0)
    return file.series(group, key) * (file.mwh if rating == Rating.ENERGY_MWH else file.mw)
