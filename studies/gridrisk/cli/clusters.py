"""The command that starts a cluster for many studies."""

import signal
import time
from contextlib import suppress
from typing import Annotated, Any, cast

import typer

from gridrisk.cli.messages import tell
from gridrisk.errors import InputError

app = typer.Typer(
    help="Clusters that outlive a study.", no_args_is_help=True, rich_markup_mode=None
)
Port = Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes a free one.")]


@app.command()
def up(
    profile: Annotated[str, typer.Option(metavar="NAME", help="The profile to start.")] = "local",
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="Workers to start. Locally, one for each core."),
    ] = None,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where the scheduler listens.")
    ] = "127.0.0.1",
    port: Port = 8786,
    dashboard_host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where the dashboard listens.")
    ] = "127.0.0.1",
    dashboard_port: Port = 8787,
    insecure: Annotated[
        bool, typer.Option("--insecure", help="Allow listening beyond loopback without TLS.")
    ] = False,
) -> None:
    """Start a scheduler, workers and the dashboard, until Ctrl-C. Prints the address."""
    from gridrisk.service.clusters import find_profile
    from gridrisk.service.failures import before_running
    from gridrisk_cluster.connect import Listening, connected, is_loopback

    chosen = find_profile(profile, flag="--profile")
    if chosen.is_running_already:
        raise InputError(f"--profile {profile}: it names a running cluster. Give one with a type.")
    if not (insecure or chosen.insecure or chosen.tls or is_loopback(host)):
        raise InputError(
            f"--host {host}: anyone who reaches a scheduler can run code on it. Give a --profile "
            "with a tls table, or --insecure if you trust the whole network."
        )
    if not (insecure or is_loopback(dashboard_host)):
        raise InputError(
            f"--dashboard-host {dashboard_host}: the dashboard has no login. Reach it through an "
            "SSH tunnel, or give --insecure."
        )
    if workers is not None:
        chosen = chosen.model_copy(update={"workers": workers, "adapt": None})
    listening = Listening(
        host=host, port=port, dashboard_host=dashboard_host, dashboard_port=dashboard_port
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        suppress(KeyboardInterrupt),
        before_running(),
        connected(chosen, listening=listening) as client,
    ):
        tell(f"Dashboard: {client.dashboard_link}")
        print(cast(Any, client.cluster).scheduler_address, flush=True)
        while True:
            time.sleep(3600)
