"""Protection schemes in an adequacy study: what they need, and what they do to its indices."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.schemes import load_schemes
from gridrisk.kinds.adequacy.options import AdequacyStudy
from gridrisk.kinds.adequacy.source import Source
from gridrisk_cluster.plan import Array
from gridrisk_tasks.adequacy.estimates import mean_from_sums
from gridrisk_tasks.adequacy.second_layer import EFFECTS, always_failing
from gridrisk_tasks.adequacy.tally import INDICES, Observed
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.schemes.definition import Mode, Scheme, Verb
from gridrisk_tasks.schemes.expressions import Sort

_COMPARED = ("lolh", "eue")
_COMPARISONS = (
    "{}_with_perfect_operator",
    "{}_added_by_schemes",
    "{}_without_schemes",
    "{}_saved_by_schemes",
)
OUTPUTS = {
    "scheme_comparisons": Array(
        ("scheme_power", "comparison", "compared"), "1", "sums and sums of squares", per="sum"
    ),
    "scheme_counts": Array(
        ("scheme_power", "scheme", "effect"), "1", "sums and sums of squares", per="sum"
    ),
}


def load_year_schemes(
    study: AdequacyStudy, grid: Grid, fleet: list[Source], reading: Reading
) -> tuple[Scheme, ...]:
    for key, needed in (("method", "sequential"), ("flow", "dc")):
        if study.schemes and (given := getattr(study.adequacy, key)) != needed:
            reading.refuse_option(f"adequacy.{key}", f'is {given}, but schemes need "{needed}".')
    for scheme in (schemes := load_schemes(study, grid, reading)):
        _check(scheme, fleet, reading)
        if beside := _out_of_reach(
            scheme, fleet, {*study.adequacy.plants, *study.adequacy.storage}
        ):
            reading.findings.notice(
                f"schemes.{scheme.name} neither reads nor acts on {listed(beside)}, though it "
                "names units at the same bus. Schemes know only the units of the network file."
            )
    return schemes


def _check(scheme: Scheme, fleet: list[Source], reading: Reading) -> None:
    key, chances = f"schemes.{scheme.name}", scheme.call_probabilities
    is_needed = {
        "restore_h": True,
        "switching_h": chances[Mode.WORKS] < 1 or _has_extras(scheme),
        "unbidden_restore_h": scheme.unbidden_per_year + scheme.unbidden_probability > 0,
    }
    for name in (name for name in is_needed if is_needed[name] and getattr(scheme, name) is None):
        reading.refuse_option(key, f"lacks {name}, which a study of the year needs. Give it.")
    if volts := [each.text for each in scheme.quantities if each.sort == Sort.VOLTAGE]:
        reading.refuse_option(key, f"reads {volts[0]}, but an adequacy study has no voltages.")
    acted_on = scheme.targets(Verb.RUN_BACK)
    if stores := [fleet[unit].name for unit in acted_on if fleet[unit].store]:
        reading.refuse_option(key, f"runs back {stores[0]}, which is a store. Trip it instead.")
    if chances[Mode.PARTIAL] or chances[Mode.LATE]:
        reading.findings.notice(f"{key}: to act in part or late counts here as failing.")
    if chances[Mode.WORKS] < 1 and not _has_extras(scheme):
        reading.findings.notice(
            f"{key} has no extra_equipment, so its failure loses only its own targets."
        )


def _out_of_reach(scheme: Scheme, fleet: list[Source], added: set[str]) -> list[str]:
    """Of the plants and stores that the study adds, those beside the scheme's units."""
    read = (at for each in scheme.quantities if each.sort == Sort.OUTPUT for at in each.places)
    buses = {fleet[unit].bus for unit in (*read, *scheme.targets(Verb.TRIP, Verb.RUN_BACK))}
    return [each.name for each in fleet if each.name in added and each.bus in buses]


def _has_extras(scheme: Scheme) -> bool:
    return bool(scheme.extra_units or scheme.extra_branches)


def sizes(schemes: Sequence[Scheme]) -> dict[str, int]:
    return {
        "scheme_power": 2,
        "comparison": len(_COMPARISONS),
        "compared": len(_COMPARED),
        "scheme": len(schemes),
        "effect": len(EFFECTS),
    }


def compare(
    schemes: Sequence[Scheme],
    own: Observed,
    counts: Floats,
    simulate_with: Callable[[Sequence[Scheme]], Observed],
) -> dict[str, Floats]:
    """The same years again: with no second layer, and with every call failing."""
    columns = [INDICES.index(name) for name in _COMPARED]
    found, without = own.indices[:, columns], simulate_with(()).indices[:, columns]
    unprotected = found
    if any(map(_has_extras, schemes)):
        unprotected = simulate_with([always_failing(each) for each in schemes]).indices[:, columns]
    by_year = np.stack([without, found - without, unprotected, unprotected - found], axis=1)
    return {
        name: np.array([values.sum(axis=0), (values**2).sum(axis=0)])
        for name, values in zip(OUTPUTS, (by_year, counts), strict=True)
    }


def scheme_figures(schemes: Sequence[Scheme], stage: Any, years: int) -> dict[str, Any]:
    compared, counts = (stage[name] for name in OUTPUTS)
    values: dict[str, Any] = {
        "scheme": [each.name for each in schemes],
        "mode": [each.name.lower() for each in EFFECTS],
        "scheme_mode_frequency": mean_from_sums(years, *counts),
    }
    for row, form in enumerate(_COMPARISONS[: 4 if any(map(_has_extras, schemes)) else 2]):
        values |= {
            form.format(n): mean_from_sums(years, *compared[:, row, at])
            for at, n in enumerate(_COMPARED)
        }
    return values
