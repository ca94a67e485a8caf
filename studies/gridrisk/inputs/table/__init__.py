"""The one reader under every table."""

from gridrisk.inputs.table.columns import Column, Holds
from gridrisk.inputs.table.reader import Row, read_table
from gridrisk.inputs.table.sources import table_text

__all__ = ["Column", "Holds", "Row", "read_table", "table_text"]
