"""pandapower's lines, transformers, impedances, switches and DC lines."""

import cmath
import math
from collections.abc import Callable

from gridrisk.inputs.builder import ElementError, NetworkBuilder, Section
from gridrisk.inputs.pandapower.tables import Element
from gridrisk.inputs.pandapower.transformers import SIDES, three_windings, two_windings

_MOST_PARALLEL = 100
_SWITCH_ANGLE = math.atan2(1, 2)
"""pandapower gives a switch twice as much resistance as reactance."""


class BranchReader:
    def __init__(self, frequency_hz: float) -> None:
        self._frequency_hz = frequency_hz
        self._open: set[tuple[str, int, int]] = set()
        """The sort of element, its index, and the bus at which a switch parts it."""

    def by_table(self) -> dict[str, Callable[[NetworkBuilder, Element], None]]:
        """In the order of reading."""
        return {
            "switch": self._switch,
            "line": self._line,
            "trafo": self._trafo,
            "trafo3w": self._trafo3w,
            "impedance": _impedance,
            "dcline": _dc_line,
        }

    def _switch(self, builder: NetworkBuilder, switch: Element) -> None:
        bus, other, sort = switch.whole("bus"), switch.whole("element"), switch.text("et")
        if sort not in ("b", "l", "t", "t3"):
            raise switch.refusal("et", "but must be b, l, t or t3.")
        if sort == "b":
            kv = builder.bus(bus)["base_kv"]
            size_pu = switch.number("z_ohm", 0) * builder.base_mva / kv**2
            section = Section(
                impedance_pu=cmath.rect(size_pu, _SWITCH_ANGLE),
                ratings_mva=[math.sqrt(3) * kv * switch.number("in_ka", 0)],
                in_service=switch.flag("closed", True),
            )
            builder.add_branch(bus, other, f"S{switch.whole('index')}", section)
            builder.note("switch {} is a branch, and fails as a line.", switch.text("index"))
        elif not switch.flag("closed", True):
            self._open.add((sort, other, bus))

    def _line(self, builder: NetworkBuilder, line: Element) -> None:
        ends, km = (line.whole("from_bus"), line.whole("to_bus")), line.number("length_km")
        kv = builder.bus(ends[0])["base_kv"]
        base_ohm = kv**2 / builder.base_mva
        series_ohm = complex(line.number("r_ohm_per_km"), line.number("x_ohm_per_km")) * km
        farads = line.number("c_nf_per_km", 0) * 1e-9 * km
        leakage_pu = line.number("g_us_per_km", 0) * 1e-6 * km * base_ohm
        section = Section(
            impedance_pu=series_ohm / base_ohm,
            charging_pu=2 * math.pi * self._frequency_hz * farads * base_ohm,
            from_shunt_pu=leakage_pu / 2,
            to_shunt_pu=leakage_pu / 2,
            ratings_mva=[math.sqrt(3) * kv * line.number("max_i_ka", 0) * line.positive("df", 1)],
            in_service=line.in_service,
        )
        self._add(builder, line, "l", ends, section)

    def _trafo(self, builder: NetworkBuilder, trafo: Element) -> None:
        ends = (trafo.whole("hv_bus"), trafo.whole("lv_bus"))
        self._add(builder, trafo, "t", ends, two_windings(builder, trafo))

    def _trafo3w(self, builder: NetworkBuilder, trafo: Element) -> None:
        buses = [trafo.whole(f"{side}_bus") for side in SIDES]
        windings = dict(zip(buses, three_windings(builder, trafo), strict=True))
        for bus, section in windings.items():
            section.in_service &= ("t3", trafo.whole("index"), bus) not in self._open
        builder.add_star(buses, None, windings)

    def _add(
        self, builder: NetworkBuilder, row: Element, sort: str, ends: tuple[int, int], own: Section
    ) -> None:
        """Each of `parallel` is a circuit that fails by itself."""
        if not 1 <= (circuits := row.whole("parallel", 1)) <= _MOST_PARALLEL:
            raise row.refusal("parallel", f"but must be from 1 to {_MOST_PARALLEL}.")
        is_open = [(sort, row.whole("index"), bus) in self._open for bus in ends]
        if own.in_service and sum(is_open) == 1:
            stub_mva = _stub_pu(own, is_open[1]) * circuits * builder.base_mva
            builder.add_shunt(ends[is_open[0]], stub_mva.real, stub_mva.imag)
        own.in_service &= not any(is_open)
        for _ in range(circuits):
            builder.add_branch(*ends, None, own)


def _stub_pu(own: Section, is_fed_at_start: bool) -> complex:
    """The admittance of a branch that is open at its other end."""
    start = own.from_shunt_pu * own.tap**2 + 0.5j * own.charging_pu
    end = own.to_shunt_pu + 0.5j * own.charging_pu
    near, far = (start, end) if is_fed_at_start else (end, start)
    return (near + far / (1 + far * own.impedance_pu)) / (own.tap**2 if is_fed_at_start else 1)


def _impedance(builder: NetworkBuilder, row: Element) -> None:
    def pair(real: str, imaginary: str) -> complex:
        return complex(row.number(f"{real}_pu", 0), row.number(f"{imaginary}_pu", 0))

    if not cmath.isclose(pair("rft", "xft"), pair("rtf", "xtf")):
        raise ElementError("it differs in its two directions, as no branch can. Make them equal.")
    scale = builder.base_mva / row.positive("sn_mva")
    section = Section(
        impedance_pu=pair("rft", "xft") * scale,
        from_shunt_pu=pair("gf", "bf") / scale,
        to_shunt_pu=pair("gt", "bt") / scale,
        ratings_mva=[0],
        in_service=row.in_service,
    )
    builder.add_branch(row.whole("from_bus"), row.whole("to_bus"), None, section)


def _dc_line(builder: NetworkBuilder, line: Element) -> None:
    start, end = ("from", "to") if line.number("p_mw") >= 0 else ("to", "from")
    builder.add_link(
        line.whole(f"{start}_bus"),
        line.whole(f"{end}_bus"),
        abs(line.number("p_mw")),
        in_service=line.in_service,
        fixed_loss_mw=line.number("loss_mw", 0),
        loss_share=line.number("loss_percent", 0) / 100,
        from_voltage_pu=line.positive(f"vm_{start}_pu"),
        to_voltage_pu=line.positive(f"vm_{end}_pu"),
    )
