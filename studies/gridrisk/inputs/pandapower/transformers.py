"""pandapower's transformers: T circuits behind an ideal transformer at the high-voltage side."""

import cmath
import math
from dataclasses import dataclass

from gridrisk.inputs.builder import NetworkBuilder, Section, star_impedances
from gridrisk.inputs.pandapower.tables import Element

SIDES = ("hv", "mv", "lv")


@dataclass(frozen=True)
class _Circuit:
    """Per unit of the system's MVA and of the rated voltages."""

    impedance: complex
    magnetising: complex

    def section(self, near: complex, far: complex, rating_mva: float, on: bool) -> Section:
        """`near` and `far` are each side's rated voltage over its bus's, with its phase shift."""
        spread = 1 + self.impedance * self.magnetising / 4
        half = self.magnetising / 2 / spread
        return Section(
            impedance_pu=self.impedance * spread * abs(far) ** 2,
            from_shunt_pu=half / abs(near) ** 2,
            to_shunt_pu=half / abs(far) ** 2,
            tap=abs(near / far),
            shift_deg=math.degrees(cmath.phase(near / far)),
            ratings_mva=[rating_mva],
            in_service=on,
            is_transformer=True,
        )


def two_windings(builder: NetworkBuilder, trafo: Element) -> Section:
    own_mva = trafo.positive("sn_mva")
    circuit = _Circuit(
        _impedance(trafo, "vk_percent", "vkr_percent") * builder.base_mva / own_mva,
        _magnetising_mva(trafo, own_mva) / builder.base_mva,
    )
    high, low = (_rated(builder, trafo, side) * _tap(builder, trafo, side) for side in ("hv", "lv"))
    high *= _turn(trafo.number("shift_degree", 0))
    if any(trafo.number(f"leakage_{x}_ratio_hv", 0.5) != 0.5 for x in ("resistance", "reactance")):
        builder.note("the leakage of trafo {} is split evenly.", trafo.text("index"))
    return circuit.section(high, low, own_mva * trafo.positive("df", 1), trafo.in_service)


def three_windings(builder: NetworkBuilder, trafo: Element) -> list[Section]:
    """From each side to the star. A short-circuit voltage is on the lesser of its two ratings."""
    own_mva = [trafo.positive(f"sn_{side}_mva") for side in SIDES]
    between = [
        _impedance(trafo, f"vk_{side}_percent", f"vkr_{side}_percent")
        * (builder.base_mva / min(own_mva[at], own_mva[(at + 1) % 3]))
        for at, side in enumerate(SIDES)
    ]
    sections, loss_side = [], trafo.text("loss_side", "hv")
    for side, impedance, rating_mva in zip(SIDES, star_impedances(between), own_mva, strict=True):
        magnetising = _magnetising_mva(trafo, rating_mva) / builder.base_mva * (side == loss_side)
        near = _rated(builder, trafo, side) / _turn(trafo.number(f"shift_{side}_degree", 0))
        far, tap = complex(_rated(builder, trafo, "hv")), _tap(builder, trafo, side)
        near, far = (near, far / tap) if trafo.flag("tap_at_star_point") else (near * tap, far)
        sections.append(
            _Circuit(impedance, magnetising).section(near, far, rating_mva, trafo.in_service)
        )
    return sections


def _impedance(trafo: Element, whole: str, resistive: str) -> complex:
    size, resistance = trafo.number(whole) / 100, trafo.number(resistive) / 100
    if not abs(resistance) <= abs(size):
        raise trafo.refusal(resistive, f"which is more than {whole}. Lower it.")
    return complex(resistance, math.copysign(math.sqrt(size**2 - resistance**2), size))


def _magnetising_mva(trafo: Element, own_mva: float) -> complex:
    loss_mw, size = trafo.number("pfe_kw", 0) / 1000, trafo.number("i0_percent", 0) / 100 * own_mva
    return complex(loss_mw, -math.sqrt(max(size**2 - loss_mw**2, 0)))


def _rated(builder: NetworkBuilder, trafo: Element, side: str) -> float:
    return trafo.positive(f"vn_{side}_kv") / builder.bus(trafo.whole(f"{side}_bus"))["base_kv"]


def _turn(angle_deg: float) -> complex:
    return cmath.exp(1j * math.radians(angle_deg % 360))


def _tap(builder: NetworkBuilder, trafo: Element, side: str) -> complex:
    """The factor that its tap changers put on one side's voltage."""
    for column in ("tap_dependency_table", "tap_dependent_impedance"):
        if trafo.flag(column):
            raise trafo.refusal(column, "which is not read. Give the values at the present tap.")
    factor = 1 + 0j
    for tap in ("tap", "tap2"):
        if trafo.text(f"{tap}_side") != side or f"{tap}_pos" not in trafo.values:
            continue
        if f"{tap}_neutral" not in trafo.values:
            sentence = f"with no {tap}_neutral, the tap of transformer {{}} does nothing."
            builder.note(sentence, trafo.text("index"))
            continue
        steps = trafo.number(f"{tap}_pos") - trafo.number(f"{tap}_neutral")
        change = steps * trafo.number(f"{tap}_step_percent", 0) / 100
        step_deg, kind = trafo.number(f"{tap}_step_degree", 0), _changer(trafo, tap)
        if kind == "Ideal":
            by_change_deg = math.degrees(2 * math.asin(max(min(change / 2, 1), -1)))
            factor *= _turn(steps * step_deg if step_deg else by_change_deg)
        elif kind in ("Ratio", "Symmetrical"):
            factor *= 1 + change * _turn(step_deg)
    return factor


def _changer(trafo: Element, tap: str) -> str:
    """Before version 3 a flag gave the type. Since then a changer with no type does nothing."""
    if f"{tap}_changer_type" in trafo.columns:
        return trafo.text(f"{tap}_changer_type")
    return "Ideal" if trafo.flag(f"{tap}_phase_shifter") else "Ratio"
