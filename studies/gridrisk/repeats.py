"""Shortening a list of problems in which one mistake shows in row after row."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

_PROBLEM = re.compile(r"(?P<file>.+?), (?P<noun>row|line) (?P<number>\d+): (?P<text>.+)")
_FIGURE = re.compile(r"\d[\d.,]*")
_MOST_ALIKE, _SHOWN_OF_MANY = 10, 3


def without_repeats(problems: Sequence[str]) -> list[str]:
    """Of many that differ only in their figures: the first few, then the places of all the rest."""
    alike: dict[tuple[str, ...], list[tuple[int, int]]] = defaultdict(list)
    for at, problem in enumerate(problems):
        if found := _PROBLEM.fullmatch(problem):
            sort = (found["file"], found["noun"], _FIGURE.sub("", found["text"]))
            alike[sort].append((at, int(found["number"])))
    lines = dict(enumerate(problems))
    for (_, noun, _), members in alike.items():
        if len(members) > _MOST_ALIKE:
            last_shown, rest = members[_SHOWN_OF_MANY - 1][0], members[_SHOWN_OF_MANY:]
            places = _ranges([number for _, number in rest])
            lines[last_shown] += f" There are {len(rest):,} more like this, in {noun}s {places}."
            for at, _number in rest:
                del lines[at]
    return list(lines.values())


def _ranges(numbers: Sequence[int]) -> str:
    """Such as `2-5, 9`."""
    counted_off = enumerate(sorted(set(numbers)))
    runs = ([n for _, n in run] for _, run in groupby(counted_off, lambda each: each[1] - each[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
