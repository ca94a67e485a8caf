"""Reading a study's [sweep] table."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from gridrisk.inputs.reading import Reading
from gridrisk.inputs.study_file import StudyFile, dotted

VARIANT = "variant"
MOST_POINTS = 1000
_FIXED_KEYS = ("kind", "sweep")


@dataclass(frozen=True)
class Axis:
    key: str
    """The dotted key that it varies, or `variant`."""
    labels: list[Any]


def read_sweep(reading: Reading) -> tuple[list[Axis], list[StudyFile]]:
    """The axes, and the study at each point, with the last axis varying fastest."""
    study, sweep = reading.study, reading.study.data.get("sweep", {})
    if not isinstance(sweep, dict):
        reading.refuse_option("sweep", "must be a table. Write [sweep] with its keys below.")
        sweep = {}
    settings: dict[str, list[dict[str, Any]]] = {}
    axes = []
    if variants := _variants(sweep.get("variants", {}), reading):
        axes.append(Axis(VARIANT, list(variants)))
        settings[VARIANT] = list(variants.values())
    for key, values in dotted({k: v for k, v in sweep.items() if k != "variants"}).items():
        if _is_sound(key, values, reading):
            axes.append(Axis(key, _labels(values)))
            settings[key] = [{key: value} for value in values]
    _check_keys(settings, reading)
    if (points := math.prod(len(axis.labels) for axis in axes)) > MOST_POINTS:
        reading.refuse_option("sweep", f"has {points:,} points, and the limit is {MOST_POINTS:,}.")
    reading.findings.stop_at_problems()
    return axes, [
        study.at_point({key: value for each in chosen for key, value in each.items()})
        for chosen in itertools.product(*settings.values())
    ]


def point_names(axes: Sequence[Axis]) -> Iterator[str]:
    """Such as `new line, rating_scale=0.8`. With no axes there is one point, with no name."""
    for labels in itertools.product(*(axis.labels for axis in axes)):
        yield ", ".join(
            str(label) if axis.key == VARIANT else f"{axis.key.rpartition('.')[2]}={label}"
            for axis, label in zip(axes, labels, strict=True)
        )


def _variants(table: Any, reading: Reading) -> dict[str, dict[str, Any]]:
    if isinstance(table, dict) and all(isinstance(each, dict) for each in table.values()):
        for name, changes in table.items():
            for key in _emptied(changes, reading.study.data):
                reading.refuse_option(
                    f"sweep.variants.{name}.{key}",
                    "is empty, but a variant's table only adds to the study's. Move what "
                    "differs from the study into the variants that have it.",
                )
        return {name: dotted(changes) for name, changes in table.items()}
    advice = 'Write each as [sweep.variants."its name"], with its changes below.'
    reading.refuse_option("sweep.variants", f"must hold tables. {advice}")
    return {}


def _emptied(changes: Mapping[str, Any], study: Mapping[str, Any]) -> Iterator[str]:
    """The keys of empty tables, which look as if they cleared the study's."""
    for key, change in changes.items():
        if isinstance(change, dict) and isinstance(own := study.get(key), dict) and own:
            yield from [f"{key}.{inner}" for inner in _emptied(change, own)] if change else [key]


def _is_sound(key: str, values: Any, reading: Reading) -> bool:
    if not isinstance(values, list) or not values:
        reading.refuse_option(f"sweep.{key}", "must be a list of the values to try, as in [1, 2].")
        return False
    if len(set(_labels(values))) < len(values):
        reading.refuse_option(f"sweep.{key}", "repeats a value. List each once.")
    return True


def _labels(values: list[Any]) -> list[Any]:
    if all(type(value) in (int, float) for value in values):
        return values
    return [
        str(value) if isinstance(value, str | date) else json.dumps(value, default=str)
        for value in values
    ]


def _check_keys(settings: Mapping[str, list[dict[str, Any]]], reading: Reading) -> None:
    """One setting must not silently undo another."""
    keys = {axis: {key for each in chosen for key in each} for axis, chosen in settings.items()}
    for axis, own in keys.items():
        others = {key for other, theirs in keys.items() if other != axis for key in theirs}
        for key in sorted(own):
            if key.partition(".")[0] in _FIXED_KEYS:
                reading.refuse_option("sweep", f"cannot vary {key}. Write separate studies.")
            elif any(_covers(other, key) or _covers(key, other) for other in others):
                reading.refuse_option("sweep", f"sets {key} in a variant and as an axis. Keep one.")
            elif any(_covers(key, setting) for setting in reading.study.overridden):
                reading.refuse_option(key, f"is also varied by the sweep. Set sweep.{key} instead.")


def _covers(outer: str, key: str) -> bool:
    return f"{key}.".startswith(f"{outer}.")
