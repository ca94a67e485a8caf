"""Runs the benchmarks that docs/performance.md names, or those given, and writes them there."""

import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
_PRINTED = re.compile(r"^<!-- benchmarks\.(.+?) -->\n.*?^<!-- end -->$", re.MULTILINE | re.DOTALL)


def named_in(page):
    """Each is a module's name, with its arguments if it has any."""
    return _PRINTED.findall(page)


def with_output(page, benchmark, output):
    own = f"<!-- benchmarks.{benchmark} -->\n\n{output.strip()}\n\n<!-- end -->"
    return _PRINTED.sub(lambda found: own if found[1] == benchmark else found[0], page)


def run(benchmark):
    """What it printed, or None if it failed."""
    command, lines = [sys.executable, "-X", "utf8", "-m", *f"benchmarks.{benchmark}".split()], []
    print(f"\n# python -m benchmarks.{benchmark}", flush=True)
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        for line in process.stdout:
            print(line, end="", flush=True)
            lines.append(line)
    return None if process.returncode else "".join(lines)


def main(chosen):
    known = named_in(PAGE.read_text(encoding="utf-8"))
    if unknown := [name for name in chosen if name not in known]:
        sys.exit(f"There is no benchmark {', '.join(unknown)}. There are: {', '.join(known)}.")
    failed = []
    for benchmark in chosen or known:
        if (output := run(benchmark)) is None:
            failed.append(benchmark)
            continue
        page = with_output(PAGE.read_text(encoding="utf-8"), benchmark, output)
        PAGE.write_text(page, encoding="utf-8", newline="\n")
    if failed:
        sys.exit(f"These failed, so their figures on the page are old: {', '.join(failed)}.")


if __name__ == "__main__":
    main(sys.argv[1:])
