"""What became of a case."""

from enum import IntEnum

import numpy as np

from gridrisk_tasks.arrays import Ints, Texts


class Status(IntEnum):
    """Stored by number, so the numbers never change. None is 0, which means unwritten."""

    SOLVED = 1
    ISLANDED = 2
    DIVERGED = 3


def status_words(status: Ints) -> Texts:
    words = {each.value: each.name.lower() for each in Status}
    return np.array([words[each] for each in status.tolist()], dtype=object)
