"""DC lines, each as a fixed transfer at its schedule."""

import math

from gridrisk.inputs.builder import NetworkBuilder
from gridrisk.inputs.psse.records import Record

_BLOCKED, _BY_POWER, _BY_CURRENT = 0, 1, 2
_HOLDS_DC_VOLTAGE, _HOLDS_POWER = 1, 2
_BRIDGE_RATIO = 3 * math.sqrt(2) / math.pi
"""Of a six-pulse bridge's DC voltage to its AC voltage, with no load and no delay."""


def add_two_terminal(
    builder: NetworkBuilder, line: Record, rectifier: Record, inverter: Record
) -> None:
    """Its converters do not hold their voltage. They draw reactive power, taken as load."""
    mode = line.code("MDC", (_BLOCKED, _BY_POWER, _BY_CURRENT), _BLOCKED)
    sent_mw = received_mw = 0.0
    if mode != _BLOCKED:
        current_ka = _current_ka(line, mode)
        inverter_kv = line.number("VSCHD") - current_ka * line.number("RCOMP", 0)
        rectifier_kv = inverter_kv + current_ka * line.number("RDC")
        sent_mw, received_mw = rectifier_kv * current_ka, inverter_kv * current_ka
        _draw_reactive_power(builder, rectifier, rectifier_kv, current_ka)
        _draw_reactive_power(builder, inverter, inverter_kv, -current_ka)
        builder.note(
            "DC line {} is a fixed transfer, and its converters' reactive power is load.",
            line.text("NAME"),
        )
    ends = (rectifier.bus("IP"), inverter.bus("IP"))
    _add_classic(builder, *ends, sent_mw, received_mw, is_on=mode != _BLOCKED)


def _current_ka(line: Record, mode: int) -> float:
    """A positive power is the rectifier's, and a negative one the inverter's."""
    demand, scheduled_kv = line.number("SETVL"), line.positive("VSCHD")
    if mode == _BY_CURRENT:
        return abs(demand) / 1000
    ohms = (line.number("RDC") if demand > 0 else 0) - line.number("RCOMP", 0)
    if (discriminant := scheduled_kv**2 + 4 * ohms * abs(demand)) < 0:
        raise line.refusal("SETVL", "more than the line can carry at VSCHD. Check both.")
    return 2 * abs(demand) / (scheduled_kv + math.sqrt(discriminant))


def _draw_reactive_power(
    builder: NetworkBuilder, end: Record, dc_kv: float, rectified_ka: float
) -> None:
    """At the filed voltage and tap. An inverter's current is negative."""
    if end.number("XCAP", 0):
        builder.note("the converter at bus {} is taken without its capacitors.", end.bus("IP"))
    bridges, reactance, current_ka = end.positive("NB"), end.number("XC"), abs(rectified_ka)
    ideal_kv = dc_kv + 2 * bridges * end.number("RC") * rectified_ka
    ac_kv = (builder.bus(end.bus("IP"))["voltage_pu"] or 1) * end.positive("EBAS")
    ac_kv *= end.positive("TR", 1) / end.positive("TAP", 1)
    drop = math.sqrt(2) * current_ka * abs(reactance) / ac_kv
    cosine = ideal_kv / (bridges * _BRIDGE_RATIO * ac_kv) + drop / 2
    # In a case that was not solved, the tap may be too high for the scheduled voltage.
    cosine = min(cosine, math.cos(math.radians(end.number("ANMN", 0))))
    if cosine - drop <= 0:
        raise end.error("this converter cannot carry the line's current. Check XC, EBAS and TR.")
    start, stop = math.acos(cosine), math.acos(cosine - drop)
    tangent = math.tan(start)
    if stop - start > 1e-6:
        tangent = 2 * (stop - start) + math.sin(2 * start) - math.sin(2 * stop)
        tangent /= math.cos(2 * start) - math.cos(2 * stop)
    builder.add_load(end.bus("IP"), 1j * dc_kv * current_ka * tangent)


