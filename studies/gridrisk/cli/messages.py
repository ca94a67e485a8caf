"""What commands say beside their results. It goes to standard error."""

import sys
from collections.abc import Sequence


def tell(*lines: str) -> None:
    for line in lines:
        # Messages quote users' files, which must not steer the terminal.
        print("".join(letter if letter.isprintable() else " " for letter in line), file=sys.stderr)


def tell_list(heading: str, lines: Sequence[str]) -> None:
    from gridrisk.report.terminal import bullets

    if lines:
        print(f"{heading}\n{bullets(lines)}", file=sys.stderr)


def tell_notices(notices: Sequence[str]) -> None:
    tell_list("Assumed or left out", notices)
