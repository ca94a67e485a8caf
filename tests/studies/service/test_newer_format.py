"""Of a newer format, nothing is known but its mark and its version."""

import pytest
import xarray as xr
import zarr

import gridrisk
from gridrisk_cluster.store import FORMAT_VERSION

NEWER = {"format": "gridrisk", "format_version": FORMAT_VERSION + 1}
TOLD = (
    f"format version {FORMAT_VERSION + 1}, and this gridrisk reads up to {FORMAT_VERSION}. Upgrade"
)


@pytest.mark.parametrize(
    "command",
    [
        *("status {}", "status {} --watch", "cancel {}", "resume {}", "resume {} --detach"),
        *("show {}", "query {}", "compare {0} {0}", "report {}", "export {}"),
        *("replay {} 1", "simulate-log {} --years 1 --out log.csv"),
        *(
            "run rts24 --out {}",
            "run rts24 --out {} --overwrite",
            "submit rts24 --out {} --overwrite",
        ),
    ],
)
def test_every_command_refuses_it_and_changes_nothing(cli, in_tmp, command):
    zarr.create_group("new.zarr", attributes=NEWER)
    status, out, messages = cli(command.format("new.zarr"))
    assert (status, out) == (2, "") and TOLD in messages
    assert [path.name for path in in_tmp.rglob("*")] == ["new.zarr", "zarr.json"]
    assert dict(zarr.open_group("new.zarr").attrs) == NEWER


def test_so_is_a_dataset_that_xarray_opened():
    with pytest.raises(gridrisk.InputError, match=TOLD):
        gridrisk.tables(xr.Dataset(attrs={**NEWER, "kind": "composite"}))
