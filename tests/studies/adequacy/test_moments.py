"""One state at a time, against a slow program by angles and flows."""

import numpy as np
import pytest

from gridrisk.kinds.adequacy.reduce_cells import by_cell
from gridrisk_tasks.adequacy.sampling import Sampler
from gridrisk_tasks.adequacy.system import OUT
from gridrisk_tasks.adequacy.tilts import States
from tests.support.cases import RING_BRANCHES, RING_UNITS
from tests.support.years import SlowProgram, inputs_of, write_adequacy

LINK = {"hvdc": {"from_bus": 10, "to_bus": 50, "capacity_mw": 25, "reverse_mw": 10}}
CUT = {"cut": {"branches": ["30-10", "30-20"], "links": "-hvdc", "limit_mw": 20, "reverse_mw": 120}}


def settle(inputs, is_out, scale):
    """The figures of an hour in which these elements are out."""
    causes = inputs.model.system.causes
    holds = (OUT * is_out[causes.elements]).astype(np.int8)[None]
    one = np.ones(1)
    states = States(
        np.zeros(1, np.int64), scale * one, holds, one / inputs.model.system.series.steps, one / 2
    )
    observed = Sampler(inputs.model, inputs.cells).assess(states, 0 * one, False)
    return by_cell(inputs, observed.sums[0]) | {"programs": observed.programs}


def random_states(inputs, count, out_share):
    network, random = inputs.network, np.random.default_rng(5)
    units, buses = len(network.units), len(network.buses)
    for _ in range(count):
        is_out = random.random(units + len(network.branches) + 1) < out_share
        scale = random.uniform(0.8, 1.2)
        supply_mw = np.bincount(
            network.units.bus_index, network.units.capacity_mw * ~is_out[:units], buses
        )
        rating_mw = inputs.model.limits.forward_mw.value[: len(network.branches)].copy()
        yield is_out, scale, (supply_mw, scale * network.buses.load_mw, is_out[units:-1], rating_mw)


@pytest.mark.parametrize("flow", ["dc", "transport"])
@pytest.mark.parametrize("has_extras", [False, True])
def test_each_bus_sheds_its_most_even_share_of_the_least(tmp_path, flow, has_extras):
    study = write_adequacy(tmp_path, units=RING_UNITS, branches=RING_BRANCHES)
    inputs = inputs_of(
        study,
        flow=flow,
        network__rerate_branches={"30-40": 0},
        **({"links": LINK, "interfaces": CUT} if has_extras else {}),
    )
    extras = {"links": [(0, 4, 25, 10)], "interfaces": [([0, 0, -1, -1, 0, 0, 0, -1], 20, 120)]}
    slow, causes = SlowProgram(inputs.network, flow == "dc", **(extras if has_extras else {})), 0
    for is_out, scale, state in random_states(inputs, 25, 0.2):
        found = settle(inputs, is_out, scale)
        np.testing.assert_allclose(found["bus_eue"], slow.most_even_mw(*state), atol=1e-3)
        assert found["cause_eue"][0] == pytest.approx(max(state[1].sum() - state[0].sum(), 0))
        blamed = sum(
            found[name].sum()
            for name in ("branch_eue", "interface_eue", "link_eue")
            if name in found
        )
        assert blamed == pytest.approx(found["cause_eue"][2], abs=1e-6)
        assert found["branch_separation_eue"].sum() == pytest.approx(found["cause_eue"][1])
        causes += found["cause_eue"] > 0
    assert causes[0] and causes[2] and (causes[1] or has_extras)


@pytest.mark.parametrize("flow", ["dc", "transport"])
def test_prices_lie_between_the_gain_from_more_and_the_loss_from_less(flow):
    inputs = inputs_of("rts24-adequacy", flow=flow, network__rating_scale=0.5, load__profile=None)
    slow, priced, step = SlowProgram(inputs.network, flow == "dc"), 0, 1e-3
    for is_out, scale, state in random_states(inputs, 8, 0.06):
        found, least_mw = settle(inputs, is_out, scale), slow.least_mw(*state)
        assert found["eue"] == pytest.approx(least_mw, abs=1e-4)
        for name, part in (("bus_capacity_value", 0), ("branch_rating_value", 3)):
            for at in [*np.argsort(-found[name])[:2], 2, 16]:
                changed = [each.copy() for each in state]
                changed[part][at] += step
                gain = (least_mw - slow.least_mw(*changed)) / step
                changed[part][at] -= 2 * step
                loss = (
                    np.inf if changed[part][at] < 0 else (slow.least_mw(*changed) - least_mw) / step
                )
                assert gain - 6e-3 <= found[name][at] <= loss + 6e-3
                priced += gain > 0.01 and name == "branch_rating_value"
    assert priced >= 4


def test_many_outages_at_once_on_a_large_grid():
    inputs = inputs_of("texas2000-adequacy", load__profile=None)
    unscreened = inputs_of("texas2000-adequacy", load__profile=None, screening=False)
    is_out = np.random.default_rng(1).random(432 + 3206) < 0.07
    found = settle(inputs, is_out, 0.9)
    assert found["cause_eue"][1:].min() > 1
    np.testing.assert_allclose(
        settle(unscreened, is_out, 0.9)["bus_eue"], found["bus_eue"], atol=1e-3
    )


@pytest.mark.parametrize("flow", ["dc", "transport"])
@pytest.mark.parametrize("rating_mw", [170, 120, 20])
def test_a_bridge_at_its_limit_needs_no_program(flow, rating_mw):
    """Bus 7 of the RTS has 300 MW of units, 125 MW of load and one line."""
    options = {"flow": flow, "load__profile": None, "network__rerate_branches": {"7-8": rating_mw}}
    inputs = inputs_of("rts24-adequacy", **options)
    unscreened = inputs_of("rts24-adequacy", screening=False, **options)
    units = inputs.network.units
    at_bus_7 = inputs.network.buses.number[units.bus_index] == 7
    for is_unit_out in (units.capacity_mw >= 350, at_bus_7):
        is_out = np.append(is_unit_out, np.zeros(39, bool))
        found, solved = settle(inputs, is_out, 1.0), settle(unscreened, is_out, 1.0)
        assert (found["programs"], solved["programs"]) == (0, 1)
        for name in ("bus_eue", "branch_eue", "bus_capacity_value", "branch_rating_value"):
            np.testing.assert_allclose(found[name], solved[name], atol=1e-5)
        assert found["eue"] > 0 or rating_mw == 170
