"""The branches and voltages to monitor, from a .mon file."""

from collections import defaultdict

import numpy as np

from gridrisk.errors import listed
from gridrisk.inputs.equipment import NoMatchError
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.psse_lists.named import BRANCH, branch_rows, listed_rows
from gridrisk.inputs.psse_lists.statements import Statement, Statements, grammar, unquoted
from gridrisk.inputs.psse_lists.subsystems import load_subsystems
from gridrisk.inputs.reading import Reading
from gridrisk_tasks.arrays import Flags

_BLOCK = grammar("(?:MONITOR )?(?:BRANCHES|LINES)")
_ONE = grammar(f"MONITOR (?:BRANCH|LINE) {BRANCH}")
_ALL = grammar("MONITOR ALL (?:BRANCHES|LINES)")
_SET = grammar(
    "MONITOR (BRANCHES|LINES|TIES) (?:IN|FROM) (SUBSYSTEM|SYSTEM|AREA|ZONE|OWNER|KV) <word>"
)
_VOLTAGES = grammar(
    r"MONITOR VOLTAGE (?:RANGE|LIMIT) (ALL|SUBSYSTEM|SYSTEM|BUS|AREA|ZONE|OWNER|KV) <word>"
    "(?: KV <number>)? <number> <number>(?: <number> <number>)?"
)
_INTERFACE = grammar("(?:MONITOR )?INTERFACE <word>.*")
_DEVIATION = grammar("MONITOR VOLTAGE DEVIATION .*")


class Monitored:
    """By branch and bus of the whole network."""

    def __init__(self, file: str, grid: Grid, reading: Reading) -> None:
        self._equipment, network = grid.equipment, grid.equipment.network
        self._subsystems = load_subsystems(grid, reading)
        self._statements = statements = Statements(file, reading)
        self._left_out: dict[str, list[object]] = defaultdict(list)
        self.has_branch = np.zeros(len(network.branches), dtype=np.bool_)
        self.voltage_bands_pu = np.full((2, 2, len(network.buses)), np.nan)
        """Intact and after an outage; lowest and highest; by bus. NaN where there is none."""
        for statement in statements.whole_file():
            with statements.at(statement):
                self._follow(statement)
        self.has_branch = np.isin(network.fails_as, network.fails_as[self.has_branch])
        for sentence, items in self._left_out.items():
            reading.findings.notice(f"{file}: {sentence.format(listed(items))}")

    def _follow(self, statement: Statement) -> None:
        text = statement.text
        if _BLOCK.fullmatch(text):
            for each in self._statements.block(statement):
                with self._statements.at(each):
                    self.has_branch[listed_rows(self._equipment, each)] = True
        elif parts := _ONE.fullmatch(text):
            self.has_branch[branch_rows(self._equipment, *parts.groups())] = True
        elif _ALL.fullmatch(text):
            self.has_branch[:] = True
        elif parts := _SET.fullmatch(text):
            inside = self._buses(parts[2], parts[3])
            self.has_branch |= self._subsystems.branches(inside, parts[1].upper() == "TIES")
        elif parts := _VOLTAGES.fullmatch(text):
            self._limit_voltages(*parts.groups())
        elif parts := _INTERFACE.fullmatch(text):
            self._statements.skip(statement)
            self._left_out["the flow across interface {} is not monitored."] += [unquoted(parts[1])]
        elif _DEVIATION.fullmatch(text):
            self._left_out["the voltage deviation of line {} is not monitored."] += [statement.line]
        else:
            raise statement.unreadable("MONITOR BRANCHES IN SUBSYSTEM 'NORTH'")

    def _buses(self, keyword: str, value: str) -> Flags:
        if keyword.upper() == "ALL":
            return np.ones(self.voltage_bands_pu.shape[-1], dtype=np.bool_)
        if keyword.upper().endswith("SYSTEM"):
            return self._subsystems.buses(unquoted(value))
        if not (buses := self._subsystems.select(iter([value]), keyword.upper())[1]).any():
            raise NoMatchError(f"{keyword} {value} has no bus in {self._equipment.file}. Check it.")
        return buses

    def _limit_voltages(self, keyword: str, value: str, kv: str | None, *limits: str) -> None:
        """A second band is for the intact network. Where bands overlap, all of them hold."""
        buses = self._buses(keyword, value)
        if kv:
            buses = buses & self._buses("KV", kv)
        after = [float(each) for each in limits[:2]]
        intact = [float(each) for each in limits[2:]] if limits[2] else after
        for band, (low, high) in zip(self.voltage_bands_pu, (intact, after), strict=True):
            if not low < high <= 2:
                raise NoMatchError("a range of voltage is in per unit, with the lower end first.")
            band[:, buses] = np.fmax(band[0, buses], low), np.fmin(band[1, buses], high)


def load_monitored(file: str, grid: Grid, reading: Reading) -> Monitored | None:
    with reading.findings.collecting():
        return Monitored(file, grid, reading)
    return None
