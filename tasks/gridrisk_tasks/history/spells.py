"""Spells of time out: counted once where they overlap, and cut at the calendar's edges."""

import numpy as np

from gridrisk_tasks.arrays import Floats, Ints


def without_overlaps(element: Ints, start: Ints, end: Ints) -> Ints:
    """The starts, each put off until its element's earlier spells are over, or to its own end."""
    if not len(start):
        return start
    order = np.lexsort((start, element))
    # Each element's times are lifted above the last one's, so that one running maximum serves all.
    lift = element[order] * (int(end.max() - start.min()) + 1)
    reached = np.maximum.accumulate(end[order] + lift)
    put_off = start.copy()
    put_off[order[1:]] = np.maximum(start[order[1:]], reached[:-1] - lift[1:])
    return np.minimum(put_off, end)


def cut_at(edges: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints, Floats]:
    """Each piece's spell, its place between the edges, and its length. Spells lie within them."""
    first = (np.searchsorted(edges, start, "right") - 1).clip(max=len(edges) - 2)
    pieces = np.maximum(np.searchsorted(edges, end) - first, 1)
    spell = np.repeat(np.arange(len(start)), pieces)
    place = np.arange(len(spell)) + (first - np.cumsum(pieces) + pieces)[spell]
    length = np.minimum(end[spell], edges[place + 1]) - np.maximum(start[spell], edges[place])
    return spell, place, length.astype(np.float64)
