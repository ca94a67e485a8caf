"""A file stands in the place of each read-only folder, since root may write in any folder."""

import os
import sys

import pytest

from tests.support.compiling import in_new_process

KERNELS = """
from gridrisk_tasks.compiled import kernel
from constants import FACTOR

@kernel
def scaled(value):
    return FACTOR * value
"""


@pytest.fixture
def run_read_only(in_tmp):
    if sys.platform == "win32":
        pytest.skip("no variable moves the user's cache on Windows")
    (in_tmp / "kernels.py").write_text(KERNELS)
    (in_tmp / "constants.py").write_text("FACTOR = 2")
    (in_tmp / "__pycache__").touch()
    variables = {name: value for name, value in os.environ.items() if "NUMBA_" not in name}
    variables |= {"HOME": str(in_tmp / "home"), "XDG_CACHE_HOME": str(in_tmp / "home/.cache")}
    return lambda: in_new_process("import kernels; answer = kernels.scaled(7)", env=variables)


def test_a_read_only_package_keeps_its_kernels_with_the_user_until_they_change(
    run_read_only, in_tmp
):
    assert run_read_only() == (14, ["scaled"], "")
    assert run_read_only() == (14, [], "")
    (in_tmp / "constants.py").write_text("FACTOR = 3")
    assert run_read_only() == (21, ["scaled"], "")


def test_with_nowhere_to_write_kernels_still_run_and_say_what_to_set(run_read_only, in_tmp):
    (in_tmp / "home").touch()
    answer, _, warnings = run_read_only()
    assert answer == 14
    assert warnings.count("Set NUMBA_CACHE_DIR") == 1
