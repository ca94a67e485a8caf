"""Equipment that a scheme trips, as a chain of five states (PSERC 2010, equations 5.7 to 5.16)."""

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

STATES = ("up", "faulted", "tripped", "tripped_unbidden", "tripped_by_failure")


def equipment_states(
    *,
    is_intended: bool,
    outages_per_year: float,
    repair_h: float,
    demands_per_year: float,
    failure_probability: float,
    unbidden_per_year: float,
    restore_h: float,
    unbidden_restore_h: float,
    switching_h: float,
) -> Floats:
    """The probability of each of `STATES`.

    When the scheme fails, what it was meant to trip goes out all the same. It is switched, and then
    waits as after a planned trip. Other equipment goes out only then, and is up once switched.
    """
    hours_out = [
        outages_per_year * repair_h,
        demands_per_year * restore_h * is_intended,
        unbidden_per_year * unbidden_restore_h * is_intended,
        demands_per_year * failure_probability * switching_h,
    ]
    hours = np.array([HOURS_PER_YEAR, *hours_out])
    return hours / hours.sum()
