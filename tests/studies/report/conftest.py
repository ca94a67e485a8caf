import pytest

import gridrisk
from tests.support.reports import NAMES, stored


@pytest.fixture(scope="session")
def composite(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("composite"), "composite")


@pytest.fixture(scope="session")
def variants(tmp_path_factory):
    """The first variant lacks a branch that the second has."""
    sweep = f"[sweep.variants.'{NAMES[3]}']\n[sweep.variants.'{NAMES[1]}']\n"
    sweep += 'network.add_branches = [{ like = "40-50" }]\n'
    return stored(tmp_path_factory.mktemp("variants"), "contingency", sweep)


@pytest.fixture(scope="session")
def composite_page(composite):
    return gridrisk.write_report(composite, composite.with_name("report.html"))
