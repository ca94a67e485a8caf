"""The one stage of an expansion study: each network state is checked and priced once."""

from collections import defaultdict
from dataclasses import asdict, dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from gridrisk.kinds.expansion.inputs import ExpansionInputs, Planning
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage, Table
from gridrisk_tasks.expansion.layout import Built, Site
from gridrisk_tasks.expansion.period import Period
from gridrisk_tasks.expansion.pricing import Chosen, NetworkState, NoDispatchError, Rules, as_bits

STATES = "network-states"
_WAYS = {
    **dict.fromkeys(("case", "schemes", "worst_branch", "worst_outage", "called_intact"), "int64"),
    **dict.fromkeys(("is_needed", "is_secure"), "bool"),
    **dict.fromkeys(("production_cost", "interruption_cost", "eue", "max_loading"), "float64"),
}
_FLOWS_IN_A_BATCH, _MOST_IN_A_BATCH = 5_000_000, 64


class Outcome(IntEnum):
    """Of a state's dispatch. Stored by number."""

    SOLVED = 1
    NO_DISPATCH = 2
    DIVERGED = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class _Shared:
    site: Site
    periods: tuple[Period, ...]
    rules: Rules
    states: list[tuple[int, Built]]
    grown: int
    """So many of the first states are the tree's."""
    listed: dict[int, set[Chosen]]


def plan(inputs: ExpansionInputs) -> tuple[Stage, ...]:
    if not isinstance(planning := inputs.source, Planning):
        return ()
    whole = planning.site.whole
    flows = len(planning.periods[0].hours) * int(whole.goes_out.sum()) * len(whole.rating_mw)
    stage = Stage(
        name=STATES,
        prepare=_prepare,
        compute=_price,
        cases=len(planning.cases),
        batch_size=int(np.clip(_FLOWS_IN_A_BATCH // flows, 1, _MOST_IN_A_BATCH)),
        outputs={
            "outcome": Array((), "1", "1 solved, 2 no dispatch, 3 diverged", "int64"),
            "peak_loading": Array((), "%", "highest loading after an outage at peak, no scheme"),
            "ways": Table(_WAYS, "a year of a state, with each set of schemes"),
        },
    )
    return (stage,)


def _prepare(inputs: ExpansionInputs, earlier: Gathered) -> _Shared:
    planning = inputs.source
    assert isinstance(planning, Planning)
    listed = defaultdict(set)
    for steps in planning.listed.values():
        for period, (built, chosen) in enumerate(steps):
            listed[planning.cases[period, built]].add(chosen)
    return _Shared(
        site=planning.site,
        periods=planning.periods,
        rules=planning.rules,
        states=list(planning.cases),
        grown=sum(len(each.networks) for each in planning.layers),
        listed=dict(listed),
    )


def _price(shared: _Shared, batch: Batch) -> dict[str, Any]:
    outcome, ways = np.full(len(batch.cases), Outcome.SOLVED), list[dict[str, Any]]()
    peak_loading = np.full(len(batch.cases), np.nan)
    for at, case in enumerate(batch.cases):
        try:
            peak_loading[at], own = _ways_of(shared, case)
            ways += own
        except NoDispatchError:
            outcome[at] = Outcome.NO_DISPATCH
        except ArithmeticError:
            outcome[at] = Outcome.DIVERGED
    columns = {name: np.array([each[name] for each in ways], own) for name, own in _WAYS.items()}
    return {"outcome": outcome, "peak_loading": peak_loading, "ways": columns}


def _ways_of(shared: _Shared, case: int) -> tuple[float, list[dict[str, Any]]]:
    period, built = shared.states[case]
    state = NetworkState(shared.site.built(built), shared.periods[period], shared.rules)
    needed = state.needed_schemes() if case < shared.grown else []
    return state.peak_loading, [
        {"case": case, "schemes": as_bits(chosen), "is_needed": chosen in needed}
        | asdict(state.running(chosen))
        for chosen in sorted({*needed, *shared.listed.get(case, ())})
    ]
