"""The cascades of a log: how far they spread, in which years, and through which elements."""

from typing import Any

import numpy as np

from gridrisk.kinds.outage_log.grouping import Grouped
from gridrisk.kinds.outage_log.inputs import LogInputs
from gridrisk.kinds.outage_log.plan import process
from gridrisk.kinds.spread.models import Simulated
from gridrisk.kinds.spread.reduce import interval_values, spread_values
from gridrisk_tasks.arrays import Ints, sum_by
from gridrisk_tasks.branching.grouping import coincidence_probability
from gridrisk_tasks.branching.propagation import overall_propagation
from gridrisk_tasks.network.outage_data import HOURS_PER_YEAR

_MOST_RANKED = 100


def cascade_values(inputs: LogInputs, grouped: Grouped, counts: Ints) -> dict[str, Any]:
    options, period, cascades = inputs.options, inputs.period, grouped.cascades
    start, element = inputs.outages.start[grouped.outage], inputs.outages.element[grouped.outage]
    order = np.lexsort((start, grouped.cascade))
    ends = np.cumsum(cascades.size)
    first, last = order[ends - cascades.size], order[ends - 1]
    simulation = options.galton_watson
    simulated = Simulated(
        process(cascades, simulation), simulation.samples, counts, not simulation.propagation
    )
    period_min = period.watched_s(period.edges)[-1] / 60
    by_element = {
        f"element_{name}_outages": np.bincount(element[chosen], minlength=len(inputs.elements))
        for name, chosen in (("initial", grouped.stage == 0), ("later", grouped.stage > 0))
    }
    ranked = np.argsort(-cascades.size, kind="stable")[:_MOST_RANKED]
    causes = inputs.outages.cause[grouped.outage[first[ranked]]]
    return {
        **spread_values(
            cascades,
            inputs.seed,
            confidence=options.confidence,
            resamples=options.resamples,
            simulated=simulated,
        ),
        **_by_year(inputs, grouped, start[first]),
        **by_element,
        **_on_grid(inputs, *by_element.values()),
        "cascades": float(len(cascades)),  # In a sweep, another point may have NaN.
        "cascade_frequency": len(cascades) * HOURS_PER_YEAR * 60 / period_min,
        "coincidence_probability": coincidence_probability(
            start // 60, period_min, options.cascades.reach_min
        ),
        "rank": np.arange(1, len(ranked) + 1),
        "rank_cascade": ranked + 1,
        "rank_start": period.as_text(start[first[ranked]]),
        "rank_outages": cascades.size[ranked],
        "rank_stages": cascades.stages[ranked],
        "rank_span_min": start[last[ranked]] // 60 - start[first[ranked]] // 60,
        "rank_element": inputs.elements.label[element[first[ranked]]],
        "rank_cause": np.array([inputs.labels[code] for code in causes], dtype=object),
    }


def _by_year(inputs: LogInputs, grouped: Grouped, began: Ints) -> dict[str, Any]:
    """A cascade belongs to the year in which it began."""
    options, period = inputs.options, inputs.period
    year, years = period.day_month[period.day_at(began)] // 12, np.unique(period.months // 12)
    random = np.random.default_rng([inputs.seed, 1])
    parts = [grouped.cascades.take(year == each) for each in years]
    found = [
        overall_propagation(part, random, options.confidence, options.resamples) for part in parts
    ]
    return {
        "year_cascades": [len(part) for part in parts],
        **interval_values("year_propagation", found),
    }


def _on_grid(inputs: LogInputs, initial: Ints, later: Ints) -> dict[str, Any]:
    if inputs.grid_branches is None:
        return {}
    labels, fails_as = inputs.grid_branches
    known, place = np.unique(
        np.concatenate([fails_as, inputs.elements.branch]), return_inverse=True
    )
    of_branch, of_element = place[: len(labels)], place[len(labels) :]
    is_covered = np.isin(of_branch, of_element)
    return {
        "grid_branch": labels,
        **{
            f"grid_branch_{name}_outages": np.where(
                is_covered, sum_by(of_element, each.astype(float), len(known))[of_branch], np.nan
            )
            for name, each in (("initial", initial), ("later", later))
        },
    }
