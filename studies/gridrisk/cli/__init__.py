"""The `gridrisk` command. Each command imports what it needs, so that `--help` answers at once."""

import io
import os
import sys
from typing import Annotated

import typer

import gridrisk
from gridrisk.cli import clusters, fit, replay, reports, results, runs, studies, watching
from gridrisk.cli.messages import tell
from gridrisk.errors import InputError, RunError, counted
from gridrisk.repeats import without_repeats

BAD_INPUT, FAILED_RUN = 2, 1

app = typer.Typer(
    help="Power-grid reliability studies. Try: gridrisk run rts24",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 100},
)
for command in (
    *(runs.run, studies.init, studies.check, studies.examples, studies.schema, fit.fit),
    *(runs.submit, watching.status, watching.cancel, runs.resume),
    *(results.show, results.query, results.compare, reports.report, reports.export),
    *(replay.replay, replay.simulate_log),
):
    app.command()(command)
app.add_typer(clusters.app, name="cluster")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"gridrisk {gridrisk.__version__}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    _print_every_letter()
    try:
        app(prog_name="gridrisk")
    except InputError as error:
        tell(*without_repeats(error.problems))
        if len(error.problems) > 1:
            tell(f"{counted(len(error.problems), 'problem')} in all.")
        sys.exit(BAD_INPUT)
    except RunError as error:
        tell(*str(error).split("\n"))
        sys.exit(FAILED_RUN)


def _print_every_letter() -> None:
    """To a file or a pipe, Windows would write its code page, and lose letters of users' names.

    A letter that a terminal lacks must not end a finished run with an error.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        is_chosen = sys.stdout.isatty() or os.environ.get("PYTHONIOENCODING")
        sys.stdout.reconfigure(encoding=None if is_chosen else "utf-8", errors="replace")
