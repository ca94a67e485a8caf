"""From the keys that say when something comes and how long it lasts, to processes and durations."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gridrisk.errors import InputError, listed
from gridrisk.kinds.protection.options import ProcessOptions, ProtectionOptions
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR
from gridrisk_tasks.protection.distributions import WIDEST_SPREAD, Distribution
from gridrisk_tasks.protection.processes import (
    CLOCK,
    PowerLaw,
    Process,
    Renewal,
    rough_count,
    set_clock,
)

PROCESS_KEYS = tuple(ProcessOptions.model_fields)
MOST_EVENTS = 1_000_000
"""In one run."""
_LEAST_SURVIVAL = 1e-3
_BY_DEVIATION: list[tuple[str, ...]] = [("mean_years", "deviation_years")]
_FORMS: dict[str, list[tuple[str, ...]]] = {
    "poisson": [("rate_per_year",), ("rate_per_h",), ("mttf_h",), ("mean_years",)],
    "power_law": [("rate_per_year", "shape")],
    "weibull": [("scale_years", "shape"), ("mean_years", "shape"), *_BY_DEVIATION],
    "gamma": [("mean_years", "shape"), ("scale_years", "shape"), *_BY_DEVIATION],
    "lognormal": _BY_DEVIATION,
    "normal": _BY_DEVIATION,
    "uniform": _BY_DEVIATION,
    "fixed": [("mean_years",)],
}
"""The sets of keys by which each process can be given."""


def read_process(keys: Mapping[str, Any], who: str, years: float) -> Process:
    """`keys` holds only what was given. `who` begins each message, place included."""
    name, age = keys.get("process", "poisson"), keys.get("age_years", 0.0)
    given = [key for key in PROCESS_KEYS if key in keys and key not in ("process", "age_years")]
    if not any(set(form) == set(given) for form in _FORMS[name]):
        forms = ", or ".join(" and ".join(form) for form in _FORMS[name])
        other = " For another, name it as process." if given and "process" not in keys else ""
        raise InputError(
            f"{who} has {listed(given) or 'no rate'}, but a {name} process takes {forms}.{other}"
        )
    process: Process
    if name in ("poisson", "power_law"):
        process = PowerLaw(
            _rate_per_year(keys), keys.get("shape", 1.0), age if name == "power_law" else 0.0
        )
    else:
        process = Renewal(_life(name, keys, who), age)
    _check(process, who, years)
    return process


def _rate_per_year(keys: Mapping[str, Any]) -> float:
    if "rate_per_h" in keys:
        return keys["rate_per_h"] * HOURS_PER_YEAR
    if "mttf_h" in keys:
        return HOURS_PER_YEAR / keys["mttf_h"]
    return keys["rate_per_year"] if "rate_per_year" in keys else 1 / keys["mean_years"]


def _life(family: Any, keys: Mapping[str, Any], who: str) -> Distribution:
    if "deviation_years" in keys:
        spread = keys["deviation_years"] / keys["mean_years"]
        return _with_spread(family, keys["mean_years"], spread, f"{who} has a deviation of")
    shape = keys.get("shape", 1.0)
    if "mean_years" in keys:
        return Distribution(family, keys["mean_years"], shape)
    return Distribution(
        family, keys["scale_years"] / Distribution(family, 1.0, shape).parameters()[0], shape
    )


def _check(process: Process, who: str, years: float) -> None:
    try:
        set_clock(np.zeros(1, dtype=CLOCK)[0], process, years)
        count = rough_count(process, years)
    except OverflowError:
        raise InputError(f"{who} has numbers too extreme to work with. Check its units.") from None
    if count > MOST_EVENTS:
        raise InputError(
            f"{who} comes about {count:.2g} times in a run, and the limit is {MOST_EVENTS:,}. "
            "Check that its rate is by the year."
        )
    if isinstance(process, Renewal) and process.life.survival(process.age_years) < _LEAST_SURVIVAL:
        raise InputError(
            f"{who} has age_years of {process.age_years:g}, which fewer than 1 in 1,000 of its "
            "lives reach. Give the time since it was last renewed."
        )


def read_duration(
    keys: Mapping[str, Any], noun: str, who: str, options: ProtectionOptions
) -> Distribution:
    """In hours, from `<noun>_h`, `<noun>_distribution` and `<noun>_spread`."""
    if (mean_h := keys.get(f"{noun}_h")) is None:
        raise InputError(f"{who} has no {noun}_h. Give its mean hours, or 0.")
    family = keys.get(f"{noun}_distribution", options.duration_distribution)
    spread = keys.get(f"{noun}_spread")
    if family not in WIDEST_SPREAD:
        if spread is not None:
            raise InputError(
                f"{who} has a {noun}_spread, which a duration that is {family} does not take. "
                f"Give {noun}_distribution, or leave it out."
            )
        return Distribution(family, mean_h)
    if (spread := spread or options.duration_spread) is None:
        raise InputError(
            f"{who} lasts a {family} time, which needs a {noun}_spread: its standard deviation as "
            "a share of its mean. Give one, or protection.duration_spread for all."
        )
    return _with_spread(family, mean_h, spread, f"{who} has a {noun} whose deviation is")


def _with_spread(family: Any, mean: float, spread: float, told: str) -> Distribution:
    if not 1e-4 <= spread <= WIDEST_SPREAD[family] * (1 + 1e-9):
        advice = "fixed" if spread < 1e-4 else "lognormal"
        raise InputError(
            f"{told} {spread:.3g} of the mean, but a {family} distribution takes from 0.0001 to "
            f"{WIDEST_SPREAD[family]:.3g} of it. Check it, or choose {advice}."
        )
    return Distribution.with_spread(family, mean, spread)
