"""What a cascade study adds up for each scheme."""

from collections.abc import Iterator, Sequence

from gridrisk_tasks.schemes.control import Conduct
from gridrisk_tasks.schemes.definition import Mode

BY_SCHEME = ("scheme_arms", "scheme_call_frequency", "scheme_rejected", "scheme_shed")
BY_MODE = ("scheme_mode_frequency", "scheme_mode_risk")
"""By scheme, and within that by mode."""


def scheme_figures(conduct: Sequence[Conduct], lost_mw: float) -> Iterator[tuple[str, float, int]]:
    """Of one cascade: a figure's name, its value, and its place."""
    for at, own in enumerate(conduct):
        if own.is_armed:
            yield "scheme_arms", 1, at
        if own.mode is not None:
            yield "scheme_call_frequency", own.was_called, at
            yield "scheme_rejected", own.tripped_mw + own.run_back_mw, at
            yield "scheme_shed", own.shed_mw, at
            yield "scheme_mode_frequency", 1, at * len(Mode) + own.mode
            yield "scheme_mode_risk", lost_mw, at * len(Mode) + own.mode
