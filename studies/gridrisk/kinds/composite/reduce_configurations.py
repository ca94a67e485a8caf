"""The configurations in a result: totals over all, and a row for the likeliest and the worst."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.kinds.composite.configuration_stage import parts
from gridrisk.kinds.composite.inputs import CompositeInputs
from gridrisk.kinds.composite.tally import FIGURES
from gridrisk_tasks.status import Status, status_words

_WORST_LISTED = 1000
_CASES_AT_ONCE = 2**18


@dataclass(frozen=True, eq=False, kw_only=True)
class Coverage:
    listed: pd.DataFrame
    """`FIGURES` by number."""
    count: Counter[int]
    probability: dict[int, float]
    """These two are by status."""
    screened: float
    unrelieved: float

    @property
    def assessed(self) -> float:
        """The indices are conditional on what was assessed, so the rest never counts as zero."""
        return self.probability[Status.SOLVED] + self.probability[Status.ISLANDED]


def cover(inputs: CompositeInputs, stage: Any) -> Coverage:
    count: Counter[int] = Counter()
    probability: dict[int, float] = dict.fromkeys(Status, 0.0)
    options, weighted, listed = inputs.options, np.zeros(2), None
    first = max(options.listed_configurations, options.detailed_configurations)
    for rows in _figures(inputs, stage):
        for status, own in rows.groupby("status").probability:
            count[int(status)] += len(own)
            probability[int(status)] += own.sum()
        weighted += (
            rows.probability.to_numpy() @ rows[["screened", "unrelieved"]].fillna(0).to_numpy()
        )
        listed = pd.concat([listed, rows])
        added = (listed.probability * (listed.shed_mw - listed.shed_mw.iloc[0])).iloc[first:]
        worst = added[added > 0].nlargest(_WORST_LISTED).index.sort_values()
        listed = listed.loc[listed.index[:first].append(worst)]
    screened, unrelieved = weighted / (probability[Status.SOLVED] + probability[Status.ISLANDED])
    return Coverage(
        listed=listed,
        count=count,
        probability=probability,
        screened=screened,
        unrelieved=unrelieved,
    )


def configuration_rows(inputs: CompositeInputs, stage: Any, coverage: Coverage) -> dict[str, Any]:
    rows, each = coverage.listed, parts(inputs)
    cases = (rows.index.to_numpy()[:, None] * each + np.arange(each)).ravel()
    eue = stage["eue"].oindex[cases].sum(axis=1).reshape(len(rows), each, -1).sum(axis=1)
    weight = rows.probability.to_numpy() / coverage.assessed
    branches = np.append(inputs.network.branch_labels[inputs.watched], "")
    return {
        "configuration": np.array([inputs.outages.label(n) for n in rows.index], dtype=object),
        "configuration_status": status_words(rows.status.to_numpy(int)),
        "configuration_probability": rows.probability,
        "configuration_eue": weight[:, None] * eue,
        "configuration_shed_mw": rows.shed_mw,
        "configuration_added_eue": weight * (rows.shed_mw - rows.shed_mw.iloc[0]),
        "configuration_max_loading": 100 * rows.max_loading,
        "configuration_branch": branches[rows.branch.fillna(-1).to_numpy(int)],
    }


def _figures(inputs: CompositeInputs, stage: Any) -> Iterator[pd.DataFrame]:
    """A few at a time. The parts of a configuration's unit states are added up."""
    each, stored = parts(inputs), stage["figures"]
    at_once = each * max(_CASES_AT_ONCE // each, 1)
    for first in range(0, stored.shape[0], at_once):
        figures = stored[first : first + at_once].reshape(-1, each, len(FIGURES))
        is_summed = np.isin(FIGURES, ("shed_mw", "unrelieved", "screened"))
        values = np.where(is_summed, figures.sum(axis=1), figures[:, 0])
        yield pd.DataFrame(values, first // each + np.arange(len(values)), FIGURES)
