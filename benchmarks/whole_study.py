"""The time and memory of network studies from the command line, start-up and workers included.

With the argument `largest`, it runs the four that take minutes each.
"""

import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import gridrisk
from benchmarks.common import measure, print_table

INLINE, TWO_WORKERS = ("--cluster", "inline"), ("--workers", "2")
MOST_CONTINGENCY_BYTES = 2e9


@contextmanager
def measured(kind, case, options, where):
    with tempfile.TemporaryDirectory() as folder:
        file, out = Path(folder, "study.toml"), Path(folder, "out.zarr")
        file.write_text(f'kind = "{kind}"\nnetwork.file = "matpower:{case}"\n[{kind}]\n{options}\n')
        yield *measure(str(file), *where, "--out", str(out)), out


def command(arguments):
    seconds, peak = measure(*arguments.split())
    return f"`gridrisk run {arguments}`", f"{seconds:.0f}", f"{peak / 1e9:.2f}"


def composite(size):
    case = f"case_ACTIVSg{size}"
    with measured("composite", case, "outage_depth = 0", TWO_WORKERS) as (seconds, peak, out):
        result = gridrisk.open_result(out)
        stored = sum(each.stat().st_size for each in out.rglob("*"))
        solved = f"{float(result.most_output_mw / result.installed_mw):.1%}"
    sizes = (f"{result.sizes[dim]:,}" for dim in ("bus", "unit"))
    return *sizes, solved, f"{seconds:.0f}", f"{peak / 1e9:.1f}", f"{stored / 1e9:.2f}"


def contingency(case, flow, depth):
    options = f'flow = "{flow}"\noutage_depth = {depth}'
    with measured("contingency", case, options, INLINE) as (seconds, peak, out):
        result = gridrisk.open_result(out)
        counts = [int(result[name]) for name in ("contingencies", "diverged_contingencies")]
    assert peak < MOST_CONTINGENCY_BYTES and counts[0]
    sizes = (f"{count:,}" for count in (result.sizes["bus"], *counts))
    work = f"`{case}`, {flow.upper()}, depth {depth}"
    return work, *sizes, f"{seconds:.0f}", f"{peak / 1e9:.2f}"


def adequacy(example, flow, years):
    # A precision that is never met, since the example may ask for one.
    options = (f"flow={flow}", f"most_years={years}", "precision=1e-9")
    _, peak = measure(example, *INLINE, *(f"--set=adequacy.{each}" for each in options))
    return f"`{example}`", flow, f"{years:,}", f"{peak / 1e6:.0f}"


def print_by_size(composites, contingencies, adequacies):
    print_table(
        "Composite: the intact network in AC, on two workers",
        ["Buses", "Units", "Output solved", "Seconds", "Peak GB", "Store, GB"],
        map(composite, composites),
    )
    print_table(
        "Contingency: outages of every branch and unit, on one core",
        ["Study", "Buses", "Outages", "Diverged", "Seconds", "Peak GB"],
        (contingency(*each) for each in contingencies),
    )
    print_table(
        "Adequacy: years in sequence, on one core",
        ["Study", "Flow", "Years", "Peak MB"],
        (adequacy(*each) for each in adequacies),
    )


def main(is_largest):
    # These compile the kernels.
    measure("rts24", *INLINE), adequacy("rts24-adequacy", "dc", 1)
    for flow in ("ac", "dc"):
        contingency("case24_ieee_rts", flow, 2)
    if is_largest:
        print_by_size(
            ["70k"],
            [("case_ACTIVSg25k", "ac", 1), ("case_ACTIVSg10k", "dc", 2)],
            [("rts24-adequacy", "dc", 10**5)],
        )
        return
    commands = ("rts24", "rts24 --cluster inline", "texas2000 --workers 2")
    print_table("Examples", ["Command", "Seconds", "Peak GB"], map(command, commands))
    print_by_size(
        ["2000", "10k", "25k"],
        [
            *(
                (case, "ac", 1)
                for case in ("case_ACTIVSg2000", "case9241pegase", "case_ACTIVSg10k")
            ),
            ("case_ACTIVSg2000", "dc", 2),
        ],
        [
            ("rts24-adequacy", "none", 10**4),
            ("rts24-adequacy", "none", 10**5),
            ("rts24-adequacy", "dc", 10**4),
            ("texas2000-adequacy", "dc", 1),
            ("texas2000-adequacy", "dc", 200),
        ],
    )


if __name__ == "__main__":
    main(sys.argv[1:] == ["largest"])
