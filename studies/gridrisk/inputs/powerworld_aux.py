"""The fields of a PowerWorld auxiliary file that powerio passes over in silence."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from gridrisk.errors import InputError
from gridrisk.inputs.builder import ElementError, NetworkBuilder

_TOKEN = re.compile(r'(?:"[^"\n]*")+|//[^\n]*|<SUBDATA|</SUBDATA>|[][(){}]|[^][\s,(){}"]+', re.I)
_SHUNTS = (
    *("busg:1", "busb:1", "nomg", "nomb", "lineg", "lineg:1", "g", "gxfbase"),
    *("xfrmermagnetizingg", "xfrmermagnetizingb", "gmagxfbase", "bmagxfbase"),
    *("xfrmermagnetizingg:1", "xfrmermagnetizingb:1"),
)
_FIXED_TAPS = ("xffixedtap", "xffixedtap:1", "tapfixedfrom", "tapfixedto")
_ENDS = (
    (("busnum", "busnumfrom"), ("xfnominalkv", "xfnomkvbasefrom")),
    (("busnum:1", "busnumto"), ("xfnominalkv:1", "xfnomkvbaseto")),
)
_SETTINGS = "sim_solution_options_value"
_SORTS = ("bus", "gen", "load", "branch", "transformer", _SETTINGS)
_SAME_KV = 1e-4


class AuxTables:
    def __init__(self, text: str, builder: NetworkBuilder) -> None:
        self._builder = builder
        self._rows: dict[str, list[tuple[int, dict[str, str]]]] = defaultdict(list)
        heading: list[str] = []
        values: list[tuple[int, str]] | None = None
        for line, token in _tokens(text):
            if token == "{":
                values = []
            elif token == "}":
                self._add_rows(heading, values or [])
                heading, values = [], None
            elif values is not None:
                values.append((line, token.replace('"', "").strip()))
            elif token not in "[]()":
                heading.append(token.lower())
            elif token == "]":
                heading.append(token)

    def _add_rows(self, heading: list[str], values: list[tuple[int, str]]) -> None:
        """A heading is `DATA (Bus, [fields])`, or `Bus (fields)`."""
        if "]" in heading:
            heading = heading[1 : heading.index("]")]
        # A section may have a name, which stands before the sort of object.
        at = next((at for at, word in enumerate(heading[:2]) if word in _SORTS), None)
        if at is None or not (fields := heading[at + 1 :]):
            return
        for start in range(0, len(values), len(fields)):
            cells = (cell for _, cell in values[start : start + len(fields)])
            row = dict(zip(fields, cells, strict=False))
            self._rows[heading[at]].append((values[start][0], row))

    def base_mva(self) -> float | None:
        """None if the solution options do not give it."""
        for line, row in self._rows[_SETTINGS]:
            if row.get("variablename", row.get("option", "")).lower() == "mvabase":
                if not (base_mva := _number(row, "valuefield", "value") or 0) > 0:
                    place = f"{self._builder.file}, line {line}"
                    raise InputError(f"{place}: MVABase must be a number above 0, such as 100.")
                return base_mva
        return None

    def unit_ids(self) -> dict[int, list[str]]:
        """By bus, in the file's order."""
        ids: dict[int, dict[str, None]] = defaultdict(dict)
        for _, row in self._rows["gen"]:
            if row.get("busnum", "").isdecimal() and (id_ := row.get("genid") or row.get("id")):
                ids[int(row["busnum"][:18])][id_] = None
        return {bus: list(own) for bus, own in ids.items()}

    def refuse_what_is_misread(self, base_kv: Mapping[float, float]) -> None:
        builder = self._builder
        for line, row in self._rows["load"]:
            is_on = row.get("diststatus", "").lower() != "open"
            if is_on and _number(row, "distmwinput", "distmw"):
                builder.note("the distributed generation on line {} is left out.", line)
        for line, row in (*self._rows["bus"], *self._rows["branch"], *self._rows["transformer"]):
            if any(_number(row, field) for field in _SHUNTS):
                builder.note("the shunt admittance on line {} is left out.", line)
            with builder.at(f"line {line}"):
                if self._has_own_base(row, base_kv):
                    raise ElementError(
                        "this transformer has fixed taps, or a base of its own, which cannot be "
                        "read from this format. Save the case as a PSS/E RAW file."
                    )

    def _has_own_base(self, row: dict[str, str], base_kv: Mapping[float, float]) -> bool:
        if row.get("branchdevicetype", "Transformer") != "Transformer":
            return False
        own_mva = None if row.get("linex") or row.get("x") else _number(row, "xfmvabase")
        ratios = [_number(row, field) for field in _FIXED_TAPS]
        ratios.append(own_mva and own_mva / self._builder.base_mva)
        for bus_fields, kv_fields in _ENDS:
            kv, bus_kv = _number(row, *kv_fields), base_kv.get(_number(row, *bus_fields) or 0)
            ratios.append(kv and bus_kv and kv / float(bus_kv))
        return any(ratio and abs(ratio - 1) > _SAME_KV for ratio in ratios)


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    is_subdata = False
    for number, line in enumerate(text.split("\n"), start=1):
        for token in _TOKEN.findall(line):
            if token.upper() in ("<SUBDATA", "</SUBDATA>"):
                is_subdata = token[1] != "/"
            elif not is_subdata and not token.startswith("//"):
                yield number, token


def _number(row: dict[str, str], *fields: str) -> float | None:
    """Of the first of `fields` that holds one."""
    for field in filter(row.__contains__, fields):
        try:
            return float(row[field])
        except ValueError:
            continue
    return None
