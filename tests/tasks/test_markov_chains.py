"""Chains against dense linear algebra and closed forms."""

import numpy as np
import pytest
from scipy import linalg, sparse, stats

from gridrisk_tasks.dependability.chains import (
    Chain,
    ProofTest,
    equivalent_states,
    matrix_of,
    merged,
    product,
)
from gridrisk_tasks.dependability.markov import Solver, entries_per_h
from tests.support.schemes import one_thread  # noqa: F401


def random_chain(seed, size, timings=()):
    random = np.random.default_rng(seed)
    rates = random.random((size, size)) ** 4 * (1 - np.eye(size)) / size
    moves = [sparse.csr_array(random.dirichlet(np.ones(size) / 3, size)) for _ in timings]
    tests = tuple(map(ProofTest, timings, moves))
    return Chain(rates=sparse.csr_array(rates), start=np.eye(size)[0], tests=tests)


def generator(chain):
    return chain.rates.toarray() - np.diag(chain.rates.sum(axis=1))


def step(chain, hours):
    """The matrices of the probabilities after so long, and of the hours spent."""
    size = len(chain)
    block = np.block([[generator(chain), np.eye(size)], [np.zeros((size, 2 * size))]])
    return np.hsplit(linalg.expm(block * hours)[:size], 2)


@pytest.mark.parametrize("size", [2, 7, 230])
def test_a_chain_agrees_with_dense_algebra(size):
    chain = random_chain(size, size)
    solver, rates, is_last = Solver(chain), generator(chain), np.arange(size) == size - 1
    steady = linalg.null_space(rates.T)[:, 0]
    assert solver.occupancy(None).probabilities == pytest.approx(steady / steady.sum(), rel=1e-9)
    after, spent = step(chain, 37.3)
    assert solver.in_time(np.array([0, 5, 37.3]))[-1] == pytest.approx(after[0], rel=1e-9)
    assert solver.occupancy(37.3).probabilities == pytest.approx(spent[0] / 37.3, rel=1e-9)
    first_h = np.linalg.solve(-rates[:-1, :-1], np.ones(size - 1))[0]
    assert Solver(chain.until(is_last)).hours_to_last_state() == pytest.approx(first_h, rel=1e-9)


def test_two_tests_agree_with_stepping_hour_by_hour():
    chain, is_down = random_chain(3, 4, [(6.0, 2.0), (4.0, 4.0)]), np.arange(4) == 3

    def walk(own, hours):
        after, spent = step(own, 1)
        state, rows = own.start, []
        for hour in range(1, hours + 1):
            within, before = state @ spent, state @ after
            state, entries = before, within[:3] @ own.rates.toarray()[:3, 3]
            for test in own.tests:
                if (hour - test.timing[1]) % test.timing[0] == 0:
                    entries += state[:3] @ test.moves.toarray()[:3, 3]
                    state = state @ test.moves
            rows.append((within, before, entries))
        return map(np.array, zip(*rows, strict=True))

    within, before, entries = walk(chain, 240)
    solver = Solver(chain)
    assert solver.in_time(np.arange(1.0, 21)) == pytest.approx(before[:20], rel=1e-10)
    for mission_h, hours in ((None, slice(-12, None)), (17, slice(17))):
        found = solver.occupancy(mission_h)
        assert found.probabilities == pytest.approx(within[hours].mean(axis=0), rel=1e-9)
        frequency = entries_per_h(found.flows_per_h(chain), is_down)
        assert frequency == pytest.approx(entries[hours].mean(), rel=1e-9)
    alive = next(walk(chain.until(is_down), 2000))[:, :3].sum()
    assert Solver(chain.until(is_down)).hours_to_last_state() == pytest.approx(alive, rel=1e-9)


def test_tiny_probabilities_keep_their_digits():
    fails, mends = 1e-8, 0.25
    unit = Chain(rates=matrix_of(2, [(0, 1, fails), (1, 0, mends)]), start=np.eye(2)[0])
    solver, down = Solver(product([unit] * 5)), fails / (fails + mends)
    assert solver.occupancy(None).probabilities[-1] == pytest.approx(down**5, rel=1e-12, abs=0)
    times_h = np.array([0.01, 3, 1e7])
    in_time = (-down * np.expm1(-(fails + mends) * times_h)) ** 5
    assert solver.in_time(times_h)[:, -1] == pytest.approx(in_time, rel=1e-10, abs=0)


def test_a_chain_that_drifts_far_from_its_start_does_not_overflow():
    steps = [(at, at + 1, 1e4) for at in range(99)] + [(at + 1, at, 1) for at in range(99)]
    chain = Chain(rates=matrix_of(100, steps), start=np.eye(100)[0])
    assert Solver(chain).occupancy(None).probabilities[-2:] == pytest.approx([0.9999e-4, 0.9999])


def test_a_chain_with_several_ends_is_shared_among_them():
    rates = matrix_of(4, [(0, 1, 1), (0, 2, 3), (2, 3, 1), (3, 2, 2)])
    chain = Chain(rates=rates, start=np.eye(4)[0])
    assert Solver(chain).occupancy(None).probabilities == pytest.approx([0, 0.25, 0.5, 0.25])
    assert Solver(chain.until(np.arange(4) == 1)).hours_to_last_state() == np.inf


def test_like_units_merge_to_their_count():
    unit = Chain(rates=matrix_of(2, [(0, 1, 0.1), (1, 0, 0.3)]), start=np.eye(2)[0])
    whole, down = product([unit] * 8), np.bitwise_count(np.arange(256))
    block = equivalent_states(whole, np.array([down >= 3]), 100)
    assert block.tolist() == down.tolist()
    found = Solver(merged(whole, block)).occupancy(None).probabilities
    assert found == pytest.approx(stats.binom.pmf(range(9), 8, 0.25))


def test_merging_loses_nothing_of_tested_chains():
    like, other = random_chain(1, 3, [(5.0, 5.0)]), random_chain(2, 3, [(5.0, 2.0)])
    whole = product([like, other, like])
    marks = np.array([(np.indices((3, 3, 3)).reshape(3, -1) == 2).sum(axis=0) >= 2])
    block = equivalent_states(whole, marks, 100)
    assert block.max() + 1 == 6 * 3
    full = Solver(whole).occupancy(None).probabilities
    parts = [Solver(each).in_time(np.array([12.0]))[0] for each in (like, other, like)]
    small = Solver(merged(whole, block))
    assert small.occupancy(None).probabilities == pytest.approx(np.bincount(block, full))
    independent = np.einsum("a,b,c->abc", *parts).ravel()
    assert small.in_time(np.array([12.0]))[0] == pytest.approx(np.bincount(block, independent))
