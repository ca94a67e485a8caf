"""The `gridrisk` command. Each command imports what it needs, so that `--help` answers at once."""

import sys
from typing import Annotated

import typer

import gridrisk
from gridrisk.cli import clusters, fit, replay, reports, results, runs, studies
from gridrisk.errors import InputError, RunError, counted

BAD_INPUT, FAILED_RUN = 2, 1

app = typer.Typer(
    help="Power-grid reliability studies. Try: gridrisk run rts24",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    *(runs.run, studies.init, studies.check, studies.examples, fit.fit),
    *(runs.submit, runs.status, runs.cancel, runs.resume),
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
    # A name that the console's code page lacks must not end a finished run with an error.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="gridrisk")
    except InputError as error:
        _tell(*error.problems)
        if len(error.problems) > 1:
            _tell(f"{counted(len(error.problems), 'problem')} in all.")
        sys.exit(BAD_INPUT)
    except RunError as error:
        _tell(*str(error).split("\n"))
        sys.exit(FAILED_RUN)


def _tell(*lines: str) -> None:
    for line in lines:
        # Messages quote users' files, which must not steer the terminal.
        print("".join(letter if letter.isprintable() else " " for letter in line), file=sys.stderr)
