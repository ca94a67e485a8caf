"""Installs gridrisk as a user would, outside the checkout, and runs each example and its report.

The wheel is the one in dist/. The git URL gives the last commit, without changes made since.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PROJECT = SETTINGS["project"]
PACKAGES = SETTINGS["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
SOURCES = {
    "wheel": (ROOT / "dist" / f"gridrisk-{PROJECT['version']}-py3-none-any.whl").as_uri(),
    # The pip of Python 3.11 takes no git URL without a host.
    "git": ROOT.as_uri().replace("file://", "git+file://localhost"),
}


class Installation:
    """Each takes the place of the last, since compiled kernels are found by their source's path."""

    def __init__(self, folder, source, pins):
        self.work = folder / source
        self.work.mkdir()
        self.programs = folder / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
        self.variables = {
            **{k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "NUMBA_"))},
            "NUMBA_CACHE_DIR": str(folder / "kernels"),
            "PYTHONUTF8": "1",
        }
        venv.create(folder / "venv", clear=True, with_pip=True)
        self.run("pip", "install", "--no-compile", f"gridrisk[cases] @ {SOURCES[source]}", *pins)

    def run(self, program, *arguments):
        return subprocess.run(
            [self.programs / program, *arguments],
            cwd=self.work,
            env=self.variables,
            capture_output=True,
            encoding="utf-8",
            check=True,
        ).stdout

    def missing_files(self):
        code = "import sysconfig; print(sysconfig.get_path('purelib'))"
        installed = Path(self.run("python", "-c", code).strip())
        tracked = subprocess.check_output(["git", "ls-files", "-z", *PACKAGES], cwd=ROOT).decode()
        names = [name.partition("/")[2] for name in tracked.split("\0") if name]
        return [name for name in names if not (installed / name).is_file()]

    def examples(self):
        return [line.split()[0] for line in self.run("gridrisk", "examples").splitlines()]

    def fault_in(self, example):
        try:
            summary = self.run("gridrisk", "run", example)
            page = self.work / self.run("gridrisk", "report", f"{example}.zarr").strip()
        except subprocess.CalledProcessError as error:
            return f"{error.stderr}{error}"
        if not summary.strip() or "</html>" not in page.read_text(encoding="utf-8"):
            return "its summary is empty, or its report is cut short"
        return None


def lower_bounds():
    bounds = (re.match(r"([\w-]+)>=([\d.]+)", each) for each in PROJECT["dependencies"])
    return [f"{bound[1]}=={bound[2]}" for bound in bounds if bound]


def passes(installation, examples):
    if missing := installation.missing_files():
        print(f"  Not installed: {', '.join(missing)}")
    faults = []
    for example in examples or installation.examples():
        started = time.monotonic()
        faults.append(fault := installation.fault_in(example))
        outcome = f"FAILED\n{fault}" if fault else "ran, with its report"
        print(f"  {example:<26}{time.monotonic() - started:5.0f} s  {outcome}", flush=True)
    return bool(faults) and not any(faults) and not missing


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", nargs="*", help="by default, all")
    parser.add_argument("--source", action="append", choices=SOURCES, required=True)
    parser.add_argument("--oldest", action="store_true", help="each dependency at its lower bound")
    asked, outcomes = parser.parse_args(), []
    pins = lower_bounds() if asked.oldest else []
    with tempfile.TemporaryDirectory() as folder:
        for source in asked.source:
            print(f"From {SOURCES[source]}, on Python {sys.version.split()[0]}", flush=True)
            try:
                outcomes.append(passes(Installation(Path(folder), source, pins), asked.examples))
            except subprocess.CalledProcessError as error:
                sys.exit(f"{error}\n{error.stderr}")
    sys.exit(None if all(outcomes) else "The installed gridrisk failed.")


if __name__ == "__main__":
    main()
