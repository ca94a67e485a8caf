"""The built-in studies: each folder here that holds a study file."""

import re
import tomllib
from pathlib import Path

from gridrisk.errors import InputError, suggest
from gridrisk.saving import save_new

STUDY_FILE = "study.toml"
_HOME = Path(__file__).parent
_SHARED_FILE = re.compile(rb'"\.\./(?P<path>[^"]+/(?P<name>[^"/]+))"')
"""Another example's file, which a copy gets beside its own."""


def names() -> list[str]:
    return sorted(path.parent.name for path in _HOME.glob(f"*/{STUDY_FILE}"))


def folder(name: str) -> Path:
    if name not in names():
        raise InputError(f"{name}: there is no such example. {suggest(name, names())}")
    return _HOME / name


def title(name: str) -> str:
    return tomllib.loads((folder(name) / STUDY_FILE).read_text(encoding="utf-8"))["title"]


def copy(name: str, destination: Path) -> Path:
    """Copy an example's files, replacing none. Returns the new study file."""
    contents = {path.name: path.read_bytes() for path in folder(name).iterdir() if path.is_file()}
    for study in [file for file in contents if file.endswith(".toml")]:
        for shared in _SHARED_FILE.finditer(contents[study]):
            contents[shared["name"].decode()] = (_HOME / shared["path"].decode()).read_bytes()
        contents[study] = _SHARED_FILE.sub(rb'"\g<name>"', contents[study])
    save_new(destination, contents)
    return destination / STUDY_FILE
