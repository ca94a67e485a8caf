"""What users stored with a release opens, whole, in every later one."""

import json
import shutil
import tarfile

import pytest

import gridrisk
from gridrisk.service.stored import stored_study
from gridrisk_cluster.store import FORMAT_VERSION, Store
from tests.support.kept_stores import FINISHED, FOLDER, INTERRUPTED, checksums


@pytest.fixture(scope="module", params=range(1, FORMAT_VERSION + 1))
def kept(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("kept")
    with tarfile.open(FOLDER / f"format-{request.param}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.mark.parametrize("name", FINISHED)
def test_a_result_opens_whole_and_is_shown_and_reported(kept, name, cli):
    path = kept / f"{name}.zarr"
    expected = json.loads((kept / "checksums.json").read_bytes())[name]
    result = gridrisk.open_result(path)
    assert expected.items() <= checksums(result).items()
    assert stored_study(Store.at(path)).options.kind == result.attrs["kind"]
    for command in ("show", "query", "report"):
        status, _, messages = cli(f"{command} '{path}'")
        assert status == 0, messages


def test_an_unfinished_run_still_tells_its_state_and_its_study(kept, cli):
    path = kept / f"{INTERRUPTED}.zarr"
    assert json.loads(cli(f"status '{path}' --format json")[1])["state"] == "interrupted"
    assert stored_study(Store.at(path)).name == INTERRUPTED


@pytest.mark.parametrize("command", ["show", "query", "report", "status", "resume"])
def test_a_newer_format_is_refused(kept, command, cli, in_tmp):
    (in_tmp / "new.zarr").mkdir()
    shutil.copy(kept / f"{FINISHED[0]}.zarr" / "zarr.json", in_tmp / "new.zarr")
    Store.at("new.zarr").group("r+").attrs["format_version"] = FORMAT_VERSION + 1
    status, out, messages = cli(f"{command} new.zarr")
    assert (status, out) == (2, "")
    assert f"format version {FORMAT_VERSION + 1}" in messages
    assert "Upgrade gridrisk" in messages
