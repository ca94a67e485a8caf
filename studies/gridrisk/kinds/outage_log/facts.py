"""What a log's rows say besides their times: of which element, of what type, and why."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gridrisk.errors import listed
from gridrisk.inputs.equipment import BRANCH_KEY
from gridrisk.inputs.limits import too_many
from gridrisk.inputs.table.bulk import BulkTable, Cells
from gridrisk.inputs.table.numbers import AmbiguityError, CellError
from gridrisk.kinds.outage_log import columns as words
from gridrisk.kinds.outage_log.ledger import Ledger
from gridrisk.kinds.outage_log.options import LogOptions
from gridrisk_tasks.arrays import Columns, Flags, Floats, Ints

_NAMING = ("element", *(column.name for column in BRANCH_KEY))
_MOST_GROUPS = 10_000


@dataclass
class Vocabulary:
    """Numbers what a log's files name. Of several spellings, the first stands for all."""

    labels: list[Any] = field(default_factory=list)
    _numbers: dict[Hashable, int] = field(default_factory=dict)

    def number(self, label: Any) -> int:
        key = label.casefold() if isinstance(label, str) else label
        if key not in self._numbers:
            self._numbers[key] = len(self.labels)
            self.labels.append(label)
        return self._numbers[key]


@dataclass(frozen=True, eq=False, kw_only=True)
class Facts(Columns):
    is_scheduled: Flags
    naming: Ints
    """In the vocabulary, as are the next three: the cells that say which element it is."""
    element_type: Ints
    cause: Ints
    weather: Ints
    outage_id: Ints
    """A hash, or 0."""
    voltage_kv: Floats
    length_km: Floats


def read_facts(
    table: BulkTable, mark: str | None, options: LogOptions, vocabulary: Vocabulary, ledger: Ledger
) -> Facts:
    def values(name: str, parse: Any, otherwise: Any) -> np.ndarray:
        if name not in table.columns:
            return np.full(len(table.numbers), otherwise)
        return ledger.checked(table.columns[name].parse(parse, otherwise))

    def named(name: str) -> Ints:
        return values(name, lambda cell: vocabulary.number(words.label(cell)), 0)

    def grouped(name: str) -> Ints:
        if len(np.unique((codes := named(name))[ledger.is_used])) > _MOST_GROUPS:
            advice = f'Map {name} to a column of codes, or give columns = {{ {name} = "" }}.'
            raise too_many(table.name, f"different values of {name}", _MOST_GROUPS, advice)
        return codes

    km, miles = (
        values(name, partial(words.amount, mark=mark), np.nan)
        for name in ("length_km", "length_mi")
    )
    return Facts(
        is_scheduled=_are_scheduled(table, options, ledger),
        naming=_namings([named(name) for name in _NAMING], vocabulary),
        element_type=named("element_type"),
        cause=grouped("cause"),
        weather=grouped("weather"),
        outage_id=_hashes(table.columns.get("outage_id"), len(km)),
        voltage_kv=values("voltage_kv", partial(words.voltage_kv, mark=mark), np.nan),
        length_km=np.where(np.isnan(km), miles * words.KM_PER_MILE, km),
    )


def _namings(parts: list[Ints], vocabulary: Vocabulary) -> Ints:
    combined = np.zeros(len(parts[0]), dtype=np.int64)
    for part in parts:
        combined = pd.factorize(combined * len(vocabulary.labels) + part)[0]
    firsts = np.unique(combined, return_index=True)[1]
    namings = [tuple(vocabulary.labels[part[row]] for part in parts) for row in firsts]
    return np.array([vocabulary.number(naming) for naming in namings], dtype=np.int64)[combined]


def _hashes(cells: Cells | None, rows: int) -> Ints:
    if cells is None:
        return np.zeros(rows, dtype=np.int64)
    texts = np.array([text.removesuffix(".0") for text in cells.texts], dtype=object)
    hashes = pd.util.hash_array(texts, categorize=False).view(np.int64)
    return np.where(texts == "", 0, hashes)[cells.codes]


def _are_scheduled(table: BulkTable, options: LogOptions, ledger: Ledger) -> Flags:
    if (cells := table.columns.get("outage_type")) is None:
        ledger.findings.notice(
            f"{table.name} has no column outage_type, so all its outages are taken as forced."
        )
        return np.zeros(len(table.numbers), dtype=bool)
    known = words.outage_types(options.forced, options.scheduled)
    used = (cells.texts[code] for code in np.unique(cells.codes[ledger.is_used]))
    strange = listed((text for text in used if text and words.folded(text) not in known), most=8)

    def is_scheduled(cell: str) -> bool:
        if words.folded(cell) in known:
            return known[words.folded(cell)]
        if not cell:
            raise CellError(
                'but must tell forced from scheduled. To take it as forced, give forced = [""].'
            )
        raise AmbiguityError(
            f"which may be forced or scheduled. List each of these under forced or scheduled, or "
            f"drop it: {strange}. If the column means something else, give "
            'columns = { outage_type = "" }.'
        )

    return ledger.checked(cells.parse(is_scheduled, False))
