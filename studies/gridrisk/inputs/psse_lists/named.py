"""The branches that a statement names by their buses."""

from gridrisk.inputs.equipment import Equipment
from gridrisk.inputs.psse_lists.statements import Statement, grammar, unquoted

BRANCH = "FROM <bus> TO <bus>(?: TO <bus>)?<circuit>"
_LISTED = grammar(f"(?:(?:BRANCH|LINE) )?{BRANCH.replace('FROM ', '(?:FROM )?')}")
_BARE = grammar(r"<bus> <bus>(?: (\d{3,18}|\d+(?= )))?(?: <word>)?")


def branch_rows(equipment: Equipment, *parts: str | None) -> list[int]:
    """From what `BRANCH` matched. No circuit means circuit 1. A sectioned line has several rows."""
    start, end, third, circuit = parts
    from_bus, to_bus, circuit = int(start or 0), int(end or 0), unquoted(circuit, "1")
    for label in (f"{from_bus}-{to_bus}:{circuit}", f"{to_bus}-{from_bus}:{circuit}"):
        if sections := equipment.network.sectioned_lines.get(label):
            return [equipment.branch_named(each) for each in sections]
    return [equipment.branch(from_bus, to_bus, circuit, int(third) if third else None)]


def listed_rows(equipment: Equipment, statement: Statement) -> list[int]:
    """From a line of a block of branches, such as `15 21 2` or `15 TO 21 CKT 2`."""
    if not (parts := _BARE.fullmatch(statement.text) or _LISTED.fullmatch(statement.text)):
        raise statement.unreadable("15 21 1")
    return branch_rows(equipment, *parts.groups())
