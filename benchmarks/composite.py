"""A whole composite study beside lightsim2grid's AC sweep of single outages, on one core each."""

from functools import partial

from threadpoolctl import threadpool_limits

import gridrisk
from benchmarks.common import print_table, run_stored, timed
from benchmarks.peer import NAME, TOLERANCE_MVA, Peer


def study(**options):
    options = {"open": {}, "tolerance_mva": TOLERANCE_MVA} | options
    return gridrisk.load_study("texas2000", {f"composite.{key}": x for key, x in options.items()})


def rows():
    peer = Peer()
    before, _ = timed(peer.sweep())
    seconds, result = timed(partial(run_stored, study()))
    sweep = min(before, timed(peer.sweep())[0])
    assert result.configurations == 1 + len(peer.singles) and result.diverged_configurations == 0
    # The peer finds no indices, so ours are checked against the exact program instead.
    at_top = result.sel(load_level=100)
    gap = abs(at_top.transmission_eue - at_top.check_transmission_eue)
    assert gap < 3 * at_top.check_transmission_eue_stderr

    yield "lightsim2grid, one AC sweep", f"{sweep:.1f}", "1"
    yield "gridrisk, the whole study", f"{seconds:.1f}", f"{seconds / sweep:.1f}"
    for stage in ("branch-outages", "sampled-states"):
        own = result.attrs["stage_seconds"][stage]
        yield f"Of which `{stage}`", f"{own:.1f}", f"{own / sweep:.1f}"


if __name__ == "__main__":
    run_stored(study(open={"min_kv": 500, "areas": [2]}))  # Compiles the kernels.
    with threadpool_limits(1):
        print_table(f"All single outages of {NAME}", ["Work", "Seconds", "Sweeps"], rows())
