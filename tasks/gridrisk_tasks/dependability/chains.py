"""Markov chains in continuous time with periodic tests: their products, and their merging."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridrisk_tasks.arrays import Flags, Floats, Ints
from gridrisk_tasks.dependability.schedules import Timing
from gridrisk_tasks.hashing import mixed_bits

_MERGING_BITS = 40


@dataclass(frozen=True, eq=False)
class ProofTest:
    timing: Timing
    moves: sparse.csr_array
    """The probability of each state after it, by the state before."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Chain:
    rates: sparse.csr_array
    """An hour, from the row's state to the column's. Nothing is on the diagonal."""
    start: Floats
    tests: tuple[ProofTest, ...] = ()
    """Those that fall together are made in this order."""

    def __len__(self) -> int:
        return len(self.start)

    @property
    def timings(self) -> list[Timing]:
        return [test.timing for test in self.tests]

    @property
    def _steps(self) -> sparse.csr_array:
        return sparse.csr_array(sum((test.moves for test in self.tests), self.rates) > 0)

    def reached(self) -> Flags:
        starts = np.flatnonzero(self.start)
        return np.isfinite(csgraph.dijkstra(self._steps, indices=starts, min_only=True))

    def dead_ends(self, failed: Flags) -> Flags:
        """The states that it may reach, and from which it never again fails or recovers."""
        back = self._steps.T
        leads_to = [
            np.isfinite(csgraph.dijkstra(back, indices=np.flatnonzero(side), min_only=True))
            for side in (failed, ~failed)
        ]
        return self.reached() & ~(leads_to[0] & leads_to[1])

    def until(self, stops: Flags) -> "Chain":
        """With the states of `stops` made into one last state, which is never left."""
        kept = np.flatnonzero(~stops)
        block = np.where(stops, len(kept), np.cumsum(~stops) - 1)
        into = _membership(block, len(kept) + 1)

        def cut(matrix: sparse.csr_array, stays: float) -> sparse.csr_array:
            last = matrix_of(len(kept) + 1, [(len(kept), len(kept), stays)])[[len(kept)]]
            return sparse.csr_array(sparse.vstack([matrix[kept] @ into, last]))

        return Chain(
            rates=cut(self.rates, 0),
            start=self.start @ into,
            tests=tuple(ProofTest(test.timing, cut(test.moves, 1)) for test in self.tests),
        )


def matrix_of(size: int, entries: Sequence[tuple[int, int, float]]) -> sparse.csr_array:
    rows, columns, values = np.array([each for each in entries if each[2]], float).reshape(-1, 3).T
    return sparse.csr_array((values, (rows.astype(int), columns.astype(int))), shape=(size, size))


def without_diagonal(matrix: sparse.csr_array) -> sparse.csr_array:
    kept = sparse.csr_array(sparse.triu(matrix, 1) + sparse.tril(matrix, -1))
    kept.eliminate_zeros()
    return kept


def by_joint_state(factors: Sequence[Floats]) -> Floats:
    """The product of one number from each, in the order of the states of `product`."""
    return reduce(lambda first, second: np.outer(first, second).ravel(), factors)


def product(chains: Sequence[Chain]) -> Chain:
    """Of independent chains. Its states count as numbers do, with the last chain's fastest."""
    sizes = [len(chain) for chain in chains]

    def widened(at: int, matrix: sparse.csr_array) -> sparse.csr_array:
        before, after = (sparse.eye_array(int(np.prod(s))) for s in (sizes[:at], sizes[at + 1 :]))
        return sparse.csr_array(sparse.kron(sparse.kron(before, matrix, "csr"), after, "csr"))

    # Tests that fall together become one, or merging would tell like components apart by them.
    moves: dict[tuple[Timing, int], sparse.csr_array] = {}
    for at, chain in enumerate(chains):
        for order, test in enumerate(chain.tests):
            key, own = (test.timing, order), widened(at, test.moves)
            moves[key] = moves[key] @ own if key in moves else own
    return Chain(
        rates=reduce(lambda a, b: a + b, (widened(at, c.rates) for at, c in enumerate(chains))),
        start=by_joint_state([chain.start for chain in chains]),
        tests=tuple(ProofTest(key[0], moves[key]) for key in sorted(moves, key=lambda k: k[1])),
    )


def equivalent_states(chain: Chain, marks: Flags, most: int) -> Ints:
    """The block of each state, in the fewest blocks that lose nothing of `marks` at any time.

    States of one block have the same marks, by mark and state, and the same rate into each other
    block. The search ends early, with no right answer, once there are over `most` blocks.
    """
    block = _numbered(np.packbits(marks, axis=0).T)
    while (blocks := int(block.max()) + 1) <= most:
        into = _membership(block, blocks)
        matrices = [chain.rates, *(test.moves for test in chain.tests)]
        digests = [_digest((matrix @ into).tocoo(), block) for matrix in matrices]
        block = _numbered(np.column_stack([block.astype(np.uint64), *digests]))
        if block.max() + 1 == blocks:
            break
    return block


def merged(chain: Chain, block: Ints) -> Chain:
    first = np.unique(block, return_index=True)[1]
    into = _membership(block, len(first))
    return Chain(
        rates=without_diagonal(chain.rates[first] @ into),
        start=chain.start @ into,
        tests=tuple(ProofTest(test.timing, test.moves[first] @ into) for test in chain.tests),
    )


def _membership(block: Ints, blocks: int) -> sparse.csr_array:
    entries = (np.ones(len(block)), (np.arange(len(block)), block))
    return sparse.csr_array(entries, shape=(len(block), blocks))


def _numbered(rows: np.ndarray) -> Ints:
    """Equal rows get one number, in the order in which they first appear."""
    _, first, kind = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[kind.ravel()]


def _digest(flows: sparse.coo_array, block: Ints) -> np.ndarray:
    """A hash of each state's flows into other blocks, rounded so that a sum's order is lost."""
    leaves = (flows.col != block[flows.row]) & (flows.data > 0)
    fraction, exponent = np.frexp(flows.data[leaves])
    rounded = np.ldexp(np.round(np.ldexp(fraction, _MERGING_BITS)), exponent)
    hashed = mixed_bits(mixed_bits(rounded.view(np.uint64)) + flows.col[leaves].astype(np.uint64))
    digest = np.zeros(len(block), dtype=np.uint64)
    np.add.at(digest, flows.row[leaves], hashed)
    return digest
