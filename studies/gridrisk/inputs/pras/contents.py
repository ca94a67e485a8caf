"""The attributes, names and series in a PRAS file, checked and put in MW and hours."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from gridrisk.errors import InputError, listed
from gridrisk.inputs.supplied import Hourly, Profile
from gridrisk_tasks.arrays import Floats

_HOURS = {"sec": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0}
_MW = {"kW": 1e-3, "MW": 1.0, "GW": 1e3, "TW": 1e6}
_VERSIONS = ("v0.5", "v0.6", "v0.7", "v0.8")
UNLIMITED = 4_000_000_000
"""PRAS writes the largest 32-bit number for no limit."""


class Contents:
    def __init__(self, file: Mapping[str, Any], name: str) -> None:
        """`file` has each array by its path, and each attribute by @ and its name."""
        self._file, self.name = file, name
        if (version := self._attribute("pras_dataversion")).rpartition(".")[0] not in _VERSIONS:
            raise InputError(
                f"{name}: its version is {version}. Those read are {listed(_VERSIONS)}."
            )
        self.steps = int(file["@timestep_count"])
        self.step_h = int(file["@timestep_length"]) * self._unit("timestep_unit", _HOURS)
        self.mw = self._unit("power_unit", _MW)
        self.mwh = self._unit("energy_unit", {f"{unit}h": size for unit, size in _MW.items()})
        self.start = datetime.fromisoformat(self._attribute("start_timestamp")).replace(tzinfo=None)
        if self.steps < 1 or not 0 < self.step_h <= 24:
            raise InputError(f"{name}: it needs at least one time step, of up to a day.")

    def _attribute(self, key: str) -> str:
        return self._file[f"@{key}"].item().decode()

    def _unit(self, key: str, sizes: dict[str, float]) -> float:
        if (unit := self._attribute(key)) not in sizes:
            raise InputError(f"{self.name}: its {key} is {unit}. Those read are {listed(sizes)}.")
        return sizes[unit]

    def _dataset(self, path: str) -> Any:
        if path not in self._file:
            raise InputError(f"{self.name}: it lacks {path}. Save it again from PRAS.")
        return self._file[path]

    def names(self, group: str, field: str = "name") -> list[str]:
        if not any(path.startswith(f"{group}/") for path in self._file):
            return []
        return [text.decode() for text in self._dataset(f"{group}/_core")[field]]

    def series(self, group: str, key: str, most: float = np.inf, above: float = -1) -> Floats:
        """By item and step."""
        if not (count := len(self.names(group, "region_to" if group == "interfaces" else "name"))):
            return np.zeros((0, self.steps))
        values = np.asarray(self._dataset(path := f"{group}/{key}"), dtype=np.float64)
        if values.shape != (self.steps, count):
            raise InputError(f"{self.name}: {path} is {values.shape}, not {(self.steps, count)}.")
        if (
            is_bad := ~((values >= 0) & (values > above) & (values <= most) & np.isfinite(values))
        ).any():
            step, item = np.argwhere(is_bad)[0]
            raise InputError(
                f"{self.name}: {path} is {values[step, item]:g} for item {item + 1} in step "
                f"{step + 1}, which is out of its range."
            )
        return values.T

    def hourly(self, values: Floats) -> Hourly:
        return float(values[0]) if (values == values[0]).all() else Profile(self.name, values[None])
