"""One thing that can give power, as the study describes it."""

import re
from dataclasses import dataclass, field

import numpy as np

from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.supplied import Hourly, Rates, Store


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    name: str
    bus: int
    """Its row in the energised network."""
    capacity_mw: float
    share: Hourly = 1.0
    rates: Rates = field(default_factory=Rates)
    derated_mw: float = 0.0
    derating_share: float = 0.0
    """Of its outages."""
    fuel: str = ""
    store: Store | None = None

    def goes_by(self, name: str) -> bool:
        """Its own name or its fuel's."""
        plain = re.sub(r"^unit[ _]+", "", name.casefold())
        return (
            self.name.casefold() in (name.casefold(), plain) or self.fuel.casefold() == plain != ""
        )


def live_bus(number: int, key: str, grid: Grid, reading: Reading) -> int:
    try:
        if len(found := np.flatnonzero(grid.energised.bus_rows == grid.equipment.bus(number))):
            return int(found[0])
        reading.refuse_option(key, f"is {number}, which is isolated. Choose a bus in service.")
    except NoMatchError as error:
        reading.refuse_option(key, f"is {number}, but {error}")
    return 0
