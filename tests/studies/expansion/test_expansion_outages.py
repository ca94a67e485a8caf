"""Outage factors, worked out once for all levels of load, against a solve of each outage."""

import numpy as np
import pytest
from pytest import approx

import gridrisk
from gridrisk_tasks.expansion.security import Level, OutageSet
from tests.support.cases import ring
from tests.support.expansion import write_study

STUDY = """
kind = "expansion"
network.file = "case.m"
expansion = { costs = "costs.csv", elements = "all", periods.now.years = 1 }
"""


@pytest.mark.parametrize("shares_slack", [True, False])
def test_a_shifter_a_spur_and_units_go_out_as_the_solver_has_it(tmp_path, shares_slack):
    case = ring()
    costs = "bus,id,cost_per_mwh\n" + "".join(
        f"{own[0]},{[each[0] for each in case['gen'][: at + 1]].count(own[0])},{10 + at}\n"
        for at, own in enumerate(case["gen"])
    )
    study = gridrisk.load_study(write_study(tmp_path, STUDY, case, costs=costs))
    planning = study.points[0].inputs.source
    period, layout = planning.periods[0], planning.site.built(())
    assert layout.network.branches.shift_deg.any()
    outages = OutageSet(layout, period.capacity_mw, shares_slack)
    level = Level(outages, period.load_mw[0], period.cheapest_mw[0])
    solved = level._solver.solve(outages.opened)
    assert np.count_nonzero(solved.lost_load_mw) == 1
    for name in ("flow_mw", "carried_mva", "lost_load_mw", "slack_mw", "island", "status"):
        assert getattr(level.flows, name) == approx(getattr(solved, name), abs=1e-8)
