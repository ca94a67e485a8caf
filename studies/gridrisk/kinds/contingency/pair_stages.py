"""The stages of double outages: all are solved and summed up, then the worst solved for detail."""

from dataclasses import dataclass
from math import isqrt
from typing import Any

import numpy as np

from gridrisk.kinds.contingency.base_stage import gathered_assessor
from gridrisk.kinds.contingency.inputs import ContingencyInputs
from gridrisk.kinds.contingency.outage_stage import (
    OUTAGES,
    WATCH_OUTPUTS,
    Listing,
    cases_in_a_second,
    gathered_watch,
    gauges,
    listing_stage,
)
from gridrisk_cluster.plan import Array, Batch, Gathered, Stage
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.contingency.assess import Assessor
from gridrisk_tasks.contingency.dc import DcOutageSolver
from gridrisk_tasks.contingency.dc_pairs import DcPairs
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.contingency.pairs import (
    TOTALS,
    Singles,
    count_tiles,
    pair_number,
    pairs_numbered,
    solve_pairs,
    tile_at,
)
from gridrisk_tasks.contingency.shortlist import RANKINGS, Ranking, rank_tile, shortlist
from gridrisk_tasks.lanes import LANES

DOUBLE_OUTAGES, LISTED_PAIRS = "double-outages", "listed-pairs"
_MOST_SIDE, _PATTERN_VALUES = 1024, 2**24
"""A DC tile holds the pattern of each element on one of its sides."""
_DC_VALUES_IN_A_SECOND, _MOST_BATCHES = 10**10, 2000


def pair_stages(inputs: ContingencyInputs) -> tuple[Stage, Stage]:
    _, tiles, tiles_in_a_batch = _tiling(inputs)
    every_pair = Stage(
        name=DOUBLE_OUTAGES,
        prepare=_prepare,
        compute=_screen_batch,
        cases=tiles,
        batch_size=tiles_in_a_batch,
        sizes={
            "gauge": gauges(inputs),
            "total": len(TOTALS),
            "ranking": len(RANKINGS),
            "rank": _ranks(inputs),
        },
        outputs={
            **WATCH_OUTPUTS,
            "totals": Array(("total",), "1", ", ".join(TOTALS), per="sum"),
            "pair": Array(("ranking", "rank"), "1", "the pairs that rank first", "int64", "batch"),
            "key": Array(("ranking", "rank"), "1", ", ".join(RANKINGS), per="batch"),
        },
    )
    return every_pair, listing_stage(inputs, LISTED_PAIRS, _shortlisted, inputs.listed_pairs)


def listed_pairs(inputs: ContingencyInputs, raw: Gathered) -> Outages:
    """Every pair if there is room, and otherwise those that rank first."""
    if inputs.pairs == inputs.listed_pairs:
        first, second = np.triu_indices(len(inputs.singles), 1)
        return pairs_numbered(pair_number(inputs.singles[first], inputs.singles[second]))
    rankings = [Ranking(inputs.listed_pairs) for _ in RANKINGS]
    for pairs, keys in raw[DOUBLE_OUTAGES].by_batch("pair", "key"):
        for ranking, pair, key in zip(rankings, pairs, keys, strict=True):
            ranking.add(pair, key)
    return pairs_numbered(shortlist(rankings, inputs.listed_pairs))


def _tiling(inputs: ContingencyInputs) -> tuple[int, int, int]:
    """The elements along a tile's side, the number of tiles, and how many make a batch."""
    branches = len(inputs.network.branches)
    if inputs.solves_each_pair:
        side, in_a_batch = isqrt(cases_in_a_second(inputs)), 1
    else:
        side = LANES * max(min(_PATTERN_VALUES // branches, _MOST_SIDE) // LANES, 1)
        in_a_batch = max(_DC_VALUES_IN_A_SECOND // (side * side * branches), 1)
    tiles = count_tiles(len(inputs.singles), side)
    return side, tiles, max(in_a_batch, -(-tiles // _MOST_BATCHES))


def _ranks(inputs: ContingencyInputs) -> int:
    side, _, tiles_in_a_batch = _tiling(inputs)
    return min(inputs.listed_pairs, side * side * tiles_in_a_batch)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Screening:
    assessor: Assessor
    dc_pairs: DcPairs | None
    singles: Singles
    worst_alone: Floats
    """By gauge, before any double outage."""
    side: int
    ranks: int


def _prepare(inputs: ContingencyInputs, raw: Gathered) -> _Screening:
    assessor = gathered_assessor(inputs, raw)
    alone, solver = raw[OUTAGES]["outcomes"][: len(inputs.singles)], assessor.solver
    return _Screening(
        assessor=assessor,
        dc_pairs=DcPairs(assessor, solver) if isinstance(solver, DcOutageSolver) else None,
        singles=Singles(
            element=inputs.singles,
            probability=inputs.unavailability[inputs.singles],
            status=alone.status.to_numpy(),
            severity=alone.total_severity.to_numpy(),
            lost_load_mw=alone.lost_load_mw.to_numpy(),
        ),
        worst_alone=gathered_watch(assessor, raw, OUTAGES).worst,
        side=_tiling(inputs)[0],
        ranks=_ranks(inputs),
    )


def _screen_batch(shared: _Screening, batch: Batch) -> dict[str, Any]:
    watch, totals = shared.assessor.watch(shared.worst_alone), np.zeros(len(TOTALS))
    rankings = [Ranking(shared.ranks) for _ in RANKINGS]
    for number in batch.cases:
        tile = tile_at(shared.singles, shared.side, number)
        if shared.dc_pairs is None:
            solve_pairs(shared.assessor, tile, tile.is_pair, watch)
        else:
            shared.dc_pairs.fill(tile, watch)
        totals += tile.totals()
        rank_tile(tile, rankings)
    return {
        **watch._asdict(),
        "totals": totals,
        "pair": [np.pad(each.number, (0, shared.ranks - len(each.key))) for each in rankings],
        "key": [np.pad(each.key, (0, shared.ranks - len(each.key))) for each in rankings],
    }


def _shortlisted(inputs: ContingencyInputs, raw: Gathered) -> Listing:
    outages = listed_pairs(inputs, raw)
    return Listing(
        inputs=inputs,
        assessor=gathered_assessor(inputs, raw),
        outages=outages.with_windings(inputs.network),
        probability=outages.product(inputs.unavailability),
    )
