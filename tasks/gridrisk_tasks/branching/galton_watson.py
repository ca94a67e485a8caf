"""Drawing the sizes of cascades whose propagation changes from stage to stage, or passes 1."""

from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.special import lambertw

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.branching.cascades import Cascades, effective_count
from gridrisk_tasks.branching.propagation import MOST_STAGES

LEAST_CHANCE, _ALIASED = 1e-10, 1e-12
_ENOUGH_CASCADES = 5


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

    def chance_of_more(self, size: int) -> float:
        return float(self.chances_of_more(size)[-1])

    def chances_of_more(self, size: int) -> Floats:
        """That a cascade passes 0, 1 and so on to `size`. Under `LEAST_CHANCE`, it is 0.

        The sizes' generating function is built back from the last stage, and inverted on a circle.
        """
        points = 4 * (size + 1)
        z = np.exp((np.log(_ALIASED) + 2j * np.pi * np.arange(points // 2 + 1)) / points)
        *early, last = self.propagation
        of_one = -lambertw(-last * np.exp(-last) * z) / last if last > 0 else z
        for propagation in reversed(early):
            of_one = z * np.exp(propagation * (of_one - 1))
        initials = np.flatnonzero(self.initial_probability)
        of_all = sum(self.initial_probability[each] * of_one**each for each in initials)
        tails = np.fft.irfft(np.conj((1 - of_all) / (1 - z)), points)
        chance = tails[: size + 1] / _ALIASED ** (np.arange(size + 1) / points)
        chance[self.saturation or size + 1 :] = 0
        return np.where(chance >= LEAST_CHANCE, chance.clip(max=1), 0.0)


def well_seen_stages(cascades: Cascades) -> int:
    """How many stages, from the first, have enough cascades going on to be told apart."""
    for stage in range(MOST_STAGES - 1):
        went_on = cascades.stages > stage + 1
        seen = effective_count(cascades.weight[went_on], cascades.weight_squared[went_on])
        if seen < _ENOUGH_CASCADES:
            break
    return stage


def stage_propagation(cascades: Cascades, apart: int) -> Floats:
    """That of each of the first `apart` stages, then one for all the rest together."""
    outages = np.pad(cascades.stage_outages, (0, apart + 1))
    children = np.append(outages[1 : apart + 1], outages[apart + 1 :].sum())
    parents = np.append(outages[:apart], outages[apart:].sum())
    return children / np.where(parents > 0, parents, 1)
