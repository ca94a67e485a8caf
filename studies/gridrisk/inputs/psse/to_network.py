"""From the sections of a RAW file to a `Network`."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from gridrisk.inputs.builder import NetworkBuilder, Section
from gridrisk.inputs.psse.generators import add_generator
from gridrisk.inputs.psse.layouts import rating_names
from gridrisk.inputs.psse.links import add_multi_terminal, add_two_terminal, add_vsc
from gridrisk.inputs.psse.records import Record
from gridrisk.inputs.psse.sections import RawCase
from gridrisk.inputs.psse.transformers import Correction, Transformers, read_correction
from gridrisk_tasks.network.model import Network


def to_network(case: RawCase) -> Network:
    reader = _Reader(case)
    builder = reader.builder
    reader.read("area", reader.area)
    reader.read("bus", reader.bus)
    # A bus that was refused would make a problem of everything at it.
    builder.findings.stop_at_problems()
    readers: dict[str, Callable[..., None]] = {
        "load": reader.load,
        "fixed shunt": reader.fixed_shunt,
        "switched shunt": reader.switched_shunt,
        "generator": partial(add_generator, builder),
        "branch": reader.branch,
        "system switching device": reader.switch,
        "impedance correction": reader.correction,
        "transformer": Transformers(builder, reader.corrections).add,
        "two-terminal DC": partial(add_two_terminal, builder),
        "VSC DC": partial(add_vsc, builder),
        "multi-section line": reader.sectioned_line,
        "induction machine": reader.induction_machine,
        "multi-terminal DC": partial(add_multi_terminal, builder),
        "FACTS": reader.leave_out,
        "GNE": reader.leave_out,
    }
    for section, add in readers.items():
        reader.read(section, add)
    reader.note_case()
    return builder.network(
        numbered_areas=reader.name_areas(), sectioned_lines=reader.label_sections()
    )


class _Reader:
    def __init__(self, case: RawCase) -> None:
        base_mva = case.header.positive("SBASE", 100)
        self.case = case
        self.builder = NetworkBuilder(case.file, base_mva, rating_names(case.version))
        self.corrections: dict[int, Correction] = {}
        self._area_names: dict[str, str] = {}
        self._paths: dict[str, list[int]] = {}

    def read(self, section: str, add: Callable[..., None]) -> None:
        for lines in self.case.sections.get(section, []):
            with self.builder.at(f"line {lines[0]}"):
                add(*self.case.records(section, lines))

    def area(self, record: Record) -> None:
        self._area_names[str(record.whole("I"))] = record.text("ARNAME")

    def bus(self, record: Record) -> None:
        number, band = record.bus("I"), (record.number("NVLO", 0.9), record.number("NVHI", 1.1))
        self.builder.add_bus(
            number,
            name=record.text("NAME"),
            kind=record.code("IDE", range(1, 5)),
            base_kv=record.number("BASKV", 0),
            shunt_mw=record.number("GL", 0),
            shunt_mvar=record.number("BL", 0),
            voltage_pu=record.number("VM", 1),
            angle_deg=record.number("VA", 0),
            min_voltage_pu=band[0],
            max_voltage_pu=band[1],
            **{key: str(record.whole(key.upper(), 1)) for key in ("area", "zone", "owner")},
        )
        if (record.number("EVLO", band[0]), record.number("EVHI", band[1])) != band:
            self.builder.note("the emergency voltage limits of bus {} are not used.", number)

    def load(self, record: Record) -> None:
        bus, note = self.builder.bus(number := record.bus("I")), self.builder.note
        if not record.is_on("STATUS"):
            return
        volts = bus["voltage_pu"] or 1
        varying = record.pair("IP", "IQ") * volts + record.pair("YP", "YQ").conjugate() * volts**2
        own = record.pair("DGENP", "DGENQ") if record.code("DGENF", (0, 1), 0) else 0
        self.builder.add_load(number, record.pair("PL", "QL") + varying - own)
        if varying:
            note("load that varies with voltage is fixed at the filed voltage, at bus {}.", number)
        if own:
            note("distributed generation is taken off the load at bus {}, and never fails.", number)
        if str(record.whole("AREA", 0)) not in ("0", bus["area"]):
            note("load at bus {} counts in the area of its bus, not in its own.", number)

    def fixed_shunt(self, record: Record) -> None:
        shunt = record.pair("GL", "BL") * record.is_on("STATUS")
        self.builder.add_shunt(record.bus("I"), shunt.real, shunt.imag)

    def switched_shunt(self, record: Record) -> None:
        is_on = record.is_on("STAT")
        self.builder.add_shunt(record.bus("I"), 0, record.number("BINIT", 0) * is_on)
        if is_on and record.whole("MODSW", 1):
            self.builder.note("the switched shunt at bus {} stays as filed.", record.bus("I"))

    def branch(self, record: Record, status: str = "ST") -> None:
        section = Section(
            impedance_pu=complex(record.number("R", 0), record.number("X")),
            charging_pu=record.number("B", 0),
            ratings_mva=[record.number(f"RATE{name}", 0) for name in self.builder.rating_names],
            in_service=record.is_on(status),
            from_shunt_pu=record.pair("GI", "BI"),
            to_shunt_pu=record.pair("GJ", "BJ"),
        )
        self.builder.add_branch(record.bus("I"), record.bus("J"), record.text("CKT", "1"), section)

    def switch(self, record: Record) -> None:
        self.branch(record, "STAT")
        self.builder.note("switching device {} is a branch, and fails as a line.", _label(record))

    def correction(self, *records: Record) -> None:
        self.corrections[records[0].whole("I")] = read_correction(records, self.case.version)

    def sectioned_line(self, record: Record) -> None:
        between = [record.bus(at, 0) for at in range(record.position("DUM1"), len(record.fields))]
        label = _label(record, "ID", "&1")
        self._paths[label] = [record.bus("I"), *filter(None, between), record.bus("J")]
        self.builder.note("the sections of line {} fail one by one, unless a .con names it.", label)

    def induction_machine(self, record: Record) -> None:
        if record.is_on("STAT"):
            self.builder.add_load(record.bus("I"), record.number("PSET", 0))
            sentence = "the induction machine at bus {} is a load of PSET, with no reactive power."
            self.builder.note(sentence, record.bus("I"))

    def leave_out(self, head: Record, *_: Record) -> None:
        if head.whole("MODE", 1):
            sentence = (
                f"{head.kind} device {{}} is left out, with the power that it moves or supplies."
            )
            self.builder.note(sentence, head.text("NAME"))

    def note_case(self) -> None:
        header, note = self.case.header, self.builder.note
        if not header.whole("REV", 0):
            note("it has no REV in its first line, and was read as version {}.", self.case.version)
        for field, noun in (("XFRRAT", "transformers"), ("NXFRAT", "lines")):
            if header.number(field, 0) > 0:
                note("ratings of {} are currents in MVA at 1 per unit, and are taken as MVA.", noun)
        if self.case.sections["inter-area transfer"]:
            note("scheduled transfers between areas are not enforced.")
        if self.case.has_substations:
            note("nodes and breakers within substations are left out, so each bus is whole.")

    def name_areas(self) -> dict[str, str]:
        """Areas keep their numbers, unless each has a name of its own."""
        buses = self.builder.buses.values()
        names = {bus["area"]: self._area_names.get(bus["area"], "") for bus in buses}
        usable = {name.casefold() for name in names.values() if name and not name.isdecimal()}
        if len(usable) < len(names):
            return {}
        for bus in buses:
            bus["area"] = names[bus["area"]]
        return names

    def label_sections(self) -> dict[str, list[str]]:
        number, labels = list(self.builder.buses), defaultdict(list)
        for branch in self.builder.branches if self._paths else ():
            start, end = number[branch["from_index"]], number[branch["to_index"]]
            labels[frozenset((start, end))].append(f"{start}-{end}:{branch['circuit']}")
        return {
            line: [label for ends in pairwise(path) for label in labels[frozenset(ends)]]
            for line, path in self._paths.items()
        }


def _label(record: Record, id_field: str = "CKT", default: str = "1") -> str:
    return f"{record.bus('I')}-{record.bus('J')}:{record.text(id_field, default)}"
