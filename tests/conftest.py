import gc
import os
import shlex
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# Numba leaves so many objects that Python's own pace of collecting costs a seventh of the time.
gc.set_threshold(100_000)

_SLOW_TO_COMPILE = {
    "adequacy": ("adequacy", "rts_years"),
    "cascades": ("cascade", "scheme_risk", "scheme-risk", "dispatch"),
    "composite": ("composite", "merged_rts", "test_texas", "test_sweeps", "test_convolution"),
    "protection": ("protection",),
}
_BY_KIND = ("test_examples.py", "test_blocks.py")
"""Each of their tests names its kind."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One process takes a whole file, or all that would else compile the same kernels at once."""
    for item in items:
        file = item.nodeid.partition("::")[0]
        key = item.nodeid if Path(file).name in _BY_KIND else file
        groups = (name for name, parts in _SLOW_TO_COMPILE.items() if any(p in key for p in parts))
        item.add_marker(pytest.mark.xdist_group(next(groups, file)))


@pytest.fixture(scope="session")
def reference_data():
    if not (folder := os.environ.get("GRIDRISK_REFERENCE_DATA")):
        pytest.skip("GRIDRISK_REFERENCE_DATA does not name a folder of reference files")
    return Path(folder)


@pytest.fixture
def in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(autouse=True)
def _no_user_configuration(tmp_path, monkeypatch):
    monkeypatch.setenv("GRIDRISK_CONFIG", str(tmp_path / "clusters.toml"))


@pytest.fixture
def cli(in_tmp, monkeypatch, capsys):
    """Runs a command in this process, and gives its status, output and messages."""
    from gridrisk.cli import main

    def call(command):
        monkeypatch.setattr(sys, "argv", ["gridrisk", *shlex.split(command)])
        monkeypatch.setenv("COLUMNS", "100")
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return call


@pytest.fixture(scope="session")
def client():
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
        ) as cluster,
        Client(cluster, set_as_default=False) as connected,
    ):
        yield connected
