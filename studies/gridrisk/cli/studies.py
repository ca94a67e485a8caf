"""The commands that prepare a study."""

import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridrisk import examples as built_in
from gridrisk.cli.arguments import Settings, StudyName, load
from gridrisk.errors import InputError, counted

if TYPE_CHECKING:
    from gridrisk.study import Study


def check(study: StudyName, settings: Settings = None) -> None:
    """Check a study's inputs and size the job, without running it."""
    from gridrisk.report.terminal import bullets

    loaded = load(study, settings)
    warnings = [*loaded.warnings, *_slow_warnings(loaded)]
    outcome = f", but {counted(len(warnings), 'warning')}" if warnings else ""
    print(f"{study}: no problems found{outcome}.")
    if loaded.axes:
        print(f"A sweep of {counted(len(loaded.points), 'point')}. The first has:")
    print(*loaded.kind.describe(loaded.points[0].inputs), sep="\n")
    cases, batches = Counter[str](), Counter[str]()
    for stage in (stage for plan in loaded.plans() for stage in plan.stages):
        cases[stage.name] += stage.cases
        batches[stage.name] += stage.batches
    for name in cases:
        print(f"  {name:<20} {counted(cases[name], 'case')} in {counted(batches[name], 'batch')}")
    if notices := [each for each in loaded.notices if each not in warnings]:
        print(f"Assumed or left out\n{bullets(notices)}", file=sys.stderr)
    if warnings:
        print(f"Legal, but likely wrong\n{bullets(warnings)}", file=sys.stderr)


def _slow_warnings(study: "Study") -> list[str]:
    from gridrisk.sweeps.axes import point_names
    from gridrisk.sweeps.combine import merged

    if (warn := study.kind.warn) is None:
        return []
    by_point = [list(warn(point.inputs)) for point in study.points]
    return merged(by_point, list(point_names(study.axes)))


def init(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A network file, or matpower:NAME.")],
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where to write. Default: here.")
    ] = Path(),
    kind: Annotated[
        str, typer.Option(metavar="composite|contingency|adequacy|cascade")
    ] = "composite",
) -> None:
    """Write a study file for a network, and outage tables filled with typical rates."""
    from gridrisk.report.terminal import bullets
    from gridrisk.starter import write_starter

    study, network = write_starter(case, folder, kind)
    print(f"Wrote {study}, with units.csv and branches.csv beside it.")
    print(f"Put your own outage rates in the tables, then: gridrisk check {study}")
    if network.notices:
        print(f"Assumed or left out\n{bullets(network.notices)}", file=sys.stderr)


def examples(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="[FOLDER]")] = None,
) -> None:
    """List the built-in studies, or copy one into a folder to edit."""
    if name is None:
        for each in built_in.names():
            print(f"{each:<21} {built_in.title(each)}")
    elif folder is None:
        built_in.folder(name)
        raise InputError(f"Say where to copy it: gridrisk examples {name} FOLDER")
    else:
        print(f"Copied. Edit it, then: gridrisk run {built_in.copy(name, folder)}")
