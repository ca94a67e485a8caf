"""Windows denies replacing a file that is being read, and reading one that is being replaced."""

from itertools import cycle
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest
import xarray as xr
from fsspec.implementations.local import LocalFileSystem

from gridrisk_cluster.claim import latest_claim, take_claim
from gridrisk_cluster.errors import UnreachableError
from gridrisk_cluster.store import State, Store


@pytest.fixture
def store(tmp_path):
    return Store.at(tmp_path / "a.zarr").create({}, overwrite=False)


@pytest.fixture
def deny(monkeypatch):
    def at_these_calls(owner, name, denied):
        real, denied = getattr(owner, name), iter(denied)

        def call(*arguments):
            if next(denied, False):
                raise PermissionError(13, "The file is being used by another process")
            return real(*arguments)

        monkeypatch.setattr(owner, name, call)

    return at_these_calls


def test_a_watcher_does_not_fail_a_run(store, deny):
    claim = take_claim(store.url)
    deny(Path, "replace", [True, True])
    claim.renew({"stages": []})
    deny(Path, "replace", [True, True])
    store.mark(State.RUNNING)
    assert latest_claim(store.url).progress == {"stages": []}
    assert store.attributes()["state"] == "running"


@pytest.mark.parametrize("call", range(5))
def test_a_result_is_whole_whichever_write_is_denied(store, deny, call):
    deny(Path, "replace", denied := iter([False] * call + [True]))
    store.write_result(xr.Dataset({"eue": ("area", [1.0, 2.0])}))
    assert list(denied) == []
    assert store.open_result().eue.values.tolist() == [1, 2]


def test_a_run_does_not_fail_a_watcher(store, deny):
    ticket = take_claim(store.url).ticket
    deny(LocalFileSystem, "cat_file", cycle([True, False]))
    assert latest_claim(store.url).ticket == ticket
    assert store.attributes()["state"] == "created"


def test_a_lasting_denial_is_told(store, deny, monkeypatch):
    monkeypatch.setattr("gridrisk_cluster.locations._PATIENCE_S", 0.05)
    deny(Path, "replace", cycle([True]))
    with pytest.raises(UnreachableError, match="its permissions"):
        store.mark(State.RUNNING)


def test_a_process_that_cannot_be_seen_holds_its_claim_by_the_lease(store, monkeypatch):
    claim = take_claim(store.url)
    monkeypatch.setattr(psutil, "Process", Mock(side_effect=psutil.AccessDenied))
    assert claim.is_live
    monkeypatch.setattr("gridrisk_cluster.claim.LEASE_S", 0)
    assert not claim.is_live


def test_a_file_url_is_its_path(tmp_path):
    assert Store.at(f"file://{tmp_path.as_posix()}/a.zarr/") == Store.at(tmp_path / "a.zarr")
