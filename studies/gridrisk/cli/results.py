"""The commands that read finished results."""

from typing import Annotated

import typer

import gridrisk
from gridrisk.cli.arguments import Form, Format, Result
from gridrisk.cli.messages import tell_list, tell_notices
from gridrisk.errors import InputError

Variables = Annotated[
    list[str] | None,
    typer.Argument(metavar="[VARIABLE]...", help="As gridrisk query RESULT lists them."),
]
Selections = Annotated[
    list[str] | None,
    typer.Option("--sel", metavar="DIM=VALUE", help="One label, A,B or LOW..HIGH. Repeatable."),
]


def show(result: Result) -> None:
    """Print the summary of a stored result."""
    from gridrisk.report.terminal import summary_text

    print(summary_text(gridrisk.open_result(result)))


def query(
    result: Result,
    variables: Variables = None,
    selections: Selections = None,
    sort: Annotated[str | None, typer.Option(metavar="VARIABLE", help="Largest first.")] = None,
    ascending: Annotated[bool, typer.Option("--ascending", help="Smallest first.")] = False,
    top: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Only N rows, by the first variable or --sort."),
    ] = None,
    form: Format = Form.TABLE,
) -> None:
    """Print variables of a result. With none named, list them with their units."""
    from gridrisk.queries import query as queries
    from gridrisk.queries.figures import parse_selections
    from gridrisk.report.formats import as_text

    if not variables and (selections or sort or top):
        raise InputError("--sel, --sort and --top need a variable. Name one after the result.")
    opened = gridrisk.open_result(result)
    if not variables:
        print(as_text(queries.list_variables(opened), form, {}))
        return
    rows = queries.query(
        opened, variables, parse_selections(selections or []), sort, ascending, top
    )
    units = {name: opened[name].attrs.get("units", "1") for name in rows}
    print(as_text(rows, form, units))


def compare(
    first: Result,
    second: Result,
    variables: Variables = None,
    selections: Selections = None,
    form: Format = Form.TABLE,
) -> None:
    """Set two results side by side. The difference is the second less the first."""
    from gridrisk.queries import compare as comparing
    from gridrisk.queries.figures import parse_selections, unpaired
    from gridrisk.report.formats import as_text
    from gridrisk.service.failures import before_running
    from gridrisk_cluster.store import Store

    results = [gridrisk.open_result(path) for path in (first, second)]
    rows = comparing.compare(
        results[0], results[1], variables or [], parse_selections(selections or [])
    )
    with before_running():
        studies = [Store.at(path).read_study() for path in (first, second)]
    tell_list("From the first to the second", comparing.what_differs(studies, results))
    tell_notices(unpaired(rows.variable, *results))
    print(as_text(rows, form, {}))
