"""Reading the files of a log into one set of records, a record for every row."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridrisk.errors import InputError, listed, suggest
from gridrisk.inputs.equipment import BRANCH_KEY
from gridrisk.inputs.limits import too_many
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table.bulk import BulkTable, Cells, read_columns
from gridrisk.inputs.table.numbers import AmbiguityError, CellError, decimal_mark
from gridrisk.kinds.outage_log import columns as words
from gridrisk.kinds.outage_log.ledger import Ledger, Status
from gridrisk.kinds.outage_log.options import LogFile, LogOptions
from gridrisk.kinds.outage_log.times import Times, read_times
from gridrisk_tasks.arrays import Columns, Flags, Floats, Ints

_NAMING = ("element", *(column.name for column in BRANCH_KEY))
_NUMBERS = (*words.SECONDS_IN, "voltage_kv", "length_km", "length_mi")
_MARK_SHOWN_BY, _MOST_GROUPS = 20_000, 10_000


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


class Records(NamedTuple):
    ledger: Ledger
    times: Times
    facts: Facts
    labels: list[Any]


def read_log(options: LogOptions, reading: Reading) -> Records | None:
    """None if a file cannot be read at all; its problems are then among the findings."""
    vocabulary, parts, matched = Vocabulary([""], {"": 0}), [], dict[tuple[str, str, str], bool]()
    for source in options.sources():
        with reading.findings.collecting():
            parts.append(_read_file(source, options, vocabulary, matched, reading))
    if len(parts) < len(options.files):
        return None
    for key, header, value in (each for each, is_met in matched.items() if not is_met):
        reading.findings.warning(f"{key} names {header} = {value}, which no row has.")
    ledgers, times, facts = zip(*parts, strict=True)
    return Records(
        Ledger.of_all(list(ledgers)),
        reduce(Times.joined, times),
        reduce(Facts.joined, facts),
        vocabulary.labels,
    )


def _read_file(
    source: LogFile,
    options: LogOptions,
    vocabulary: Vocabulary,
    matched: dict[tuple[str, str, str], bool],
    reading: Reading,
) -> tuple[Ledger, Times, Facts]:
    asked = [header for header in (*source.keep, *source.drop) if header not in source.fill]
    table = read_columns(*words.unmapped(source, words.LOG_COLUMNS), reading, asked)
    table = _filled(table, source.fill)
    ledger = Ledger.of_file(
        table.name, table.numbers, options.bad_rows == "refuse", reading.findings
    )
    ledger.leave_out(table.is_aside, Status.COMMENT)
    ledger.fault(
        table.is_too_wide,
        Status.UNREADABLE,
        lambda _: "it has more cells than the header. Put a cell that holds a comma in quotes.",
    )
    for key, filters in (("keep", source.keep), ("drop", source.drop)):
        for header, values in filters.items():
            cells = table.asked[header]
            plain = [words.folded(text) for text in cells.texts]
            for value in values:
                matched[key, header, value] = (
                    matched.get((key, header, value)) or words.folded(value) in plain
                )
            is_named = replace(cells, texts=plain).where({*map(words.folded, values)}.__contains__)
            ledger.leave_out(is_named != (key == "keep"), Status.FILTERED)
    numbers = (
        text
        for name in _NUMBERS
        if name in table.columns
        for text in table.columns[name].texts[:_MARK_SHOWN_BY]
    )
    mark = source.decimal or decimal_mark(numbers, table.delimiter)
    times = read_times(table.columns, source, mark, ledger)
    return ledger, times, _facts(table, mark, options, vocabulary, ledger)


def _filled(table: BulkTable, fill: Mapping[str, str]) -> BulkTable:
    known = [column.name for column in words.LOG_COLUMNS]
    for name in fill:
        if name not in known:
            raise InputError(
                f"{table.name}: fill names {name}, which is no column. {suggest(name, known)}"
            )
        if name in table.columns:
            raise InputError(
                f"{table.name}: fill names {name}, which the file has. Remove it from fill."
            )
    cells = {
        name: Cells(name, [value], np.zeros_like(table.numbers)) for name, value in fill.items()
    }
    return replace(table, columns=table.columns | cells, asked=table.asked | cells)


def _facts(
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
