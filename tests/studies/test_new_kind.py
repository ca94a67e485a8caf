"""The kind on the architecture page gets all that is shared, by its one line in the registry."""

import json
import sys

import numpy as np
import pytest
import xarray as xr
from scipy.stats import poisson

import gridrisk
from gridrisk.kinds import KINDS
from tests.support.interrupting import watching_batches
from tests.support.manual import blocks

STUDY = """
kind = "spares"
[spares]
failures = 1.5
[sweep]
"spares.stock" = [1, 2, 3]
"""


def register():
    from gridrisk.kinds import KINDS

    KINDS["spares"] = "spares_kind"


@pytest.fixture
def study(in_tmp, client, monkeypatch):
    (module,) = (text for _, text in blocks("docs/architecture.md") if "KIND = Kind(" in text)
    (in_tmp / "spares_kind.py").write_text(module)
    monkeypatch.syspath_prepend(in_tmp)
    monkeypatch.setitem(KINDS, "spares", "spares_kind")
    client.upload_file("spares_kind.py")
    client.run(register)
    (in_tmp / "pool.toml").write_text(STUDY)
    yield "pool.toml"
    sys.modules.pop("spares_kind")


def test_it_is_swept_on_a_cluster_resumed_queried_and_reported(study, client, cli, in_tmp):
    inline = gridrisk.run(study, "inline.zarr", cluster="inline", progress=False)
    misses = abs(inline.shortage_probability - poisson.sf([1, 2, 3], 1.5))
    assert (misses < 3 * inline.shortage_probability_stderr).all()

    xr.testing.assert_equal(gridrisk.submit(study, "left.zarr", client=client).result(180), inline)

    with watching_batches(interrupt_after=10), pytest.raises(KeyboardInterrupt):
        gridrisk.run(study, cluster="inline", progress=False)
    with watching_batches() as resumed:
        xr.testing.assert_equal(gridrisk.resume("pool.zarr", client=client, progress=False), inline)
    assert len(resumed) == 3 * 8 - 10

    status, out, _ = cli("query pool.zarr shortage_probability --format json")
    assert status == 0
    found = [row["shortage_probability"] for row in json.loads(out)]
    np.testing.assert_array_equal(found, inline.shortage_probability)
    assert "80,000 lead times" in cli("check pool.toml")[1]
    assert cli("report pool.zarr")[0] == 0
    page = (in_tmp / "pool.html").read_text(encoding="utf-8")
    assert f"{inline.shortage_probability[0]:.4f}" in page
