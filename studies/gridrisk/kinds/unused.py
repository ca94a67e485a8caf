"""Telling the user of options that the rest of the study leaves without effect."""

from collections.abc import Iterable

from gridrisk.errors import listed
from gridrisk.inputs.reading import Reading
from gridrisk.options import Options


def note_unused(options: Options, reason: str, keys: Iterable[str], reading: Reading) -> None:
    """Of those `keys` that differ from their defaults."""
    defaults = type(options).model_construct()
    if given := [key for key in keys if getattr(options, key) != getattr(defaults, key)]:
        reading.findings.notice(f"Not used with {reason}: {listed(given)}.")
