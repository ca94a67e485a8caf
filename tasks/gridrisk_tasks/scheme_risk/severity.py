"""What a run costs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gridrisk_tasks.arrays import sum_by
from gridrisk_tasks.cascades.events import NOTHING_MW
from gridrisk_tasks.cascades.model import Outage
from gridrisk_tasks.cascades.simulator import Cascade
from gridrisk_tasks.schemes.control import Conduct
from gridrisk_tasks.schemes.definition import Mode, Scheme


class Prices(NamedTuple):
    restore_h: float
    """For which lost load stays off."""
    lost_load_per_mwh: float
    tripped_generation_per_mw: float

    def cost(self, lost_mwh: float, tripped_mw: float) -> float:
        return lost_mwh * self.lost_load_per_mwh + tripped_mw * self.tripped_generation_per_mw


def unserved_mwh(lost_mw: float, done: Iterable[tuple[Scheme, Conduct]], prices: Prices) -> float:
    """What a scheme sheds stays off for that scheme's own time, if it has one."""
    total = lost_mw * prices.restore_h
    for scheme, conduct in done:
        if conduct.shed_mw:
            own_h = scheme.unbidden_restore_h if conduct.mode == Mode.UNBIDDEN else None
            total += conduct.shed_mw * (
                (own_h or scheme.restore_h or prices.restore_h) - prices.restore_h
            )
    return total


def tripped_generation_mw(cascade: Cascade, outage: Outage) -> float:
    """The output lost by units that trip, are run back, or are cut off from most of the load.

    The event's own units do not count, nor do those that only follow a falling load.
    """
    before, after = cascade.start.grid, cascade.end
    is_lost = ~after.running | (after.ceiling_mw < before.output_mw - NOTHING_MW)
    if after.wiring.islands > before.wiring.islands:
        was, now = before.wiring.island, after.wiring.island
        load_mw = sum_by(now, before.load_mw.clip(min=0), after.wiring.islands)
        parent, main = np.zeros(len(load_mw), np.int64), np.zeros(len(load_mw), np.int64)
        parent[now] = was
        for island in np.argsort(load_mw, kind="stable").tolist():
            main[parent[island]] = island
        is_lost |= (main[was] != now)[after.model.unit_bus]
    branches = after.model.branches
    is_lost[[each - branches for each in outage.elements if each >= branches]] = False
    return float((before.output_mw - after.output_mw.clip(min=0))[is_lost].clip(min=0).sum())
