"""The built-in studies: each folder here that holds a study file."""

import re
import shutil
import tomllib
from pathlib import Path

from gridrisk.errors import InputError, suggest

STUDY_FILE = "study.toml"
_HOME = Path(__file__).parent
_SHARED_FILE = re.compile(r'"\.\./([^"]+)"')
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
    studies = {path.name: path.read_text(encoding="utf-8") for path in folder(name).glob("*.toml")}
    own = [path for path in folder(name).iterdir() if path.is_file()]
    others = set(_SHARED_FILE.findall("".join(studies.values())))
    files = sorted([*own, *(_HOME / shared for shared in others)])
    if taken := [destination / file.name for file in files if (destination / file.name).exists()]:
        raise InputError(*(f"{path}: this file exists. Choose another folder." for path in taken))
    try:
        destination.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, destination / file.name)
        for file_name, study in studies.items():
            beside = _SHARED_FILE.sub(lambda shared: f'"{Path(shared[1]).name}"', study)
            (destination / file_name).write_text(beside, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{destination}: cannot copy to it ({error.strerror}).") from None
    return destination / STUDY_FILE