def add_multi_terminal(builder: NetworkBuilder, line: Record, *parts: Record) -> None:
    """A link with no loss from each converter to the one that holds its pole's voltage."""
    if (mode := line.code("MDC", (_BLOCKED, _BY_POWER, _BY_CURRENT), _BLOCKED)) == _BLOCKED:
        return
    converters = parts[: line.whole("NCONV")]
    for key, is_negative in (("VCONV", False), ("VCONVN", True)):
        if not (pole := [x for x in converters if (x.whole("CNVCOD", 1) < 0) == is_negative]):
            continue
        if (holder := next((x for x in pole if x.bus("IP") == line.bus(key)), None)) is None:
            raise line.refusal(key, "but its pole has no converter at that bus. Correct it.")
        dc_kv, balance_mw = abs(holder.number("SETVL")), 0.0
        for end in (each for each in pole if each is not holder):
            drawn_mw = end.number("SETVL") * (1 if mode == _BY_POWER else dc_kv / 1000)
            balance_mw += drawn_mw
            buses = (end.bus("IP"), holder.bus("IP"))[:: 1 if drawn_mw >= 0 else -1]
            _add_classic(builder, buses[0], buses[1], abs(drawn_mw), abs(drawn_mw), is_on=True)
            _draw_reactive_power(builder, end, dc_kv, drawn_mw / dc_kv)
        _draw_reactive_power(builder, holder, dc_kv, -balance_mw / dc_kv)
    builder.note(
        "multi-terminal DC line {} is fixed transfers with no loss, and its converters' reactive "
        "power is load.",
        line.text("NAME"),
    )


def _add_classic(
    builder: NetworkBuilder, start: int, end: int, sent_mw: float, received_mw: float, is_on: bool
) -> None:
    builder.add_link(
        start,
        end,
        sent_mw,
        in_service=is_on,
        fixed_loss_mw=sent_mw - received_mw,
        from_voltage_pu=math.nan,
        to_voltage_pu=math.nan,
    )


def add_vsc(builder: NetworkBuilder, line: Record, *ends: Record) -> None:
    by_type = {end.code("TYPE", (0, _HOLDS_DC_VOLTAGE, _HOLDS_POWER)): end for end in ends}
    if not line.is_on("MDC") or 0 in by_type:
        return
    if len(by_type) < 2:
        raise line.error("one converter of a VSC line must have TYPE 1, and the other TYPE 2.")
    scheduled, balancing = by_type[_HOLDS_POWER], by_type[_HOLDS_DC_VOLTAGE]
    fed_mw = scheduled.number("DCSET")
    current_ka = abs(fed_mw) / balancing.positive("DCSET")
    loss_mw = current_ka**2 * line.number("RDC") + sum(_loss_mw(end, current_ka) for end in ends)
    flows = [(balancing, -fed_mw - loss_mw), (scheduled, fed_mw)]
    (start, taken_mw), (end, given_mw) = flows if fed_mw >= 0 else flows[::-1]
    builder.add_link(
        start.bus("IBUS"),
        end.bus("IBUS"),
        -taken_mw,
        in_service=True,
        fixed_loss_mw=loss_mw,
        from_voltage_pu=_held_voltage_pu(builder, start, taken_mw),
        to_voltage_pu=_held_voltage_pu(builder, end, given_mw),
    )
    builder.note("VSC line {} is a fixed transfer, with no reactive limits.", line.text("NAME"))


def _loss_mw(end: Record, current_ka: float) -> float:
    loss_kw = end.number("ALOSS", 0) + end.number("BLOSS", 0) * 1000 * current_ka
    return max(loss_kw, end.number("MINLOSS", 0)) / 1000


def _held_voltage_pu(builder: NetworkBuilder, end: Record, fed_mw: float) -> float:
    """NaN for a converter that holds its power factor. Its reactive power is then load."""
    bus = end.bus("IBUS")
    if end.code("MODE", (1, 2)) == 1:
        is_local = end.bus("REMOT", 0) in (0, bus)
        return end.positive("ACSET", 1) if is_local else builder.bus(bus)["voltage_pu"]
    builder.add_load(bus, -1j * fed_mw * end.mvar_per_mw("ACSET"))
    return math.nan
