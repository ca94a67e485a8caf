"""The user's comparisons in pairs, as matrices."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from gridrisk.errors import listed, suggest
from gridrisk.inputs.reading import Reading
from gridrisk.kinds.expansion.options import Comparisons, HierarchyOptions
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.expansion.ranking import priorities

CRITERIA = {"cost": "total_cost", "eue": "eue", "complexity": "complexity"}
"""Each with its variable."""
_KEY = "expansion.hierarchy"
_CONSISTENT = 0.1


@dataclass(frozen=True, eq=False)
class Judgments:
    names: list[str]
    matrix: Floats

    def among(self, names: list[str]) -> Floats:
        rows = [self.names.index(name) for name in names]
        return self.matrix[np.ix_(rows, rows)]


def load_judgments(
    options: HierarchyOptions, plans: Collection[str], reading: Reading
) -> dict[str, Judgments]:
    """Under `criteria`, and under each criterion by which `plans` were compared."""
    found = {}
    for key, given in options:
        if given and (
            own := _matrix(key, given, CRITERIA if key == "criteria" else plans, reading)
        ):
            found[key] = own
    weighed = {name for first, others in options.criteria.items() for name in (first, *others)}
    for key in (key for key in CRITERIA if getattr(options, key) and key not in weighed):
        reading.refuse_option(
            f"{_KEY}.{key}", f"would count for nothing. Compare {key} in {_KEY}.criteria."
        )
    judged = [key for key in found if key in CRITERIA]
    for key in judged[1:]:
        if odd := set(found[key].names) ^ set(found[judged[0]].names):
            reading.refuse_option(
                f"{_KEY}.{key}",
                f"and {judged[0]} must compare the same plans, but only one has "
                f"{listed(sorted(odd))}.",
            )
    return found


def _matrix(
    key: str, given: Comparisons, known: Collection[str], reading: Reading
) -> Judgments | None:
    key, problems = f"{_KEY}.{key}", len(reading.findings.problems)
    pairs = {(a, b): times for a, others in given.items() for b, times in others.items()}
    names = list(dict.fromkeys([*given, *(b for _, b in pairs)]))
    for name in (name for name in names if name not in known):
        advice = suggest(name, known) if known else "List the plans to compare in expansion.plans."
        reading.refuse_option(key, f"names {name}, which cannot be compared there. {advice}")
    matrix = np.eye(len(names))
    for (a, b), times in pairs.items():
        if a == b:
            reading.refuse_option(f"{key}.{a}", "is compared with itself. Leave that out.")
        elif not 0.11 <= times <= 9:
            reading.refuse_option(f"{key}.{a}.{b}", f"is {times:g}, but must be from 1/9 to 9.")
        elif (b, a) not in pairs:
            row, column = names.index(a), names.index(b)
            matrix[row, column], matrix[column, row] = times, 1 / times
        elif a < b:
            reading.refuse_option(key, f"compares {a} with {b} both ways round. Keep one.")
    if len(reading.findings.problems) > problems:
        return None
    lacking = [
        f"{a} with {b}" for a, b in combinations(names, 2) if not {(a, b), (b, a)} & {*pairs}
    ]
    if lacking or len(names) < 2:
        reading.refuse_option(key, f"must also compare {listed(lacking) or 'it with another'}.")
        return None
    weights, index = priorities(matrix)
    if index > _CONSISTENT:
        i, j = divmod(int((matrix * weights / weights[:, None]).argmax()), len(names))
        reading.findings.warning(
            f"The comparisons of {key} are inconsistent: their index is {index:.3f}, and should be "
            f"under {_CONSISTENT}. Look again at {names[i]} against {names[j]}, which is "
            f"{matrix[i, j]:.3g} where all together imply {weights[i] / weights[j]:.3g}."
        )
    return Judgments(names, matrix)
