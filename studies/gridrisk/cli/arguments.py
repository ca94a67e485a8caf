"""The arguments that several commands share, so that each has one name and one meaning."""

from enum import StrEnum
from glob import escape, glob
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import gridrisk
from gridrisk import examples
from gridrisk.inputs.study_file import parse_setting

if TYPE_CHECKING:
    from gridrisk.study import Study


class Form(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def _studies_that_start(incomplete: str) -> list[str]:
    """Files too, since a shell that is offered any name no longer looks for them."""
    paths = glob(f"{escape(incomplete)}*")  # noqa: PTH207 (pathlib takes no absolute pattern)
    files = [path for path in paths if path.endswith(".toml") or Path(path).is_dir()]
    named = [name for name in examples.names() if name.startswith(incomplete)]
    return sorted({*named, *files}) if named else []


StudyName = Annotated[
    str,
    typer.Argument(
        metavar="STUDY",
        help="A study file, its folder, or the name of a built-in example.",
        autocompletion=_studies_that_start,
    ),
]
Result = Annotated[str, typer.Argument(metavar="RESULT", help="The path or URL of a store.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change an option, as in composite.flow=dc. Repeatable."
    ),
]
Out = Annotated[
    str | None, typer.Option(metavar="PATH", help="The store to write. Default: NAME.zarr.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is at --out.")]
Cluster = Annotated[str, typer.Option(metavar="local|inline|ADDRESS|PROFILE", help="Where to run.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Workers to start. Locally, one for each core.")
]
Format = Annotated[Form, typer.Option("--format", help="How to print it.")]
Point = Annotated[
    list[str] | None,
    typer.Option("--sel", metavar="DIM=VALUE", help="The point of a sweep to take. Repeatable."),
]


def load(study: str, settings: list[str] | None) -> "Study":
    return gridrisk.load_study(study, dict(map(parse_setting, settings or [])))
