"""Keeping the result that a run replaces, for as long as the new study may prove unsolvable."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gridrisk_cluster.errors import StoreError
from gridrisk_cluster.locations import is_url, reaching
from gridrisk_cluster.store import State, Store


@contextmanager
def earlier_result_kept(place: Store, overwrite: bool) -> Iterator[None]:
    """It is put back if the block leaves nothing to resume. Object storage cannot rename it."""
    place.check_is_free(overwrite)
    path = Path(place.url)
    if is_url(place.url) or not (path / "zarr.json").exists():
        yield
        return
    with reaching(place.url):
        aside = path.rename(path.with_name(f"{path.name}.replaced-{uuid.uuid4().hex[:8]}"))
    try:
        yield
    finally:
        with reaching(place.url):
            if _holds_a_study(place):
                shutil.rmtree(aside)
            else:
                shutil.rmtree(path, ignore_errors=True)
                aside.rename(path)


def _holds_a_study(place: Store) -> bool:
    """Not so if it was given up, or if its inputs could not be written."""
    try:
        return bool(place.attributes()["state"] != State.CREATED)
    except StoreError:
        return False
