"""The commands that follow and stop a run from elsewhere."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import timedelta
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

import gridrisk
from gridrisk.cli.arguments import Result

if TYPE_CHECKING:
    from gridrisk.service.handle import Status


class StatusForm(StrEnum):
    TABLE = "table"
    JSON = "json"


def status(
    result: Result,
    watch: Annotated[
        bool, typer.Option("--watch", help="Follow it; exit 1 unless it completes.")
    ] = False,
    form: Annotated[
        StatusForm, typer.Option("--format", help="How to print it. JSON has one object a line.")
    ] = StatusForm.TABLE,
) -> None:
    """Show a run's state, its progress by stage and the time left."""
    from gridrisk.service.handle import POLL_S

    handle, shown = gridrisk.Handle(result), None
    with _printer(in_place=watch and form == StatusForm.TABLE) as show:
        while True:
            now = handle.settled_status() if watch else handle.status()
            if now != shown:
                show(json.dumps(asdict(now)) if form == StatusForm.JSON else _describe(now))
                shown = now
            if not (watch and now.is_going):
                break
            time.sleep(2 * POLL_S)
    if watch and now.state != "complete":
        raise typer.Exit(1)


def cancel(result: Result) -> None:
    """Stop a run, and keep what is done."""
    print(_describe(gridrisk.Handle(result).cancel()))


@contextmanager
def _printer(in_place: bool) -> Iterator[Callable[[str], None]]:
    """On a terminal, each text may take the place of the last. Rich knows how on Windows too."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    if in_place and (console := Console()).is_interactive:
        with Live(console=console, auto_refresh=False) as live:
            yield lambda text: live.update(Text(text), refresh=True)
    else:
        yield lambda text: print(text, flush=True)


def _describe(status: "Status") -> str:
    from gridrisk.service.display import stage_line

    state = status.state
    if status.seconds_left is not None:
        state += f", about {timedelta(seconds=round(status.seconds_left))} left"
    lines = [state, *(f"  {stage_line(s['name'], s['done'], s['batches'])}" for s in status.stages)]
    if status.error:
        lines.append(status.error)
    if not status.is_going and status.state != "complete":
        lines.append("What is done is kept. gridrisk resume goes on from there.")
    return "\n".join(lines)
