"""The one source of chance in a cascade.

Each draw has a name, and its number comes from the sample and that name alone. So a sample can be
replayed by itself, and two runs of it that differ in one respect agree in every other draw.
"""

from collections.abc import Iterable, Mapping, Sequence
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from gridrisk_tasks.arrays import Floats, Ints
from gridrisk_tasks.compiled import inner_kernel
from gridrisk_tasks.streams import Word, stream, uniform, uniforms

Keys = NDArray[Word]
_MOST_TILTED = 0.8


def keys_of(names: Iterable[str]) -> Keys:
    digests = b"".join(blake2b(name.encode(), digest_size=8).digest() for name in names)
    return np.frombuffer(digests, "<u8").astype(Word)


class Chance:
    """`expected` tilts rare failures. By family, it gives how many are to happen in the first set
    of demands, in the second, and so on. Later sets, and other families, are left as they are.

    `ratio` is how much likelier the tilt makes all that was drawn. It is kept even where the draws
    do not follow the tilt, since the weight of a mixture needs it.
    """

    def __init__(
        self, seed: Word, sample: int, expected: Mapping[str, Sequence[float]] | None = None
    ) -> None:
        self._seed, self._sample, self._expected = seed, sample, expected or {}
        self._times: dict[str, int] = {}
        self.follows_tilt, self.ratio = True, 1.0
        self.failures: dict[str, list[int]] = {}
        """By family: how many happened in each set of demands."""

    def uniforms(self, keys: Keys) -> Floats:
        """Between 0 and 1, and the same for the same key."""
        return uniforms(self._seed, self._sample, 1, keys)[0]

    def happens(self, name: str, probability: float) -> bool:
        """Independent of every other draw, earlier ones of the same name included."""
        self._times[name] = times = self._times.get(name, 0) + 1
        return bool(self.uniforms(keys_of([f"{name}/{times}"]))[0] < probability)

    def which(self, family: str, demands: Ints, keys: Keys, probability: Floats) -> list[int]:
        """Those of `demands` that fail. Each is a place in the two arrays, and is made once."""
        if not len(demands):
            return []
        earlier, by_set = self.failures.setdefault(family, []), self._expected.get(family, ())
        expected = by_set[len(earlier)] if len(earlier) < len(by_set) else 0.0
        failed = np.empty(len(demands), np.int64)
        count, ratio = _fail(
            self._seed,
            self._sample,
            demands,
            keys,
            probability,
            expected,
            self.follows_tilt,
            failed,
        )
        self.ratio *= ratio
        earlier.append(count)
        return failed[:count].tolist() if count else []


@inner_kernel
def _fail(
    seed: Word, sample: int, demands: Ints, keys: Keys, probability: Floats, expected: float,
    follows_tilt: bool, failed: Ints,
) -> tuple[int, float]:  # fmt: skip
    total, count, ratio = 0.0, 0, 1.0
    for demand in demands:
        total += probability[demand]
    for demand in demands:
        plain = probability[demand]
        tilted = max(plain, min(expected * plain / total, _MOST_TILTED)) if plain > 0 else 0.0
        if uniform(stream(seed, sample, keys[demand]))[0] < (tilted if follows_tilt else plain):
            failed[count], ratio = demand, ratio * tilted / plain
            count += 1
        else:
            ratio *= (1 - tilted) / (1 - plain)
    return count, ratio
