"""The words and tables that tell how far outages spread."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.spread.variables import HIGH, LOW
from gridrisk.report.content import Table, has, tabulate
from gridrisk.report.summary import Summary, SummaryTable, figure, shown
from gridrisk_tasks.branching.galton_watson import LEAST_CHANCE

_MOST_STAGES, _SIZES = 6, (1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000)


def between(at: xr.Dataset, name: str) -> str:
    low, high = float(at[name + LOW]), float(at[name + HIGH])
    return "-" if np.isnan(low) else f"{figure(low)} to {figure(high)}"


def level(result: xr.Dataset) -> str:
    return f"{100 * float(result.confidence):g} %"


def bounded(name: str, heading: str) -> dict[str, str]:
    """The headings of a variable and of its interval."""
    return {name: heading, name + LOW: "from", name + HIGH: "to"}


def spread_findings(result: xr.Dataset) -> Iterator[str]:
    if not has(result, "propagation"):
        return
    interval = f" ({level(result)} interval: {between(result, 'propagation')})"
    is_exact = result["propagation" + LOW] == result["propagation" + HIGH]
    interval = "" if is_exact else interval
    if result.propagation == 0:
        yield f"No cascade went past its first stage: propagation is 0{interval}."
        return
    yield (
        f"Propagation is {shown(result, 'propagation')}{interval}: so many "
        f"outages follow from each. The mean cascade has {shown(result, 'mean_cascade_size')} "
        f"outages, and the largest had {int(result.largest_cascade):,}."
    )
    if result["propagation_growth" + LOW] > 0:
        first = shown(result.sel(stage=0), "stage_propagation")
        yield (
            f"Propagation grows with the stage, from {first} at the first to "
            f"{shown(result, 'later_propagation')} after it. One value for all stages therefore "
            "understates large cascades: for those, read Galton-Watson."
        )
    yield _fit(result)
    yield _larger(result)
    if misses_the_tail(result):
        at = result.sel(cascade_size=int(result.largest_cascade))
        yield (
            "Do not rely on that: Galton-Watson would hardly give the largest that was seen "
            f"({_p(float(result.largest_p_value))}), so it understates the tail. The share of "
            f"cascades that were so large, {figure(float(at.size_exceedance))}, is the safer guide."
        )


def misses_the_tail(result: xr.Dataset) -> bool:
    return bool(result.largest_p_value < 1 - result.confidence)


def _p(chance: float) -> str:
    return "p < 0.001" if chance < 0.001 else f"p = {chance:.2g}"


def _fit(result: xr.Dataset) -> str:
    if not has(result, "fit_p_value"):
        return "The fit of Borel-Tanner was not tested: that takes more cascades drawn at random."
    chance = float(result.fit_p_value)
    verdict = "do not fit" if chance < 1 - result.confidence else "are consistent with"
    classes = counted(int(result.fit_classes), "class")
    return f"The sizes {verdict} Borel-Tanner ({_p(chance)}, over {classes} of size)."


def _larger(result: xr.Dataset) -> str:
    def told(name: str) -> str:
        value, low, high = (float(result[name + ending]) for ending in ("", LOW, HIGH))
        if not high >= LEAST_CHANCE and value < LEAST_CHANCE:
            return f"under {LEAST_CHANCE:g}"
        return f"{value:.2g}" + (f" ({low:.2g} to {high:.2g})" if high > low else "")

    return (
        "The probability that a cascade is larger than any seen is "
        f"{told('galton_watson_larger_probability')} by Galton-Watson, and "
        f"{told('borel_tanner_larger_probability')} by Borel-Tanner."
    )


def spread_summary(result: xr.Dataset) -> Summary:
    if not has(result, "propagation") or result.propagation == 0:
        return list(spread_findings(result))
    stages = [result.sel(stage=at) for at in result.stage.values[:_MOST_STAGES]]
    largest = int(result.largest_cascade)
    sizes = [result.sel(cascade_size=n) for n in (*(n for n in _SIZES if n < largest), largest)]
    return [
        *spread_findings(result),
        SummaryTable(
            title="Propagation from each stage to the next",
            headers=["Stage", "Outages", "Propagation", f"{level(result)} interval"],
            rows=[
                [
                    str(int(at.stage)),
                    f"{count:,.0f}"
                    if (count := float(at.stage_outages)).is_integer()
                    else figure(count),
                    figure(float(at.stage_propagation)),
                    between(at, "stage_propagation"),
                ]
                for at in stages
            ],
            text_columns=(),
        ),
        SummaryTable(
            title="Share of cascades with at least so many outages",
            headers=["Outages", "Seen", "Borel-Tanner", "Galton-Watson"],
            rows=[
                [
                    f"{int(at.cascade_size):,}",
                    shown(at, "size_exceedance"),
                    shown(at, "borel_tanner_exceedance"),
                    shown(at, "galton_watson_exceedance"),
                ]
                for at in sizes[1:]
            ],
            text_columns=(),
        ),
    ]


def spread_tables(result: xr.Dataset) -> list[Table]:
    if not has(result, "propagation"):
        return []
    stages = {"stage": "Stage", "stage_outages": "Outages"} | bounded(
        "stage_propagation", "Propagation"
    )
    sizes = {
        "cascade_size": "Outages",
        "size_probability": "Seen",
        "borel_tanner_probability": "Borel-Tanner",
        "galton_watson_probability": "Galton-Watson",
        "size_exceedance": "Seen, or more",
        "borel_tanner_exceedance": "Borel-Tanner, or more",
        "galton_watson_exceedance": "Galton-Watson, or more",
    }
    return [
        tabulate(result, "stages", "Propagation from each stage", stages, most_shown=12),
        tabulate(result, "sizes", "Sizes of cascades", sizes, most_shown=12),
    ]
