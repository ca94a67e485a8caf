"""Drawing the sizes of cascades whose propagation changes from stage to stage, or passes 1."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.branching.cascades import Cascades, effective_count
from gridrisk_tasks.branching.propagation import FEW_CASCADES, MOST_STAGES


@dataclass(frozen=True, eq=False, kw_only=True)
class GaltonWatson:
    initial_probability: Floats
    """By the number of outages, from 0."""
    propagation: Floats
    """From each stage. The last holds for all that follow."""
    saturation: int | None = None
    """A cascade that reaches so many outages stops there."""

    def count_sizes(self, samples: int, sizes: Ints, random: np.random.Generator) -> Ints:
        """How many of the cascades drawn have each of `sizes`, and how many have at least that."""
        # One that has passed the last size need not be followed, so even an endless one ends.
        ceiling = min(int(sizes[-1]) + 1, self.saturation or np.iinfo(np.int64).max)
        started = random.multinomial(samples, self.initial_probability)
        size = np.repeat(np.arange(len(started)), started)
        going = np.flatnonzero(size < ceiling)
        outages = size[going]
        for stage in count():
            if not len(going):
                break
            outages = random.poisson(
                outages * self.propagation[min(stage, len(self.propagation) - 1)]
            )
            size[going] += outages
            goes_on = (outages > 0) & (size[going] < ceiling)
            going, outages = going[goes_on], outages[goes_on]
        exactly = np.bincount(np.minimum(size, ceiling), minlength=sizes[-1] + 2)
        return np.array([exactly[sizes], np.cumsum(exactly[::-1])[::-1][sizes]])


def stage_propagation(cascades: Cascades) -> Floats:
    """Each stage's own while enough cascades go on from it, then one for all the rest together."""
    outages = cascades.stage_outages

    def is_well_seen(stage: int) -> bool:
        went_on = cascades.stages > stage + 1
        weights = cascades.weight[went_on], cascades.weight_squared[went_on]
        return stage < MOST_STAGES - 1 and effective_count(*weights) >= FEW_CASCADES

    pooled = next(stage for stage in count() if not is_well_seen(stage))
    own = outages[1 : pooled + 1] / outages[:pooled]
    return np.append(own, outages[pooled + 1 :].sum() / outages[pooled:].sum())
