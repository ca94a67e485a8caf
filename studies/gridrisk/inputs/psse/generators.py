"""Generators, with the voltage that each holds and the reactive power that it may give."""

from gridrisk.inputs.builder import NetworkBuilder
from gridrisk.inputs.psse.records import Record
from gridrisk_tasks.network.model import BusKind

_UNLIMITED = 9999.0
"""PSS/E's default for a unit's limits."""
_WITHIN_POWER_FACTOR, _AT_POWER_FACTOR = 2, 3


def add_generator(builder: NetworkBuilder, record: Record) -> None:
    bus, id_ = builder.bus(number := record.bus("I")), record.text("ID", "1")
    is_on, label = record.is_on("STAT"), f"{number}:{id_}"
    if is_on and bus["kind"] == BusKind.LOAD:
        is_on = False
        builder.note("unit {} is taken as out of service, at a bus of type 1.", label)
    voltage_pu = record.positive("VS", 1) if is_on else record.number("VS", 1)
    if is_on and record.bus("IREG", 0) not in (0, number):
        voltage_pu = bus["voltage_pu"] or voltage_pu
        builder.note("unit {} holds its own bus as filed, not a remote one.", label)
    reactive = {
        "output_mvar": record.number("QG", 0),
        "min_mvar": record.number("QB", -_UNLIMITED),
        "max_mvar": record.number("QT", _UNLIMITED),
    }
    if is_on and record.whole("WMOD", 0) in (_WITHIN_POWER_FACTOR, _AT_POWER_FACTOR):
        reactive |= _by_power_factor(record)
        builder.note("the reactive limits of unit {} are those of WPF at its filed output.", label)
    builder.add_unit(
        number,
        id_,
        in_service=is_on,
        capacity_mw=record.number("PT", _UNLIMITED),
        min_mw=record.number("PB", -_UNLIMITED),
        output_mw=record.number("PG", 0),
        voltage_pu=voltage_pu,
        **reactive,
    )


def _by_power_factor(record: Record) -> dict[str, float]:
    """What stands in for QT and QB, which PSS/E does not use for such a unit."""
    mvar = record.number("PG", 0) * record.mvar_per_mw("WPF")
    if record.whole("WMOD") == _AT_POWER_FACTOR:
        return dict.fromkeys(("output_mvar", "min_mvar", "max_mvar"), mvar)
    return {"min_mvar": -abs(mvar), "max_mvar": abs(mvar)}
