"""The commands that start runs."""

import signal
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

import gridrisk
from gridrisk.cli.arguments import (
    Cluster,
    Out,
    Overwrite,
    Result,
    Settings,
    StudyName,
    Workers,
    load,
)
from gridrisk.cli.messages import tell
from gridrisk.errors import RunError, quoted
from gridrisk_cluster.errors import UnreachableError

if TYPE_CHECKING:
    from gridrisk.service.handle import Handle


def run(
    study: StudyName,
    out: Out = None,
    cluster: Cluster = "local",
    workers: Workers = None,
    settings: Settings = None,
    overwrite: Overwrite = False,
) -> None:
    """Run a study, store its result and print the summary."""
    from gridrisk.report.terminal import summary_text
    from gridrisk.service.running import default_out

    loaded = load(study, settings)
    out = default_out(loaded) if out is None else out
    with _attended(cluster):
        result = gridrisk.run(loaded, out, cluster=cluster, workers=workers, overwrite=overwrite)
    tell(f"Stored in {out}")
    print(summary_text(result))


def submit(
    study: StudyName,
    out: Out = None,
    cluster: Cluster = "local",
    workers: Workers = None,
    settings: Settings = None,
    overwrite: Overwrite = False,
) -> None:
    """Start a study and return at once. It goes on without this command."""
    loaded = load(study, settings)
    _announce(gridrisk.submit(loaded, out, cluster=cluster, workers=workers, overwrite=overwrite))


def resume(
    result: Result,
    cluster: Cluster = "local",
    workers: Workers = None,
    detach: Annotated[
        bool, typer.Option("--detach", help="Return at once, as submit does.")
    ] = False,
) -> None:
    """Run the batches that a store lacks, on any cluster."""
    from gridrisk.report.terminal import summary_text

    if detach:
        _announce(gridrisk.Handle(result).resume(cluster=cluster, workers=workers))
        return
    with _attended(cluster):
        finished = gridrisk.resume(result, cluster=cluster, workers=workers)
    tell(f"Stored in {result}")
    print(summary_text(finished))


def _announce(handle: "Handle") -> None:
    if handle.dashboard:
        tell(f"Dashboard: {handle.dashboard}")
    tell(f"Submitted. Follow it with: gridrisk status --watch {quoted(handle.path)}")
    print(handle.path)


@contextmanager
def _attended(cluster: str) -> Iterator[None]:
    """A batch system's request to end is treated as Ctrl-C is."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except RunError as error:
        if (
            cluster == "inline"
            and error.__cause__
            and not isinstance(error.__cause__, UnreachableError)
        ):
            traceback.print_exception(error.__cause__)
        raise
    except KeyboardInterrupt as interrupt:
        tell(*getattr(interrupt, "__notes__", ["Interrupted."]))
        raise
    finally:
        signal.signal(signal.SIGTERM, before)
