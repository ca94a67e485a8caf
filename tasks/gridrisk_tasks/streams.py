"""Random numbers that belong to one cause in one year, whatever else is drawn.

They come from SplitMix64 (Steele, Lea and Flood, "Fast splittable pseudorandom number
generators"). A NumPy generator for each would cost more to make than the year does to simulate.
"""

import numpy as np
from numpy.typing import NDArray

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.compiled import kernel, nested_kernel

Word = np.uint64
YEAR_KEY, WEATHER_KEY = Word(1), Word(2)
_STRIDE = Word(0x9E3779B97F4A7C15)


@nested_kernel
def scrambled(word: Word) -> Word:
    word = (word ^ (word >> Word(30))) * Word(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> Word(27))) * Word(0x94D049BB133111EB)
    return word ^ (word >> Word(31))


@nested_kernel
def stream(seed: Word, number: int, key: Word) -> Word:
    return scrambled(scrambled(seed + Word(number) * _STRIDE) ^ key)


@nested_kernel
def uniform(state: Word) -> tuple[float, Word]:
    """A number strictly between 0 and 1, and the stream's next state."""
    state += _STRIDE
    return (np.int64(scrambled(state) >> Word(12)) + 0.5) * 2.0**-52, state


@nested_kernel
def next_word(state: Word) -> tuple[Word, Word]:
    """The bits from which `uniform` makes its number, and the stream's next state."""
    return scrambled(state + _STRIDE), state + _STRIDE


@kernel
def uniforms(seed: Word, first: int, count: int, keys: NDArray[Word]) -> Floats:
    """By number and key."""
    drawn = np.empty((count, len(keys)))
    for number in range(count):
        for at in range(len(keys)):
            drawn[number, at] = uniform(stream(seed, first + number, keys[at]))[0]
    return drawn
