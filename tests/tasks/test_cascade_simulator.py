"""The simulator, against an event tree, Kirchhoff's laws, closed forms and another program."""

from collections import defaultdict
from dataclasses import replace
from math import inf

import numpy as np
import pytest

from gridrisk_tasks.cascades import events
from gridrisk_tasks.cascades.chance import Chance, keys_of
from gridrisk_tasks.cascades.model import Outage, StartingPoint
from gridrisk_tasks.cascades.simulator import Simulator
from gridrisk_tasks.cascades.wiring import Wiring
from gridrisk_tasks.network.topology import island_of_bus
from gridrisk_tasks.status import Status
from tests.support.cascades import cascade_of, simulator_of, square, start_of
from tests.support.cases import branch, bus, network_of, ring, unit
from tests.support.event_tree import EventTree
from tests.support.years import SlowProgram

LINK = "mpc.dcline = [1 {} 1 15 14 0 0 1.02 1.02 0 50 -99 99 -99 99 1 0];\n"


def random_case(seed, size=12, is_hard=False):
    """Meshed and tight, with shifters, shunts, least outputs, a negative load and a DC link."""
    random = np.random.default_rng(seed)
    ends = [(int(random.integers(1, at)), at) for at in range(2, size + 1)]
    ends += [tuple(1 + random.choice(size, 2, replace=False)) for _ in range(size * 2 // 3)]
    reactance = random.uniform(0.03, 0.15, len(ends)).round(3)
    if is_hard:
        reactance[random.choice(len(ends), 3, replace=False)] = 1e-5, -0.011, 0
    loads = np.append(random.integers(0, 40, size - 1), -8)
    plants = [1, 3, 5, 5, size - 1]
    return {
        "bus": [
            bus(n, 3 if n == 1 else 1 + (n in plants), mw, mw / 5, gs=1.5 * (n % 4 == 0))
            for n, mw in enumerate(loads.tolist(), 1)
        ],
        "gen": [[*unit(at, 60 + 5 * at, 45)[:-1], 4 * at] for at in plants],
        "branch": [
            branch(*pair, x, int(random.integers(25, 70)), r=abs(x) / 8, shift=(at % 7 == 3) * 1.5)
            for at, (pair, x) in enumerate(zip(ends, reactance.tolist(), strict=True))
        ],
        "extra": LINK.format(size - 1),
    }


class Scripted(Chance):
    """Walks the simulator's own tree: each run takes the next path."""

    def __init__(self, script):
        self.script, self.made, self.probability = script, [], 1.0

    def which(self, family, demands, keys, probability):
        failed = []
        for demand in demands.tolist():
            self.made.append(len(self.made) < len(self.script) and self.script[len(self.made)])
            self.probability *= probability[demand] if self.made[-1] else 1 - probability[demand]
            failed += [demand] * self.made[-1]
        return failed


@pytest.mark.parametrize(("element", "worst_first"), [(1, False), (4, False), (4, True), (5, True)])
def test_every_path_of_the_event_tree(element, worst_first):
    case = square()
    case["branch"][0][5] = 55
    shared = {"hidden": 0.1, "stuck": 0.05, "governor_range": 0.3}
    expected = EventTree(case, worst_first=worst_first, **shared).ends_of([element])
    simulator = simulator_of(case, trips_worst_first=worst_first, **shared)
    start, found, script = start_of(simulator), defaultdict(float), []
    while True:
        cascade = simulator.run(start, Outage((element,)), chance := Scripted(script))
        found[round(cascade.lost_load_mw, 5), len(cascade.trips)] += chance.probability
        if all(chance.made):
            break
        last = len(chance.made) - 1 - chance.made[::-1].index(False)
        script = [*chance.made[:last], True]
    merged = defaultdict(float)
    for (lost_mw, outages), probability in expected.items():
        merged[round(lost_mw, 5), outages] += probability
    assert len(merged) > 5
    assert found == pytest.approx(merged, rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_updated_flows_are_exact_until_no_branch_is_left(seed):
    network = network_of(random_case(seed, size=25, is_hard=seed > 2))
    branches, random, wiring = network.branches, np.random.default_rng(seed), Wiring(network)
    across = np.eye(25)[branches.from_index] - np.eye(25)[branches.to_index]
    order = random.permutation(len(branches))
    for step in range(0, len(order), 2):
        before = wiring.islands
        formed = wiring.open(order[step : step + 2].tolist())
        island = island_of_bus(network, order[: step + 2])
        assert (island[:, None] == island).tolist() == (
            wiring.island[:, None] == wiring.island
        ).tolist()
        assert [size for _, size in formed] == [(island == island[at]).sum() for at, _ in formed]
        assert len(formed) == island.max() + 1 - before
        injection = random.normal(0, 50, 25)
        injection -= (np.bincount(island, injection) / np.bincount(island))[island]
        weight = wiring.closed / branches.reactance_pu
        shifted = 100 * weight * np.radians(branches.shift_deg)
        grounded = np.diag(np.isin(range(25), np.unique(island, return_index=True)[1]))
        matrix = across.T @ (weight[:, None] * across) + grounded
        flow = weight * (across @ np.linalg.solve(matrix, injection + across.T @ shifted)) - shifted
        assert wiring.flows_mw(injection, np.ones(25, bool)) == pytest.approx(flow, abs=1e-5)
    assert wiring.is_updated or seed > 2


class Kirchhoff:
    """A control that never acts, and checks the grid whenever it has settled."""

    def __init__(self):
        self.steps, self.causes, self.most_islands = 0, set(), 0

    def __call__(self, grid, chance):
        self.due_s(grid, chance)
        return self

    def due_s(self, grid, chance):
        network = grid.model.network
        branches, links, volts = network.branches, network.dc_links, grid.voltage_pu
        ends, closed = (branches.from_index, branches.to_index), grid.wiring.closed
        carries = closed & grid.live[ends[0]]
        sent = [grid.flow_mw + 0j, -grid.flow_mw + 0j]
        if grid.model.rules.is_ac:
            near = volts[ends[0]] * np.exp(-1j * np.radians(branches.shift_deg))
            current = (near - volts[ends[1]]) / (
                branches.resistance_pu + 1j * branches.reactance_pu
            )
            sent = [100 * each * current.conj() * carries for each in (near, -volts[ends[1]])]
            assert grid.flow_mw == pytest.approx(sent[0].real, abs=1e-6)
        left = -grid.load_mw - 1j * grid.load_mvar
        left -= network.buses.shunt_mw * abs(volts) ** 2 * grid.live
        runs = grid.live[links.from_index] & grid.live[links.to_index]
        for at, power in (
            *zip(ends, -np.array(sent), strict=True),
            (network.units.bus_index, grid.output_mw),
            (links.from_index, -15.0 * runs),
            (links.to_index, 14.0 * runs),
        ):
            np.add.at(left, at, power)
        assert abs(left.real).max() < 2e-5
        if grid.model.rules.is_ac:
            assert abs(left.imag[network.buses.kind == 1]).max() < 2e-5
        assert not grid.flow_mw[~carries].any()
        assert not grid.output_mw[~grid.running].any()
        assert (grid.output_mw <= network.units.capacity_mw + 1e-9).all()
        self.steps += 1
        self.causes |= {(event.action, event.cause) for event in grid.events}
        self.most_islands = max(self.most_islands, len(set(grid.wiring.island[grid.live])))
        return inf


@pytest.mark.parametrize(("is_ac", "seeds", "samples"), [(False, 6, 24), (True, 2, 4)])
def test_power_balances_at_every_bus_after_every_step(is_ac, seeds, samples):
    check, lost_mw = Kirchhoff(), 0
    for seed in range(seeds):
        rules = {"certain_trip_loading": 150, "governor_range": 0.2, "redispatches": seed % 2 == 1}
        simulator = simulator_of(random_case(seed), 0.15, 0.05, is_ac=is_ac, **rules)
        start = start_of(simulator, 0.9)
        for sample in range(samples):
            chance = Chance(np.uint64(seed), sample)
            cascade = simulator.run(start, Outage((sample,)), chance, [check])
            assert cascade.lost_load_mw == pytest.approx(cascade.bus_lost_load_mw.sum(), abs=1e-9)
            lost_mw += cascade.lost_load_mw
    assert check.steps > 3 * seeds * samples and check.most_islands > 1 and lost_mw > 0
    seen = {("shed", events.DEFICIT), ("trip", events.OVERLOAD), ("shed", events.NO_SOURCE)}
    rare = {("trip", events.SURPLUS), ("stop link", events.NO_SOURCE), ("shed", events.OPERATOR)}
    assert check.causes >= (seen if is_ac else seen | rare)


def test_factorising_afresh_gives_the_same_events():
    updated = simulator_of(random_case(4), 0.1, 0.05, certain_trip_loading=150)
    afresh = Simulator(updated.model, updates=False)
    for sample in range(20):
        one, other = (cascade_of(each, sample, sample=sample) for each in (updated, afresh))
        assert one.end.wiring.is_updated and not other.end.wiring.is_updated
        assert [e[:5] for e in one.events] == [e[:5] for e in other.events]
        assert [e.amount for e in one.events] == pytest.approx([e.amount for e in other.events])


def twin_lines(load_mw, reactances=(0.1, 0.1)):
    return {
        "bus": [bus(1, 3), bus(2, 1, load_mw)],
        "gen": [unit(1, 2000, load_mw, volts=1)],
        "branch": [branch(1, 2, x) for x in reactances],
    }


@pytest.mark.parametrize(
    ("load_mw", "rules", "lost_mw"),
    [
        (499, {}, 0),
        (540, {}, 54),  # One line carries 500 MW at most, and load goes in blocks of 5 %.
        (540, {"sheds_at_collapse": False}, 540),
        (499, {"collapse_voltage_pu": 0.85}, 499 * 0.15),  # At 0.85 pu it carries 447.8 MW.
    ],
)
def test_an_island_with_no_ac_solution_has_a_status_and_a_loss(load_mw, rules, lost_mw):
    cascade = cascade_of(simulator_of(twin_lines(load_mw), is_ac=True, **rules), 0)
    assert cascade.lost_load_mw == pytest.approx(lost_mw)
    assert cascade.end.status == (Status.DIVERGED if lost_mw else Status.SOLVED)


def test_a_local_collapse_sheds_only_where_the_voltage_sags():
    case = twin_lines(540)
    case["bus"][0][2] = 1000
    cascade = cascade_of(simulator_of(case, is_ac=True), 0)
    assert cascade.bus_lost_load_mw == pytest.approx([0, 54])


def test_reactances_that_cancel_are_a_blackout_and_no_silent_zero():
    cascade = cascade_of(simulator_of(twin_lines(80, (0.2, 0.1, -0.1))), 0)
    assert (cascade.lost_load_mw, cascade.end.status) == (80, Status.DIVERGED)


def test_a_link_to_a_dying_island_stops_before_its_sender_sheds_for_it():
    case = twin_lines(50, (0.1,))
    case["bus"][0][2], case["gen"][0][8] = 90, 100
    case["gen"].append(unit(1, 100))
    cascade = cascade_of(simulator_of(case | {"extra": LINK.format(2)}), 0, 2)
    assert cascade.bus_lost_load_mw.tolist() == [0, 50]


def test_a_switched_shunt_raises_the_voltage_as_its_closed_form_says():
    simulator = simulator_of(twin_lines(0, (0.1,)), is_ac=True)
    grid = (start := start_of(simulator)).grid.copy()
    grid.switch_shunt(1, 50, "a scheme")
    simulator.settle(grid)
    assert abs(grid.voltage_pu[1]) == pytest.approx(1 / (1 - 0.1 * 0.5))
    assert not start.grid.shunt_mvar.any()


def test_a_unit_at_its_reactive_limit_gives_up_its_voltage():
    case = twin_lines(300)
    case["bus"][1][1] = 2
    case["gen"].append([2, 0, 0, 30, -30, 1, 100, 1, 0, 0])
    free, held = (
        cascade_of(simulator_of(case, is_ac=True, limits_reactive=each), 0)
        for each in (False, True)
    )
    assert abs(held.start.grid.voltage_pu[1]) == pytest.approx(abs(free.end.voltage_pu[1])) == 1
    # With 0.3 pu of support over x = 0.1, v^4 - (1 + 2 x q) v^2 + x^2 (p^2 + q^2) = 0.
    assert abs(held.end.voltage_pu[1]) ** 2 == pytest.approx(np.roots([1, -1.06, 0.0909]).max())


@pytest.mark.parametrize("opened", [(2,), (0, 2), (2, 4), (3, 5), (4, 5)])
def test_the_operator_sheds_no_more_than_another_program(opened):
    simulator = simulator_of(ring(), redispatches=True, early_redispatch_probability=1)
    network, cascade = simulator.model.network, cascade_of(simulator, *opened)
    supply_mw = np.bincount(network.units.bus_index, network.units.capacity_mw, 5)
    least_mw = SlowProgram(network).least_mw(
        supply_mw, network.buses.load_mw, np.isin(range(7), opened), simulator.model.rating_mva
    )
    assert least_mw > 0 and len(cascade.trips) == len(opened)
    assert cascade.lost_load_mw == pytest.approx(least_mw, abs=1e-4)
    assert cascade.end.loading.max() < 100.001


def test_in_ac_the_operator_holds_the_mva_within_ratings():
    simulator = simulator_of(ring(), is_ac=True, trip_loading=1000, redispatches=True)
    assert 99.5 < cascade_of(simulator, 2).end.loading.max() <= 100


def test_a_three_winding_transformer_trips_whole_and_makes_no_island():
    case = twin_lines(100, (0.5,))
    case["bus"] += [bus(3, 1, 10), bus(9)]
    case["branch"] += [branch(1, 9), branch(2, 9), branch(3, 9, rating=20), branch(2, 3, 0.3)]
    network = network_of(case)
    winding_of = np.array(["", *["1-2-3:1"] * 3, ""], dtype=object)
    simulator = simulator_of(
        replace(network, branches=replace(network.branches, winding_of=winding_of))
    )
    start = start_of(simulator, 0.5)
    cascade = simulator.run(start, Outage(windings=(2,)), Chance(np.uint64(1), 0))
    assert [(trip.subject, trip.cause) for trip in cascade.trips] == [
        (1, events.INITIATING),
        (1, events.OVERLOAD),
    ]
    assert cascade.end.flow_mw == pytest.approx([55, 0, 0, 0, 5])
    assert cascade.end.status == Status.SOLVED


class Rejection:
    """Trips two wind plants some time after a line opens, unless it fails."""

    def __init__(self, delay_s, failure):
        self.delay_s, self.failure = delay_s, failure

    def __call__(self, grid, chance):
        self.has_acted = False
        return self if grid.loading.max() > 90 else None

    def due_s(self, grid, chance):
        return inf if self.has_acted or grid.in_service[0] else self.delay_s

    def act(self, grid, chance):
        self.has_acted = True
        if not chance.happens("rejection fails", self.failure):
            grid.trip([7], "rejection")
            grid.move(np.array([3]), np.array([-100.0]), "rejection", holds=True)


@pytest.mark.parametrize(("delay_s", "failure", "wind_mw"), [(1, 0, 100), (1, 1, 0), (99, 0, 0)])
def test_a_control_acts_in_its_turn_on_a_callers_own_point(delay_s, failure, wind_mw):
    """The three wind plants of PSERC's "System Protection Schemes", with recomputed loadings."""
    lines = [(1, 3, 0.231, 121), (1, 2, 0.125, 190), (2, 3, 0.15, 75), (2, 4, 0.35, 60)]
    case = {
        "bus": [bus(1, 3, 500), bus(2, 2), bus(3, 2), bus(4, 2)],
        "gen": [unit(1, 1e6), *(unit(at, 150) for at in (2, 3, 4))],
        "branch": [branch(*line) for line in (*lines, (3, 4, 0.2, 60))],
    }
    simulator = simulator_of(case, governor_range=0.5)
    start = simulator.start(
        StartingPoint(
            load_mw=np.array([500.0, 0, 0, 0]),
            load_mvar=np.zeros(4),
            output_mw=np.array([200.0, 100, 100, 100]),
            capacity_mw=np.array([1e6, 100, 100, 100]),
        )
    )
    assert start.grid.loading.round().tolist() == [99, 95, 46, 76, 90]
    control = Rejection(delay_s, failure)
    cascade = simulator.run(start, Outage((0,)), Chance(np.uint64(1), 0), [control])
    assert cascade.end.output_mw[1:].sum() == pytest.approx(wind_mw)
    assert start.grid.in_service.all() and not start.grid.events


def test_tilted_draws_have_the_ratio_that_undoes_the_tilt():
    keys, probability = keys_of("abc"), np.array([0.001, 0.003, 0.0])
    chances = [Chance(np.uint64(7), sample, {"rare": [0.6]}) for sample in range(3000)]
    failed = [each.which("rare", np.arange(3), keys, probability) for each in chances]
    assert np.mean([len(each) for each in failed]) == pytest.approx(0.6, abs=0.04)
    ratios = {tuple(own): each.ratio for own, each in zip(failed, chances, strict=True)}
    assert ratios[1,] == pytest.approx(0.45 / 0.003 * 0.85 / 0.999)
    assert set(ratios) == {(), (0,), (1,), (0, 1)}
    twice = [(each.happens("x", 0.5), each.happens("x", 0.5)) for each in chances]
    assert np.mean([a and b for a, b in twice]) == pytest.approx(0.25, abs=0.025)
