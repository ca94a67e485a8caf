"""From what a user writes after --cluster to the place where batches run."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from gridrisk.errors import Findings, InputError, listed
from gridrisk.inputs.files import Files
from gridrisk.inputs.study_file import StudyFile, parse_study
from gridrisk.inputs.text import decode
from gridrisk.inputs.validation import validate
from gridrisk_cluster.executors import Executor, InlineExecutor
from gridrisk_cluster.locations import SECRET_ADVICE, has_secret
from gridrisk_cluster.profiles import Profile, Tls

if TYPE_CHECKING:
    from distributed import Client

_ADDRESS = re.compile(r"\w+://.+|[\w.-]+:\d+|\[[\w:]+\]:\d+")


@dataclass(frozen=True)
class Where:
    """A client that the caller holds, a profile, or with neither, this process."""

    client: "Client | None" = None
    profile: Profile | None = None

    @contextmanager
    def executor(self, most_useful: int) -> Iterator[Executor]:
        if self.client is None and self.profile is None:
            yield InlineExecutor()
            return
        from gridrisk_cluster.dask_executor import DaskExecutor

        with self.connected(most_useful) as client:
            yield DaskExecutor(client)

    @contextmanager
    def connected(self, most_useful: int = 1) -> Iterator["Client"]:
        from gridrisk_cluster.connect import connected

        if self.client is not None:
            yield self.client
        elif self.profile is not None:
            with connected(self.profile, most_useful) as client:
                yield client


def choose(client: "Client | None", cluster: str, workers: int | None) -> Where:
    if client is not None and cluster != "local":
        raise InputError("cluster: a client is given too. Give one or the other.")
    profile = None if client is not None or cluster == "inline" else find_profile(cluster)
    if workers is not None:
        if profile is None or profile.is_running_already:
            raise InputError(
                "--workers: it sizes only a cluster that gridrisk starts. Leave it out."
            )
        if workers < 1:
            raise InputError(f"--workers {workers}: give 1 or more.")
        profile = profile.model_copy(update={"workers": workers, "adapt": None})
    return Where(client, profile)


def find_profile(name: str, flag: str = "--cluster") -> Profile:
    if has_secret(name):
        raise InputError(SECRET_ADVICE)
    if name == "local":
        return Profile(type="local")
    if _ADDRESS.fullmatch(name):
        return Profile(address=name)
    path, findings = configuration_file(), Findings()
    text = decode(Files(".").read(str(path)), str(path), findings) if path.exists() else ""
    file = parse_study(text, str(path), {})
    if not isinstance(file.data.get(name), dict):
        others = " inline, or an address such as tcp://127.0.0.1:8786," * (flag == "--cluster")
        raise InputError(
            f"{flag} {name}: write local,{others} or a profile in {path} "
            f"(it has: {listed(file.data, most=20) or 'none'})."
        )
    lines = {key.removeprefix(f"{name}."): line for key, line in file.lines.items()}
    own = StudyFile(name=f"{path}, profile {name}", data=file.data[name], lines=lines)
    profile = validate(Profile, own, findings)
    findings.stop_at_problems()
    if has_secret(profile.address or ""):
        raise InputError(SECRET_ADVICE)
    return profile.model_copy(update={"tls": profile.tls and _beside(profile.tls, path, own)})


def configuration_file() -> Path:
    if given := os.environ.get("GRIDRISK_CONFIG"):
        return Path(given).expanduser().absolute()
    return Path(
        os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "gridrisk/clusters.toml"
    )


def _beside(tls: Tls, configuration: Path, profile: StudyFile) -> Tls:
    paths = {key: configuration.parent / Path(name).expanduser() for key, name in tls}
    if missing := [
        f"{profile.place(f'tls.{key}')}: there is no file {path}. Check tls.{key}."
        for key, path in paths.items()
        if not path.is_file()
    ]:
        raise InputError(*missing)
    return Tls(**{key: str(path) for key, path in paths.items()})
