"""Transformers, from each of PSS/E's codes to per unit on the system's bases.

Each winding is an ideal transformer at its bus, and the impedances lie between those. The nominal
voltage NOMV counts only for a ratio with CW 3, and for the magnetising data with CM 2.
The magnetising admittance is at the bus of winding 1.
"""

import math
from collections.abc import Mapping, Sequence
from operator import mul

import numpy as np

from gridrisk.inputs.builder import NetworkBuilder, Section, star_impedances
from gridrisk.inputs.psse.records import Record

Correction = tuple[list[float], list[complex]]
"""Ratios or angles, and the factor on the impedance at each."""

_PAIRS = ("1-2", "2-3", "3-1")
_WINDINGS_OUT = {0: (0, 1, 2), 1: (), 2: (1,), 3: (2,), 4: (0,)}
_WATTS_IN_A_MW = 1e6
_HIGHEST_RATIO = 2


def read_correction(records: Sequence[Record], version: int) -> Correction:
    """From version 34 the factors are complex. A factor of 0 ends the table."""
    values = [each.number(at, 0) for each in records for at in range(len(each.fields))][1:]
    width, points, factors = 3 if version >= 34 else 2, [], []
    for at in range(0, len(values) - width + 1, width):
        if not (factor := complex(*values[at + 1 : at + width])):
            break
        points.append(values[at])
        factors.append(factor)
    if not points or points != sorted(points):
        raise records[0].error("this table needs points, in rising order of ratio or angle.")
    return points, factors


class Transformers:
    def __init__(self, builder: NetworkBuilder, corrections: Mapping[int, Correction]) -> None:
        self._builder, self._corrections = builder, corrections

    def add(self, head: Record, measured: Record, *windings: Record) -> None:
        if len(windings) == 2:
            self._add_two_windings(head, measured, *windings)
        else:
            self._add_three_windings(head, measured, windings)

    def _add_two_windings(self, head: Record, measured: Record, one: Record, two: Record) -> None:
        start, end = head.bus("I"), head.bus("J")
        ratio, far_ratio = self._ratio(head, one, start), self._ratio(head, two, end)
        impedance_pu = self._impedance_pu(head, measured, "1-2") * self._factor(one, ratio)
        section = self._section(one, impedance_pu * far_ratio**2, ratio / far_ratio)
        section.in_service = head.is_on("STAT")
        section.from_shunt_pu = self._magnetising_pu(head, measured, one)
        self._builder.add_branch(start, end, head.text("CKT", "1"), section)

    def _add_three_windings(
        self, head: Record, measured: Record, windings: Sequence[Record]
    ) -> None:
        builder, buses = self._builder, [head.bus(name) for name in "IJK"]
        out = _WINDINGS_OUT[head.code("STAT", _WINDINGS_OUT)]
        absent = [at for at in out if buses[at] not in builder.buses]
        ratios = [
            1 if at in absent else self._ratio(head, windings[at], buses[at]) for at in range(3)
        ]
        factors = [*map(self._factor, windings, ratios)]
        between = [self._impedance_pu(head, measured, pair) for pair in _PAIRS]
        if head.code("ZCOD", (0, 1), 0):
            impedances_pu = star_impedances([*map(mul, between, factors)])
        else:
            impedances_pu = [*map(mul, star_impedances(between), factors)]
        sections = {}
        for at, bus in enumerate(buses):
            if at in absent:
                builder.note("an open winding is left out, since there is no bus {}.", bus)
                continue
            sections[bus] = self._section(windings[at], impedances_pu[at], ratios[at])
            sections[bus].in_service = at not in out
        if buses[0] in sections:
            sections[buses[0]].from_shunt_pu = self._magnetising_pu(head, measured, windings[0])
        voltage_pu, angle_deg = measured.number("VMSTAR", 1), measured.number("ANSTAR", 0)
        circuit = head.text("CKT", "1")
        builder.add_star(buses, circuit, sections, voltage_pu=voltage_pu, angle_deg=angle_deg)

    def _section(self, winding: Record, impedance_pu: complex, ratio: float) -> Section:
        if winding.whole("COD", 0) > 0:
            self._builder.note("taps and phase shifts that adjust themselves stay as filed.")
        return Section(
            impedance_pu=impedance_pu,
            ratings_mva=[winding.number(f"RATE{name}", 0) for name in self._builder.rating_names],
            in_service=True,
            is_transformer=True,
            tap=ratio,
            shift_deg=winding.number("ANG", 0),
        )

    def _ratio(self, head: Record, winding: Record, bus: int) -> float:
        """In per unit of the bus's base voltage."""
        code, base_kv = head.code("CW", (1, 2, 3)), self._builder.bus(bus)["base_kv"]
        if code == 1 or (code == 3 and not winding.number("NOMV", 0)):
            return winding.positive("WINDV", 1)
        if base_kv <= 0:
            raise head.refusal("CW", f"which needs the base voltage of bus {bus}. Give its BASKV.")
        if code == 2:
            return winding.positive("WINDV", base_kv) / base_kv
        return winding.positive("WINDV", 1) * winding.positive("NOMV") / base_kv

    def _impedance_pu(self, head: Record, measured: Record, pair: str) -> complex:
        resistance, reactance = measured.number(f"R{pair}", 0), measured.number(f"X{pair}")
        if (code := head.code("CZ", (1, 2, 3))) == 1:
            return complex(resistance, reactance)
        own_mva = measured.positive(f"SBASE{pair}", self._builder.base_mva)
        if code == 3:
            resistance /= _WATTS_IN_A_MW * own_mva
            if abs(reactance) < abs(resistance):
                raise measured.refusal(f"X{pair}", "less than its load loss implies. Check CZ.")
            reactance = math.copysign(math.sqrt(reactance**2 - resistance**2), reactance)
        return complex(resistance, reactance) * self._builder.base_mva / own_mva

    def _magnetising_pu(self, head: Record, measured: Record, first: Record) -> complex:
        given, base_mva = head.pair("MAG1", "MAG2"), self._builder.base_mva
        if head.code("CM", (1, 2)) == 1 or not given:
            return given
        loss_pu = given.real / _WATTS_IN_A_MW / base_mva
        current_pu = given.imag * measured.positive("SBASE1-2", base_mva) / base_mva
        base_kv, nominal_kv = self._builder.bus(head.bus("I"))["base_kv"], first.number("NOMV", 0)
        scale = (base_kv / nominal_kv) ** 2 if base_kv and nominal_kv else 1
        return scale * complex(loss_pu, -math.sqrt(max(current_pu**2 - loss_pu**2, 0)))

    def _factor(self, winding: Record, ratio: float) -> complex:
        if not (table := winding.whole("TAB", 0)):
            return 1
        if table not in self._corrections:
            raise winding.refusal("TAB", "but there is no such impedance correction table.")
        points, factors = self._corrections[table]
        is_by_angle = points[0] <= 0 or points[-1] > _HIGHEST_RATIO
        return complex(
            np.interp(winding.number("ANG", 0) if is_by_angle else ratio, points, factors)
        )
