"""Turning the mechanism's errors into the two that users meet."""

from collections.abc import Iterator
from contextlib import contextmanager

from gridrisk.errors import InputError, RunError, quoted
from gridrisk_cluster.errors import (
    CancelledRunError,
    ClusterError,
    HopelessError,
    StageError,
    StoreError,
    UnreachableError,
)


@contextmanager
def before_running() -> Iterator[None]:
    """A store that is not as asked is bad input. Storage or a cluster out of reach is not."""
    try:
        yield
    except StoreError as error:
        raise InputError(str(error)) from None
    except (UnreachableError, ClusterError) as error:
        raise RunError(str(error)) from None


@contextmanager
def while_running(url: str) -> Iterator[None]:
    kept = f"What is done is kept. To go on: gridrisk resume {quoted(url)}"
    try:
        yield
    except StageError as error:
        if isinstance(error.__cause__, HopelessError):
            raise RunError(str(error)) from None
        raise RunError(f"{error}\n{kept}") from error.__cause__
    except (ClusterError, UnreachableError, CancelledRunError) as error:
        raise RunError(f"{error}\n{kept}") from None
    except StoreError as error:
        raise RunError(str(error)) from None
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"Interrupted. {kept}")
        raise
