"""What a sample is drawn from, and the tilt that makes large losses common among samples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.cascades.model import Outage

LOAD_CLASSES = 8


@dataclass(frozen=True, eq=False, kw_only=True)
class Space:
    """Three independent choices: an initiating event, what is out already, and a load."""

    initiators: tuple[Outage, ...]
    frequency: Floats
    """By initiator, in a year."""
    priors: tuple[int, ...]
    """The initiators that may be out already. The first is -1, which stands for none."""
    prior_probability: Floats
    load_scale: Floats
    """In rising order."""
    load_probability: Floats

    @cached_property
    def total_frequency(self) -> float:
        return float(self.frequency.sum())

    @property
    def cases(self) -> int:
        return len(self.initiators) * len(self.priors)

    @property
    def probabilities(self) -> tuple[Floats, Floats, Floats]:
        return self.frequency / self.total_frequency, self.prior_probability, self.load_probability

    @cached_property
    def load_class(self) -> Ints:
        """By load: 0 for the lower half of the time, 1 for the next quarter, and so on."""
        at_or_above = np.cumsum(self.load_probability[::-1])[::-1]
        return np.floor(1e-9 - np.log2(at_or_above)).clip(0, LOAD_CLASSES - 1).astype(np.int64)

    def out_already(self, prior: int) -> tuple[int, ...]:
        return self.initiators[self.priors[prior]].elements if prior else ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Tilt:
    probabilities: tuple[Floats, Floats, Floats]
    """In place of those of the space."""
    expected: dict[str, list[float]]
    """As `Chance` takes them."""
