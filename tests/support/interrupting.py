"""Counting the batches of a run, and pressing Ctrl-C after one of them."""

from contextlib import contextmanager
from unittest import mock

import pytest

from gridrisk_cluster.store import Store
from gridrisk_cluster.tracker import Tracker


@contextmanager
def watching_batches(interrupt_after=None):
    """Gives the list of the stages of the batches that were computed."""
    seen, count = [], Tracker.count

    def counted(tracker, stage, computed=0, **others):
        count(tracker, stage, computed, **others)
        seen.extend([stage] * computed)
        if interrupt_after and len(seen) >= interrupt_after:
            raise KeyboardInterrupt

    with mock.patch.object(Tracker, "count", counted):
        yield seen


@contextmanager
def interrupted(after_batches):
    """Or just before the result is written, if the study has no batches."""
    with (
        watching_batches(after_batches),
        mock.patch.object(Store, "write_result", side_effect=KeyboardInterrupt),
        pytest.raises(KeyboardInterrupt),
    ):
        yield
