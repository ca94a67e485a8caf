"""The commands that prepare a study."""

import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridrisk import examples as built_in
from gridrisk.cli.arguments import Overwrite, Settings, StudyName, load
from gridrisk.cli.messages import tell_list, tell_notices
from gridrisk.errors import InputError, counted, quoted

if TYPE_CHECKING:
    from gridrisk.study import Study


def check(study: StudyName, settings: Settings = None) -> None:
    """Check a study's inputs and size the job, without a run."""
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
    tell_notices([each for each in loaded.notices if each not in warnings])
    tell_list("Legal, but likely wrong", warnings)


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
        str,
        typer.Option(metavar="composite|contingency|adequacy|cascade", help="The kind of study."),
    ] = "composite",
) -> None:
    """Start a study of a network. It writes a study file, and tables of typical outage rates."""
    from gridrisk.starter import write_starter

    study, network = write_starter(case, folder.expanduser(), kind)
    print(f"Wrote {study}, with units.csv and branches.csv beside it.")
    print(f"Put your own outage rates in the tables, then: gridrisk check {quoted(study)}")
    tell_notices(network.notices)


def examples(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="The one to copy.", autocompletion=built_in.names),
    ] = None,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[FOLDER]", help="Where to write.")
    ] = None,
) -> None:
    """List the built-in studies, or copy one out to edit."""
    if name is None:
        for each in built_in.names():
            print(f"{each:<21} {built_in.title(each)}")
    elif folder is None:
        built_in.folder(name)
        raise InputError(f"Say where to copy it: gridrisk examples {name} FOLDER")
    else:
        study = built_in.copy(name, folder.expanduser())
        print(f"Copied. Edit it, then: gridrisk run {quoted(study)}")


def schema(
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="Only of this kind of study.")
    ] = None,
    out: Annotated[
        str | None, typer.Option(metavar="FILE", help="The file to write. Default: print it.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write the JSON Schema of study files, for an editor."""
    from gridrisk.saving import check_is_free, local_path, save
    from gridrisk.study_schema import study_schema

    text = json.dumps(study_schema(kind), indent=2)
    if out is None:
        print(text)
        return
    check_is_free([path := local_path(out)], overwrite)
    save(path, f"{text}\n".encode())
    print(path)
