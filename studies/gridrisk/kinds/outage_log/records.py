"""Reading the files of a log into one set of records, a record for every row."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gridrisk.errors import InputError, suggest
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table.bulk import BulkTable, Cells, read_columns
from gridrisk.inputs.table.numbers import decimal_mark
from gridrisk.kinds.outage_log import columns as words
from gridrisk.kinds.outage_log.facts import Facts, Vocabulary, read_facts
from gridrisk.kinds.outage_log.ledger import Ledger, Status
from gridrisk.kinds.outage_log.options import LogFile, LogOptions
from gridrisk.kinds.outage_log.times import Times, read_times
from gridrisk_tasks.arrays import joined

_NUMBERS = (*words.SECONDS_IN, "voltage_kv", "length_km", "length_mi")
_MARK_SHOWN_BY = 20_000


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
        joined(times),
        joined(facts),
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
    return ledger, times, read_facts(table, mark, options, vocabulary, ledger)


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
