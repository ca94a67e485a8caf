"""The Aralia fault trees, from the file to the result: python -m benchmarks.fault_trees [FOLDER]

The folder holds the trees in Open-PSA format. By default it is `fault-trees` in the folder that
GRIDRISK_REFERENCE_DATA names. Times are processor seconds, with those of child processes.
"""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import relibmss

from benchmarks.common import print_table
from gridrisk.inputs.dependability import compile_apart
from gridrisk_tasks.dependability.logic import Logic
from tests.support.schemes import ARALIA, OWN, in_memory, load_text

SAMPLES, PEER_SAMPLES, TURNS = 10_000, 100, 3
Found = TypeVar("Found")


def timed(work: Callable[[], Found]) -> tuple[Found, float]:
    def used_s() -> float:
        return time.process_time() + os.times().children_user + os.times().children_system

    before_s = used_s()
    return work(), used_s() - before_s


def in_the_library(logic: Logic, top: int, order: list[int]) -> Any:
    """The same diagram, in the same order, left in relibmss."""
    manager = relibmss.BDD([str(event) for event in reversed(order)])
    made = {event: manager.defvar(str(event)) for event in order}
    for node in sorted(set(logic.below([top])) - made.keys()):
        inputs = [manager.Not(made[n]) if flag else made[n] for n, flag in logic.inputs_of(node)]
        made[node] = manager.kofn(logic.threshold_of(node), inputs)
    return made[top]


def row(file: Path) -> list[str]:
    def solve() -> Any:
        compile_apart._compiled.cache_clear()
        study = load_text("", {f"{OWN}.open_psa": str(file.absolute())})
        return study.points[0].inputs, in_memory(study)

    (inputs, result), whole_s = min((timed(solve) for _ in range(TURNS)), key=lambda t: t[1])
    top, logic = inputs.tops[0], inputs.parts.logic
    probability, cut_sets = result.failure_probability.item(), int(result.cut_sets.item())
    if (float(f"{probability:.6e}"), cut_sets) != ARALIA[file.stem]:
        raise SystemExit(f"{file.stem}: {probability} and {cut_sets} are not the known values")
    order, diagram = top.structure.events.tolist(), top.structure.failure
    draws = top.events.value[:, None] * np.random.default_rng(1).random((len(order), SAMPLES))
    peer = in_the_library(logic, logic.outputs[top.name], order)
    asked = [dict(zip(map(str, order), d, strict=True)) for d in draws.T[:PEER_SAMPLES].tolist()]
    ours_s = theirs_s = np.inf
    for _ in range(TURNS):
        ours, seconds = timed(lambda: diagram.probability(draws))
        theirs, peer_seconds = timed(lambda: [peer.prob(each) for each in asked])
        ours_s, theirs_s = (
            min(ours_s, seconds / SAMPLES),
            min(theirs_s, peer_seconds / PEER_SAMPLES),
        )
    np.testing.assert_allclose(ours[:PEER_SAMPLES], theirs, rtol=1e-10)
    return [
        *(file.stem, str(len(order)), f"{len(diagram):,}", f"{probability:.6e}", f"{cut_sets:,}"),
        *(f"{whole_s:.2f}", f"{1 / ours_s:,.0f}", f"{theirs_s / ours_s:.0f}"),
    ]


def main() -> None:
    default = Path(os.environ.get("GRIDRISK_REFERENCE_DATA", "."), "fault-trees")
    files = [Path(sys.argv[1] if sys.argv[1:] else default, f"{name}.xml") for name in ARALIA]
    if missing := [str(file) for file in files if not file.exists()]:
        raise SystemExit(f"{__doc__}\nNot found: {', '.join(missing)}")
    headers = ["Tree", "Events", "Nodes", "Probability", "Minimal cut sets", "Seconds"]
    headers += ["Samples a second", "Times relibmss's own"]
    print_table("The Aralia trees, on one core", headers, map(row, files))


if __name__ == "__main__":
    main()
