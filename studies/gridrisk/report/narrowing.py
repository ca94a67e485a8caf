"""Parting a summary's table that is too wide for a screen."""

from dataclasses import replace

from gridrisk.report.summary import SummaryTable

_WIDEST, _GAP = 100, 2


def narrowed(table: SummaryTable) -> list[SummaryTable]:
    """Its first columns, of text, are repeated in each part."""
    columns = zip(table.headers, *table.rows, strict=True)
    widths = [_GAP + max(map(len, column)) for column in columns]
    labels = list(table.text_columns)
    parts = [labels.copy()]
    for at in range(len(labels), len(widths)):
        if parts[-1] != labels and sum(widths[each] for each in (*parts[-1], at)) > _WIDEST:
            parts.append(labels.copy())
        parts[-1].append(at)
    return [
        replace(
            table,
            title=f"{table.title}, continued" if number else table.title,
            headers=[table.headers[at] for at in part],
            rows=[[row[at] for at in part] for row in table.rows],
        )
        for number, part in enumerate(parts)
    ]
