import errno

import pytest
import zarr

import gridrisk
from tests.support.cases import branch, bus, unit, write_study


def test_a_study_with_no_load_flow_leaves_the_result_that_it_was_to_replace(in_tmp):
    case = {
        "bus": [bus(1, 3), bus(2, mw=800)],
        "gen": [unit(1, 900, 800)],
        "branch": [branch(1, 2)],
    }
    study, out = write_study(in_tmp, case), in_tmp / "results/a.zarr"

    def run(flow):
        options = {"composite.flow": flow}
        return gridrisk.run(study, out, cluster="inline", overrides=options, overwrite=True)

    earlier = run("dc")
    with pytest.raises(gridrisk.RunError, match="cannot go on"):
        run("ac")
    assert gridrisk.open_result(out).identical(earlier)
    assert run("dc").identity != earlier.identity
    assert list(out.parent.iterdir()) == [out]


def test_so_does_one_whose_inputs_cannot_be_written(in_tmp, monkeypatch):
    def full_disk(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    earlier = gridrisk.run("rejection-logic", "a.zarr", cluster="inline")
    with monkeypatch.context() as patched, pytest.raises(gridrisk.RunError, match="No space"):
        patched.setattr(zarr.Group, "create_array", full_disk)
        gridrisk.run("rejection-logic", "a.zarr", cluster="inline", overwrite=True)
    assert gridrisk.open_result("a.zarr").identical(earlier)
