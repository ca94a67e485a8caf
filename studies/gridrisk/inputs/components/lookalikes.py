"""Names in a table that are one name typed in two ways, and would silently split its rows."""

import unicodedata
from collections.abc import Iterable

from gridrisk.errors import Findings


def refuse_lookalikes(names: Iterable[tuple[str, str]], findings: Findings) -> None:
    """Each name comes with its place."""
    seen: dict[str, tuple[str, str]] = {}
    for name, place in names:
        plain = unicodedata.normalize("NFKC", name).casefold().strip(" .,;:")
        other, other_place = seen.setdefault(plain, (name, place))
        if other != name:
            findings.problem(
                place,
                f"{name} looks like {other} ({other_place}). Write them alike, or rename one.",
            )
