"""A study, with its inputs read and checked."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from gridrisk import examples
from gridrisk.errors import Findings, InputError, listed, suggest
from gridrisk.inputs.files import Files
from gridrisk.inputs.limits import LARGEST_STUDY_BYTES
from gridrisk.inputs.objects import as_files
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.study_file import StudyFile, parse_study, texts_in
from gridrisk.inputs.text import decode
from gridrisk.inputs.validation import validate
from gridrisk.kinds import KINDS, Kind, find_kind
from gridrisk.options import StudyOptions
from gridrisk.sweeps.axes import Axis, point_names, read_sweep
from gridrisk.sweeps.combine import merged
from gridrisk_cluster.locations import is_url
from gridrisk_cluster.plan import Plan


@dataclass(frozen=True, eq=False)
class Point:
    options: StudyOptions
    inputs: Any


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    name: str
    axes: tuple[Axis, ...]
    """Those of its sweep. With none, there is one point."""
    notices: tuple[str, ...]
    """What was assumed, or left out."""
    warnings: tuple[str, ...] = ()
    """Those of the notices that tell of something likely wrong."""
    points: tuple[Point, ...] = field(repr=False)
    files: Mapping[str, bytes] = field(repr=False)

    @property
    def options(self) -> StudyOptions:
        """With every default filled in. In a sweep, those of the first point."""
        return self.points[0].options

    @property
    def kind(self) -> Kind:
        return find_kind(self.options.kind)

    def plans(self) -> list[Plan]:
        return [
            Plan(inputs=point.inputs, stages=self.kind.plan(point.inputs), seed=point.options.seed)
            for point in self.points
        ]

    def resolved(self) -> dict[str, Any]:
        """With `files`, all that `restore_study` needs."""
        return {
            "axes": [asdict(axis) for axis in self.axes],
            "points": [point.options.model_dump(mode="json") for point in self.points],
        }


def load_study(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Study:
    """Read a study file or URL, a folder with a `study.toml`, or a built-in example by name.

    `overrides` maps dotted keys to values, as `--set` does. In place of a file's name it takes a
    DataFrame, a `Network` or a pandapower network. Raises `InputError`, which lists every problem
    that was found.
    """
    given, findings = fspath(path), Findings()
    folder, file = _locate(given)
    shown = given if given.endswith(file) else f"{given.rstrip('/')}/{file}"
    text = decode(Files(folder).read(file, LARGEST_STUDY_BYTES), shown, findings)
    overrides, objects = as_files(overrides or {})
    files = Files(folder, objects, typed=frozenset(texts_in(overrides)))
    reading = Reading(study=parse_study(text, shown, overrides), files=files, findings=findings)
    name = Path(folder).absolute().name if file == examples.STUDY_FILE else Path(file).stem
    return _load(name, *read_sweep(reading), files, findings.notices)


def restore_study(name: str, resolved: Mapping[str, Any], contents: dict[str, bytes]) -> Study:
    points = [StudyFile(name="the stored study", data=data) for data in resolved["points"]]
    return _load(
        name, [Axis(**axis) for axis in resolved["axes"]], points, Files(None, contents), []
    )


def _locate(given: str) -> tuple[str, str]:
    """The study's folder, and its file's name."""
    if is_url(given):
        folder, _, file = given.rpartition("/")
        return folder, file
    path = Path(given).expanduser()
    if (path / examples.STUDY_FILE).is_file():
        return str(path), examples.STUDY_FILE
    if path.is_file():
        if path.suffix.lower() in (".m", ".raw", ".aux", ".pwb", ".json"):
            raise InputError(
                f"{given}: this is a network, not a study. Start one with: gridrisk init {given}"
            )
        return str(path.parent), path.name
    if given in examples.names():
        return str(examples.folder(given)), examples.STUDY_FILE
    raise InputError(
        f"{given}: there is no such study file or example. "
        f"The examples are: {listed(examples.names(), most=50)}."
    )


def _load(
    name: str,
    axes: Sequence[Axis],
    at_points: Sequence[StudyFile],
    files: Files,
    notices: list[str],
) -> Study:
    points, found = [], [Findings() for _ in at_points]
    for study_file, findings in zip(at_points, found, strict=True):
        with findings.collecting():
            points.append(_load_point(Reading(study=study_file, files=files, findings=findings)))
    names = list(point_names(axes))
    if problems := merged([findings.problems for findings in found], names):
        raise InputError(*problems)
    return Study(
        name=name,
        axes=tuple(axes),
        notices=(*notices, *merged([findings.notices for findings in found], names)),
        warnings=tuple(merged([findings.warnings for findings in found], names)),
        points=tuple(points),
        files=files.contents,
    )


def _load_point(reading: Reading) -> Point:
    named = reading.study.data.get("kind")
    if not isinstance(named, str) or named not in KINDS:
        found = "is missing" if named is None else f"is {named}, which is no kind of study"
        raise InputError(
            f"{reading.study.place('kind')}: kind {found}. {suggest(str(named), KINDS)}"
        )
    kind = find_kind(named)
    options = validate(kind.options, reading.study, reading.findings)
    return Point(options, kind.load(options, reading))
