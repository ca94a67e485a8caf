"""What a plan does and costs in each period, from the priced network states."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from gridrisk.kinds.expansion.inputs import Planning, Steps
from gridrisk.kinds.expansion.options import ExpansionOptions
from gridrisk.kinds.expansion.plan import Outcome
from gridrisk_cluster.plan import StageOutputs
from gridrisk_tasks.expansion.layout import Built
from gridrisk_tasks.expansion.pricing import as_bits
from gridrisk_tasks.expansion.ranking import complexity_of

FEASIBLE, INSECURE = "feasible", "insecure"
OVER_BUDGET, OVER_EUE = "over budget", "over max_eue_mwh"
RUNNING_COSTS = ("congestion_cost", "interruption_cost", "unserved_cost")
_FAILED = {Outcome.NO_DISPATCH: "no dispatch", Outcome.DIVERGED: "diverged"}
_ROUNDING = 1e-12


class Ledger:
    def __init__(self, planning: Planning, options: ExpansionOptions, raw: StageOutputs) -> None:
        self.planning, self._counts_states = planning, options.complexity == "states"
        self.outcome, self.peak_loading = raw["outcome"], raw["peak_loading"]
        period = np.array([at for at, _ in planning.cases])
        periods, ways = planning.periods, raw["ways"].reset_index(drop=True)
        own = period[ways.case.to_numpy(np.int64)]
        years, factor, lost_load, uncongested = np.array(
            [(p.years, p.yearly_factor, p.value_of_lost_load, p.uncongested_cost) for p in periods]
        )[own].T
        production = ways.production_cost
        is_congested = production - uncongested > _ROUNDING * np.abs(uncongested)
        self.ways = ways.assign(
            production_cost=factor * production,
            congestion_cost=factor * (production - uncongested) * is_congested,
            interruption_cost=factor * ways.interruption_cost,
            unserved_cost=factor * lost_load * ways.eue,
            eue=years * ways.eue,
            complexity=[self._complexity(bits) for bits in ways.schemes.tolist()],
        )
        """Each for its whole period, at present value."""
        self._by_key = {(row["case"], row["schemes"]): row for row in self.ways.to_dict("records")}

    def entries(self, steps: Steps) -> Iterator[dict[str, Any]]:
        """By period."""
        planning, site = self.planning, self.planning.site
        before: Built = ((),) * len(site.candidates)
        bought: set[int] = set()
        for at, (built, chosen) in enumerate(steps):
            factor, case = planning.periods[at].price_factor, planning.cases[at, built]
            new = self._added(before, built)
            entry = {
                "circuit_cost": factor * sum(site.candidates[c].price(size) for c, size in new),
                "scheme_cost": factor * planning.scheme_costs[sorted({*chosen} - bought)].sum(),
                "complexity": self._complexity(as_bits(chosen)),
                "built": self.builds(before, built),
                "schemes": ", ".join(site.whole.schemes[each].name for each in chosen),
            }
            yield entry | self._running(case, built, as_bits(chosen))
            before, bought = built, {*bought, *chosen}

    def called_intact(self, steps: Steps) -> Iterator[tuple[str, str]]:
        """Each scheme whose trigger holds with nothing out, and the period."""
        planning = self.planning
        for at, (built, chosen) in enumerate(steps):
            way = self._by_key.get((planning.cases[at, built], as_bits(chosen)))
            for scheme in (each for each in chosen if way and way["called_intact"] >> each & 1):
                yield planning.site.whole.schemes[scheme].name, planning.periods[at].name

    def builds(self, before: Built, after: Built) -> str:
        """Such as `north 120 MW, 7-8`. A circuit that comes in one size goes by its name alone."""
        told = []
        for at, size in self._added(before, after):
            each = self.planning.site.candidates[at]
            is_plain = each.sizes == (size,) == (1.0,)
            told.append(each.name if is_plain else f"{each.name} {size * each.rating_mw:g} MW")
        return ", ".join(told)

    def labels(self, built: Built, branch: int, outage: int) -> tuple[str, str]:
        site = self.planning.site
        network, rows = site.whole.network, site.rows(built)
        is_unit = outage >= len(rows)
        out = (
            network.unit_labels[outage - len(rows)]
            if is_unit
            else network.outage_labels[rows[outage]]
        )
        return network.branch_labels[rows[branch]], out

    def _running(self, case: int, built: Built, bits: int) -> dict[str, Any]:
        figures = (*RUNNING_COSTS, "production_cost", "eue", "max_loading")
        if (way := self._by_key.get((case, bits))) is None:
            own, branch, outage = dict.fromkeys(figures, np.nan), "", ""
            status = _FAILED[self.outcome[case]]
        else:
            own = {name: way[name] for name in figures}
            branch, outage = self.labels(built, way["worst_branch"], way["worst_outage"])
            status = FEASIBLE if way["is_secure"] else INSECURE
        worst = {"max_loading_branch": branch, "max_loading_contingency": outage}
        return {**own, **worst, "status": status}

    def _complexity(self, bits: int) -> float:
        return complexity_of(bits.bit_count(), self._counts_states)

    @staticmethod
    def _added(before: Built, after: Built) -> list[tuple[int, float]]:
        pairs = enumerate(zip(before, after, strict=True))
        return [
            (at, size)
            for at, (old, new) in pairs
            for size in (Counter(new) - Counter(old)).elements()
        ]
