"""The branch outages of a composite study, and the configurations that they make."""

from dataclasses import dataclass

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.reliability import OutageData
from gridrisk.kinds.composite.options import CompositeOptions
from gridrisk_tasks.arrays import Flags
from gridrisk_tasks.network.configurations import Configurations, TooManyConfigurationsError
from gridrisk_tasks.network.model import Network
from gridrisk_tasks.network.outage_data import BranchOutages, unavailability

INTACT = "intact"
MOST_CONFIGURATIONS = 100_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Outages:
    names: tuple[str, ...]
    """A branch's label, or the name of a common-mode group."""
    configurations: Configurations

    def label(self, number: int) -> str:
        """Such as `3-24:1 + 15-21:2`."""
        on = self.configurations.outages_of(number)
        return " + ".join(self.names[each] for each in on) or INTACT


def load_outages(
    options: CompositeOptions, network: Network, data: OutageData, can_open: Flags, reading: Reading
) -> Outages | None:
    single = np.flatnonzero(can_open & (data.branch_unavailability > 0))
    groups = [group for group in data.common_mode if can_open[list(group.branches)].all()]
    if left_out := [group.name for group in data.common_mode if group not in groups]:
        reading.findings.notice(
            f"Common-mode group {listed(left_out)} never fails, since composite.open leaves out "
            "some of its branches."
        )
    labels = network.outage_labels
    for name in {group.name for group in groups}.intersection([INTACT, *labels]):
        reading.refuse_option(
            "reliability.common_mode", f"has a group {name}, which is taken as a label. Rename it."
        )
    outages = BranchOutages(
        branches=tuple(
            tuple(opened for branch in failed for opened in network.opened_by(branch))
            for failed in (*single[:, None].tolist(), *(each.branches for each in groups))
        ),
        unavailability=np.append(
            data.branch_unavailability[single],
            [unavailability(each.outages_per_year, each.repair_h) for each in groups],
        ),
        repair_h=np.append(data.branch_repair_h[single], [each.repair_h for each in groups]),
    )
    try:
        configurations = Configurations(
            outages, options.outage_depth, options.configuration_floor, MOST_CONFIGURATIONS
        )
    except TooManyConfigurationsError:
        reading.refuse_option(
            "composite.outage_depth",
            f"of {options.outage_depth} over {len(single):,} branches makes more configurations "
            f"than the limit of {MOST_CONFIGURATIONS:,}. Lower it, raise configuration_floor, or "
            "narrow [composite.open].",
        )
        return None
    names = (*labels[single], *(each.name for each in groups))
    return Outages(names=names, configurations=configurations)
