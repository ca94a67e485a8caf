"""A program written against a release keeps working in every later one."""

import pytest

from tests.support import interface


@pytest.fixture(scope="module")
def current():
    return interface.current()


def test_nothing_released_is_gone_or_changed(current):
    assert sorted(interface.released() - current) == []


def test_everything_public_is_pinned(current):
    assert sorted(current - interface.released()) == [], "Run: make pin"
