"""Writing a file so that nothing is lost."""

import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path

from gridrisk.errors import InputError, listed


def local_path(out: str | PathLike[str]) -> Path:
    if "://" in str(out):
        raise InputError("--out: this file is written to a local path, not to a URL.")
    return Path(out).expanduser()


def check_is_free(paths: Iterable[Path], overwrite: bool) -> None:
    taken = [path for path in paths if path.exists()]
    if odd := [path for path in taken if not path.is_file()]:
        raise InputError(f"{listed(odd)}: this is a folder or a device. Give the name of a file.")
    if taken and not overwrite:
        raise InputError(
            f"{listed(taken, most=3)}: already there. Choose another path, or give --overwrite "
            "(in Python, overwrite=True)."
        )


def save(path: Path, content: bytes) -> None:
    """A write that fails leaves the earlier file whole."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        # Windows lets nobody replace a workbook that is open in a spreadsheet.
        close = "Close it if it is open, or choose" if path.is_file() else "Choose"
        raise InputError(
            f"{path}: it cannot be written ({error.strerror}). {close} another path."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def save_new(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Files by name, of which none is written if any is there already."""
    if taken := [folder / name for name in contents if (folder / name).exists()]:
        raise InputError(*(f"{path}: this file exists. Choose another folder." for path in taken))
    for name, content in contents.items():
        save(folder / name, content)
