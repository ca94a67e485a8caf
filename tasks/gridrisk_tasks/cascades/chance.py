"""The one source of chance in a cascade.

Each draw has a name, and its number comes from the sample and that name alone. So a sample can be
replayed by itself, and two runs of it that differ in one respect agree in every other draw.
"""

from collections.abc import Mapping, Sequence
from hashlib import blake2b

_MOST_TILTED = 0.8


class Chance:
    """`expected` tilts rare failures. By family, it gives how many are to happen in the first set
    of demands, in the second, and so on. Later sets, and other families, are left as they are.

    `ratio` is how much likelier the tilt makes all that was drawn. It is kept even where the draws
    do not follow the tilt, since the weight of a mixture needs it.
    """

    def __init__(self, sample: str, expected: Mapping[str, Sequence[float]] | None = None) -> None:
        self._sample, self._expected = sample, expected or {}
        self._unused: dict[str, float] = {}
        self._times: dict[str, int] = {}
        self.follows_tilt, self.ratio = True, 1.0
        self.failures: dict[str, list[int]] = {}
        """By family: how many happened in each set of demands."""

    def uniform(self, name: str) -> float:
        """The same number for the same name, from 0 to just under 1."""
        digest = blake2b(f"{self._sample}/{name}".encode(), digest_size=8).digest()
        return (int.from_bytes(digest) >> 11) * 2.0**-53

    def happens(self, name: str, probability: float) -> bool:
        """Independent of every other draw, those of the same name included.

        What did not happen leaves the rest of its number to its name's next draw. It therefore
        happens when its hazard, added up, passes one level, in however many steps that comes.
        """
        times, number = self._times.get(name, 0), self._unused.pop(name, None)
        if number is None:
            number = self.uniform(f"{name}/{times}")
        if number < probability or probability >= 1:
            self._times[name] = times + 1
            return True
        self._unused[name] = (number - probability) / (1 - probability)
        return False

    def which(self, family: str, names: Sequence[str], probabilities: Sequence[float]) -> list[int]:
        """Of a set of independent demands, the positions of those that fail."""
        if not (total := sum(probabilities)):
            return []
        earlier, expected = self.failures.setdefault(family, []), self._expected.get(family, ())
        factor = expected[len(earlier)] / total if len(earlier) < len(expected) else 1.0
        failed = []
        for at, (name, plain) in enumerate(zip(names, probabilities, strict=True)):
            tilted = max(plain, min(plain * factor, _MOST_TILTED))
            if self.happens(f"{family}/{name}", tilted if self.follows_tilt else plain):
                failed.append(at)
                self.ratio *= tilted / plain
            else:
                self.ratio *= (1 - tilted) / (1 - plain)
        earlier.append(len(failed))
        return failed
