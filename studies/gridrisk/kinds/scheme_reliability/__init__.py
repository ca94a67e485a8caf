"""The scheme-reliability kind: fault trees and Markov models at constant rates, exactly."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    """`KIND` is imported when asked for, since other kinds need no more than the options."""
    if name == "KIND":
        return import_module(f"{__name__}.kind").KIND
    raise AttributeError(name)
