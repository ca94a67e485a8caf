"""Figures that rest on few events or none. An event that no run saw has no error of 0."""

import numpy as np

from gridrisk.errors import counted, listed
from gridrisk.kinds.protection.inputs import ProtectionInputs
from gridrisk_tasks.protection.estimates import INDICES, SHORTFALLS, Ratio, shortfalls, total
from gridrisk_tasks.protection.possible import possible_figures
from gridrisk_tasks.protection.simulation import Sums

_FEW_FAILURES, _DOUBT = 30, 0.05


def unsure_at_zero(found: Ratio, is_possible: bool) -> Ratio:
    return found._replace(stderr=np.where((found.value == 0) & is_possible, np.nan, found.stderr))


def indices(
    inputs: ProtectionInputs, sums: Sums
) -> tuple[dict[str, Ratio], dict[str, np.ndarray], list[str]]:
    """Also how far each could be from perfect, with 95 % confidence, if no failure was seen."""
    ratios, bounds, notices = {}, {}, []
    possible = possible_figures(inputs.scheme)
    for name, found in shortfalls(sums, inputs.scheme).items():
        ratios[name] = short = unsure_at_zero(found, possible[name])
        is_share = name in SHORTFALLS
        # A run can at worst be out throughout, so each is one trial of the unavailability.
        chances = total(sums, *SHORTFALLS[name][1]) if is_share else sums.runs.sum()
        is_unseen = (short.value == 0) & possible[name]
        bounds[name] = np.where(is_unseen, 1 - _DOUBT ** (1 / np.maximum(chances, 1)), np.nan)
        if is_unseen.any():
            notices.append(
                f"Nothing {'lowered' if is_share else 'raised'} {name} in {_periods(is_unseen)}. "
                f"With 95 % confidence, it is within {np.nanmax(bounds[name]):.2g} of "
                f"{int(is_share)}."
            )
        if not is_share:
            continue
        ratios[name] = Ratio(1 - short.value, short.stderr, 1 - short.by_group)
        failures = total(sums, *SHORTFALLS[name][0])
        if (is_few := (failures > 0) & (failures < _FEW_FAILURES)).any():
            notices.append(
                f"The {name} of {_periods(is_few)} rests on fewer than {_FEW_FAILURES} failures, "
                "so its error is itself unsure. Raise protection.most_runs."
            )
        if not chances.all() and (name in INDICES or inputs.scheme.faults):
            notices.append(f"No event bears on {name} in {_periods(chances == 0)}, so it is NaN.")
    return ratios, bounds, notices


def unseen_costs(
    inputs: ProtectionInputs, sums: Sums, prices: dict[str, float], cost: Ratio
) -> tuple[Ratio, list[str]]:
    """A dear event that no run saw could outweigh the error of the cost. `prices` go by figure."""
    possible = possible_figures(inputs.scheme)
    priced = [name for name, price in prices.items() if price and possible.get(name)]
    if priced:
        cost = cost._replace(stderr=np.where(cost.stderr > 0, cost.stderr, np.nan))
    unseen = [name for name in priced if not total(sums, name)[-1]]
    most_a_year = -np.log(_DOUBT) / (sums.runs.sum() * inputs.scheme.years)
    most = most_a_year * sum(prices[name] for name in unseen)
    if most <= np.nan_to_num(cost.stderr[-1]):
        return cost, []
    return cost, [
        f"No run saw {listed(unseen)}, which have a price. With 95 % confidence, they would add "
        f"less than {float(f'{most:.2g}'):,g} a year to the cost."
    ]


def _periods(flags: np.ndarray) -> str:
    which = np.flatnonzero(flags[:-1]) + 1
    if len(which) > 5:
        return counted(len(which), "period")
    return f"period {listed(which)}" if len(which) else "the whole study"
