"""Local paths and fsspec URLs."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec, TypeVar
from urllib.parse import urlsplit

import fsspec

from gridrisk_cluster.errors import StoreError, UnreachableError

_USER = re.compile(r"://[^/@:]*:(?!\d+/)[^@]*@|^https?://[^/]*@", re.IGNORECASE)
"""A password, which may hold a slash, or a token in place of a user on the web."""
_PATIENCE_S, _PAUSE_S = 1.0, 0.02
Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def is_url(location: str) -> bool:
    return "://" in location


def has_secret(location: str) -> bool:
    """A password or a signed query, which would be copied into stores and messages."""
    if not is_url(location):
        return False
    return any(_USER.search(part) or urlsplit(part).query for part in location.split("::"))


SECRET_ADVICE = (
    "A URL holds a password or a signature. Give the plain URL, and put the credentials in the "
    "environment or in fsspec's configuration."
)


def file_system(location: str) -> tuple[Any, str]:
    """Never from a cached listing, since other machines write to the same place."""
    try:
        files, path = fsspec.url_to_fs(location)
    except (ImportError, ValueError) as error:
        advice = " Install it with: pip install s3fs" if location.startswith("s3:") else ""
        raise StoreError(f"{location} cannot be reached: {error}.{advice}") from None
    files.invalidate_cache()
    return files, path


@contextmanager
def reaching(location: str) -> Iterator[None]:
    """Each storage library has errors of its own, which all mean the same to the user."""
    try:
        yield
    except (StoreError, UnreachableError):
        raise
    except Exception as error:
        raise UnreachableError(
            f"{location} cannot be read or written ({type(error).__name__}: {error}). Check its "
            "free space, its permissions and the connection to it."
        ) from error


def patient(action: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Tries `action` again for a moment while storage denies it. It must be safe to repeat.

    Windows denies replacing a file that another process is reading, and the other way round.
    """

    @wraps(action)
    def repeated(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        deadline = time.monotonic() + _PATIENCE_S
        while True:
            try:
                return action(*arguments, **keywords)
            except UnreachableError as error:
                if not isinstance(error.__cause__, PermissionError) or time.monotonic() > deadline:
                    raise
            time.sleep(_PAUSE_S)

    return repeated
