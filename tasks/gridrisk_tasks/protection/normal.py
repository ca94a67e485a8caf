"""Normal variates, by Marsaglia and Tsang's ziggurat method."""

import math

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.compiled import nested_kernel
from gridrisk_tasks.streams import Word, next_word, uniform

_LAYERS, _TAIL = 256, 3.6541528853610088


def _layer_edges() -> Floats:
    """Layers of equal area cover the density. The lowest is widened to stand for the tail."""
    height = math.exp(-(_TAIL**2) / 2)
    area = _TAIL * height + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    edges = [area / height, _TAIL]
    while len(edges) < _LAYERS:
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


_EDGES = _layer_edges()


@nested_kernel
def standard_normal(state: Word) -> tuple[float, Word]:
    """It also gives the stream's next state."""
    while True:
        word, state = next_word(state)
        layer = np.uint32(word & Word(_LAYERS - 1))
        value = ((np.int64(word) >> 11) + 0.5) * 2.0**-52 * _EDGES[layer]
        if abs(value) >= _EDGES[layer + 1]:
            value, state = _at_the_edge(value, layer, state)
        if not math.isnan(value):
            return value, state


@nested_kernel
def _at_the_edge(value: float, layer: np.uint32, state: Word) -> tuple[float, Word]:
    """NaN if the point lies above the density."""
    chance, state = uniform(state)
    if layer:
        low, high = math.exp(-(_EDGES[layer] ** 2) / 2), math.exp(-(_EDGES[layer + 1] ** 2) / 2)
        return value if low + chance * (high - low) < math.exp(-(value**2) / 2) else math.nan, state
    while True:
        beyond = -math.log(chance) / _TAIL
        trial, state = uniform(state)
        if -2 * math.log(trial) > beyond**2:
            return math.copysign(_TAIL + beyond, value), state
        chance, state = uniform(state)
