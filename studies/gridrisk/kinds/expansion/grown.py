"""The plans of the tree, once its network states are priced."""

from dataclasses import dataclass

import numpy as np

from gridrisk.errors import counted
from gridrisk.kinds.expansion.inputs import Steps
from gridrisk.kinds.expansion.ledger import RUNNING_COSTS, Ledger
from gridrisk.kinds.expansion.options import ChoiceOptions, ExpansionOptions
from gridrisk.kinds.expansion.plan import Outcome
from gridrisk_tasks.expansion.plans import Limits, Way, count_plans, find_paths, traced
from gridrisk_tasks.expansion.pricing import NetworkState
from gridrisk_tasks.expansion.ranking import is_undominated


@dataclass(frozen=True, eq=False, kw_only=True)
class Grown:
    plans: dict[str, Steps]
    """Its Pareto set first, then the others that are within limits, each from the cheapest."""
    secure_plans: float
    secure_states: list[int]
    notices: list[str]


def limits_of(options: ChoiceOptions) -> Limits:
    budget, eue = (np.inf if x is None else x for x in (options.budget, options.max_eue_mwh))
    return Limits(budget=budget, eue=eue)


def grow_plans(ledger: Ledger, options: ExpansionOptions) -> Grown:
    planning, limits, notices = ledger.planning, limits_of(options), []
    layers, ways = planning.layers, _ways(ledger)
    counts = count_plans(layers, ways)
    if 0 in counts:
        notices.append(_dead_end(ledger, counts.index(0), ways))
    if is_too_large := not options.prune and max(counts) > options.most_plans:
        notices.append(
            f"The full tree has {max(counts):,.0f} plans, and expansion.most_plans is "
            f"{options.most_plans:,}, so it was pruned. That leaves the Pareto set as it is."
        )
    prices = np.outer([each.price_factor for each in planning.periods], planning.scheme_costs)
    paths = find_paths(layers, ways, prices, limits if options.prune or is_too_large else None)
    last = paths[-1]
    is_allowed = limits.allow(last.investment, last.eue)
    is_pareto = is_allowed.copy()
    is_pareto[is_allowed] = is_undominated(last.cost[is_allowed], last.complexity[is_allowed])
    order = np.lexsort((last.complexity, last.cost, ~is_allowed, ~is_pareto))
    if len(order) > (most := max(options.listed_grown_plans, int(is_pareto.sum()))):
        notices.append(
            f"Of {len(order):,} grown plans that were followed to the end, the result lists "
            f"{most:,}: the Pareto set, then the cheapest. For more, raise "
            "expansion.listed_grown_plans."
        )
    bits, schemes = ledger.ways.schemes.tolist(), range(len(planning.scheme_costs))
    plans = {
        f"P{number}": tuple(
            (
                layer.networks[own.network[row]],
                tuple(at for at in schemes if bits[own.way[row]] >> at & 1),
            )
            for layer, own, row in zip(layers, paths, rows, strict=True)
        )
        for number, rows in enumerate(traced(paths, order[:most]), 1)
    }
    secure = [sum(map(bool, each)) for each in ways]
    return Grown(plans=plans, secure_plans=counts[-1], secure_states=secure, notices=notices)


def _ways(ledger: Ledger) -> list[list[list[Way]]]:
    """By period and network."""
    planning, needed = ledger.planning, ledger.ways[ledger.ways.is_needed]
    by_case: list[list[Way]] = [[] for _ in planning.cases]
    for at, row in zip(needed.index, needed.to_dict("records"), strict=True):
        cost = sum(row[name] for name in RUNNING_COSTS)
        by_case[row["case"]].append(Way(at, row["schemes"], cost, row["complexity"], row["eue"]))
    return [
        [by_case[planning.cases[at, each]] for each in layer.networks]
        for at, layer in enumerate(planning.layers)
    ]


def _dead_end(ledger: Ledger, at: int, ways: list[list[list[Way]]]) -> str:
    planning = ledger.planning
    period, networks = planning.periods[at], planning.layers[at].networks
    told = f"No grown plan is secure in period {period.name}"
    if any(ways[at]):
        return f"{told}: its secure networks cannot be reached from those of the period before."
    cases = [planning.cases[at, each] for each in networks]
    told += f", in any of {counted(len(cases), 'network')}."
    if not (ledger.outcome[cases] == Outcome.SOLVED).any():
        return f"{told} None has a dispatch within its ratings, even with nothing out."
    nearest = networks[int(np.nan_to_num(ledger.peak_loading[cases], nan=1e300).argmin())]
    worst = NetworkState(planning.site.built(nearest), period, planning.rules).running(())
    branch, outage = ledger.labels(nearest, worst.worst_branch, worst.worst_outage)
    built = ledger.builds(((),) * len(nearest), nearest) or "nothing"
    return (
        f"{told} The nearest builds {built}. With no scheme and {outage} out, it loads {branch} to "
        f"{worst.max_loading:.1f} %. Offer more circuits or schemes, or loosen the limits."
    )
