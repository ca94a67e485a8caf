"""A document as one HTML page, with its plots, style and script inside it."""

import base64
import hashlib
import math
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined

from gridrisk.queries.figures import STDERR
from gridrisk.report.content import Column, Table
from gridrisk.report.document import Document
from gridrisk.report.drawing import as_svg
from gridrisk.report.summary import figure, with_error


def page(document: Document) -> str:
    report, script = document.report, _template("sort.js")
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(_template("page.html")).render(
        attrs=document.result.attrs,
        report=report,
        plots=[(plot, as_svg(plot)) for plot in report.plots],
        tables=[_shown(table) for table in report.tables if len(table.rows)],
        options=document.options,
        provenance=document.provenance,
        style=_template("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _template(name: str) -> str:
    return (files(__package__) / "templates" / name).read_text(encoding="utf-8")


def _shown(table: Table) -> dict[str, Any]:
    rows = table.rows.head(table.most_shown)
    return {
        "table": table,
        "is_number": [rows[name].dtype.kind in "fiu" for name in table.columns],
        "rows": [
            [_cell(row[name], row.get(name + STDERR), each) for name, each in table.columns.items()]
            for row in rows.to_dict("records")
        ],
    }


def _cell(value: Any, error: float | None, column: Column) -> tuple[str, str | None]:
    """Its text, and the number that it sorts by."""
    if isinstance(value, bool):
        return "yes" if value else "no", None
    if not isinstance(value, int | float):
        return str(value), None
    if math.isnan(value):
        return "\u2013", ""
    if math.isinf(value):
        return ("\u221e", "Infinity") if value > 0 else ("-\u221e", "-Infinity")
    if error is not None and math.isnan(error):
        return f"{figure(value)} \u00b1 ?", repr(value)
    if 0.999 < value < 1 and not error:
        return f"{value:.6f}", repr(value)  # A probability must not read as a certainty.
    if value == int(value) and not (error or 0) > 0:
        # Bus numbers have no unit, and no separator.
        return f"{value:.0f}" if column.units == "1" else f"{value:,.0f}", repr(value)
    if column.units == "pu":
        return f"{value:.3f}", repr(value)
    if column.units == "%" and value >= 10 and not (error or 0) > 0:
        return f"{value:,.1f}", repr(value)  # A loading of 100.4 must not read as 100.
    return with_error(value, error), repr(value)
