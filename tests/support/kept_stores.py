"""Keeps small stores of a new format for later releases to open: `python -m` this module once."""

import json
import shutil
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import xarray as xr

import gridrisk
from gridrisk_cluster.store import FORMAT_VERSION
from tests.support.interrupting import watching_batches
from tests.support.small_examples import SMALL

FOLDER = Path(__file__).parents[1] / "released"
FINISHED = (
    "rts24-reinforcement",
    "rts24-n1",
    "rts24-adequacy",
    "rts24-cascade",
    "outage-log",
    "transformer-maintenance",
    "generation-rejection",
    "wind-rejection",
    "intertrip-corridor",
    "five-bus-expansion",
)
"""One of each kind."""
INTERRUPTED = "rts24-merged"


def checksums(result):
    def of(values):
        is_text = values.dtype.kind in "OTU"
        return zlib.crc32(repr(values.tolist()).encode() if is_text else values.tobytes())

    return {name: of(np.asarray(each)) for name, each in result.variables.items()}


def keep(folder):
    def run(name):
        where = {"cluster": "inline", "progress": False}
        gridrisk.run(name, folder / f"{name}.zarr", overrides=SMALL.get(name), **where)

    for name in FINISHED:
        run(name)
    with watching_batches(interrupt_after=2), suppress(KeyboardInterrupt):
        run(INTERRUPTED)
    for claim in folder.glob("*.zarr/run/claim-*/zarr.json"):  # They name this machine.
        record = json.loads(claim.read_bytes())
        record["attributes"]["host"] = "workstation"
        claim.write_text(json.dumps(record), encoding="utf-8")
    sums = {name: checksums(xr.open_zarr(folder / f"{name}.zarr")) for name in FINISHED}
    (folder / "checksums.json").write_text(json.dumps(sums), encoding="utf-8")


if __name__ == "__main__":
    archive = FOLDER / f"format-{FORMAT_VERSION}"
    if archive.with_suffix(".tar.xz").exists():
        raise SystemExit(f"Format {FORMAT_VERSION} is kept already, and must never be replaced.")
    with tempfile.TemporaryDirectory() as scratch:
        keep(Path(scratch))
        shutil.make_archive(str(archive), "xztar", scratch)
