"""What a cascade study adds up for each scheme."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.schemes.control import Conduct
from gridrisk_tasks.schemes.definition import Mode

ARMING = ("scheme_arms", "scheme_stands_down", "scheme_events")
BY_SCHEME = (*ARMING, "scheme_call_frequency", "scheme_tripped_generation", "scheme_shed_load")
BY_MODE = ("scheme_mode_frequency", "scheme_mode_risk")
"""By scheme, and within that by mode."""


def scheme_figures(conduct: Sequence[Conduct], lost_mw: float) -> Iterator[tuple[str, float, int]]:
    """Of one cascade: a figure's name, its value, and its place."""
    if conduct:
        yield "scheme_events", 1, 0
    for at, own in enumerate(conduct):
        yield "scheme_arms" if own.is_armed else "scheme_stands_down", 1, at
        if own.mode is not None:
            yield "scheme_call_frequency", own.was_called, at
            yield "scheme_tripped_generation", own.tripped_mw + own.run_back_mw, at
            yield "scheme_shed_load", own.shed_mw, at
            yield "scheme_mode_frequency", 1, at * len(Mode) + own.mode
            yield "scheme_mode_risk", lost_mw, at * len(Mode) + own.mode


def armed_probability(armed: Floats, unarmed: Floats, events: Floats) -> Floats:
    """From the figures of `ARMING`. Each has its error as a second row, and so has this.

    It is a share of the events that were drawn, so that weights cannot take it past 1.
    """
    share = armed[0] / (total := armed[0] + unarmed[0])
    variance = (1 - share) * armed[1] ** 2 + share * unarmed[1] ** 2
    variance -= share * (1 - share) * events[1, 0] ** 2
    return np.array([share, np.sqrt(variance.clip(min=0)) / total])
