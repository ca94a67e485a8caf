"""From the fields of a MATPOWER case to a `Network`."""

from collections import Counter
from collections.abc import Hashable, Iterable

import numpy as np

from gridrisk.errors import Findings, InputError, listed
from gridrisk.inputs.matpower.checked import CheckedMatrix
from gridrisk.inputs.matpower.interpreter import Field
from gridrisk_tasks.arrays import Texts
from gridrisk_tasks.network.model import Branches, Buses, BusKind, Costs, DcLinks, Network, Units

_REQUIRED = ("baseMVA", "bus", "gen", "branch")
_READ = {*_REQUIRED, "version", "dcline", "gencost", "bus_name", "genfuel", "gentype"}
_LAST_COLUMN = {
    "bus": "VMIN",
    "gen": "PMIN",
    "branch": "BR_STATUS",
    "dcline": "LOSS1",
    "gencost": "COST",
}
_RATINGS = ("A", "B", "C")
_PIECEWISE, _POLYNOMIAL = 1, 2


def to_network(fields: dict[str, Field], file: str) -> Network:
    if missing := [f"mpc.{key}" for key in _REQUIRED if key not in fields]:
        raise InputError(
            f"{file}: it does not set {listed(missing)}. "
            "Check that it is a whole MATPOWER case of version 2."
        )
    case = _Case(fields, file)
    base_mva, buses = case.base_mva(), case.buses()
    if not len(buses):
        raise InputError(*case.findings.problems or [f"{file}: mpc.bus is empty. Add the buses."])
    index = {number: row for row, number in enumerate(buses.number.tolist())}
    units, branches, links = case.units(index), case.branches(index, buses), case.dc_links(index)
    costs, reactive_costs = case.costs(len(units))
    case.findings.stop_at_problems()
    unread = [f"mpc.{key}" for key in fields if key not in _READ]
    return Network(
        base_mva=base_mva,
        buses=buses,
        branches=branches,
        units=units,
        dc_links=links,
        rating_names=_RATINGS,
        costs=costs,
        reactive_costs=reactive_costs,
        notices=(f"{file} holds {listed(unread)}, which the model leaves out.",) if unread else (),
    )


class _Case:
    def __init__(self, fields: dict[str, Field], file: str) -> None:
        self.fields, self.file, self.findings = fields, file, Findings()
        if "version" in fields and fields["version"].value not in ("2", 2):
            self._refuse("version", "must be '2'. Write the case out again with savecase.")

    def _refuse(self, key: str, message: str) -> None:
        self.findings.problem(f"{self.file}, line {self.fields[key].line}", f"mpc.{key} {message}")

    def _matrix(self, key: str) -> CheckedMatrix:
        return CheckedMatrix(key, self.fields.get(key), _LAST_COLUMN[key], self.file, self.findings)

    def _texts(self, key: str, count: int) -> Texts:
        texts = self.fields[key].value if key in self.fields else [""] * count
        if not isinstance(texts, list) or len(texts) != count:
            self._refuse(key, f"must list {count} quoted texts in braces, one for each row.")
            texts = [""] * count
        return np.array([text.strip() for text in texts], dtype=object)

    def base_mva(self) -> float:
        value = self.fields["baseMVA"].value
        if isinstance(value, float) and 0 < value < np.inf:
            return value
        self._refuse("baseMVA", "must be a number above 0, such as 100.")
        return np.nan

    def buses(self) -> Buses:
        bus = self._matrix("bus")
        number, kind = bus.whole("BUS_I"), bus.number("BUS_TYPE")
        bus.refuse(
            "BUS_I", _count_off(number.tolist()) != "1", "as is an earlier bus's. Renumber it."
        )
        bus.refuse("BUS_TYPE", ~np.isin(kind, list(BusKind)), "but must be 1, 2, 3 or 4.")
        return Buses(
            number=number,
            name=self._texts("bus_name", len(bus)),
            kind=np.where(np.isin(kind, list(BusKind)), kind, 0).astype(np.int64),
            area=bus.whole("BUS_AREA").astype(str).astype(object),
            zone=bus.whole("ZONE").astype(str).astype(object),
            base_kv=bus.number("BASE_KV"),
            load_mw=bus.number("PD"),
            load_mvar=bus.number("QD"),
            shunt_mw=bus.number("GS"),
            shunt_mvar=bus.number("BS"),
            voltage_pu=bus.number("VM"),
            angle_deg=bus.number("VA"),
            min_voltage_pu=bus.limit("VMIN"),
            max_voltage_pu=bus.limit("VMAX"),
        )

    def units(self, index_of_bus: dict[int, int]) -> Units:
        gen = self._matrix("gen")
        bus_index, in_service = gen.bus_index("GEN_BUS", index_of_bus), gen.number("GEN_STATUS") > 0
        voltage_pu = gen.number("VG")
        gen.refuse("VG", in_service & (voltage_pu <= 0), "but must be above 0, in per unit.")
        return Units(
            bus_index=bus_index,
            id=_count_off(bus_index.tolist()),
            in_service=in_service,
            capacity_mw=gen.limit("PMAX"),
            min_mw=gen.limit("PMIN"),
            output_mw=gen.number("PG"),
            output_mvar=gen.number("QG"),
            min_mvar=gen.limit("QMIN"),
            max_mvar=gen.limit("QMAX"),
            voltage_pu=voltage_pu,
            fuel=self._texts("genfuel", len(gen)),
            technology=self._texts("gentype", len(gen)),
        )

    def branches(self, index_of_bus: dict[int, int], buses: Buses) -> Branches:
        branch = self._matrix("branch")
        start, end = (branch.bus_index(column, index_of_bus) for column in ("F_BUS", "T_BUS"))
        is_loop = branch.number("F_BUS") == branch.number("T_BUS")
        branch.refuse("T_BUS", is_loop, "the same as F_BUS. A branch joins two different buses.")
        tap, shift_deg, status = (branch.number(name) for name in ("TAP", "SHIFT", "BR_STATUS"))
        branch.refuse("TAP", tap < 0, "but must be above 0, or 0 for a line.")
        branch.refuse("BR_STATUS", ~np.isin(status, (0, 1)), "but must be 1 (in) or 0 (out).")
        ratings = np.column_stack([branch.limit(f"RATE_{name}") for name in _RATINGS])
        for name, rating in zip(_RATINGS, ratings.T, strict=True):
            branch.refuse(f"RATE_{name}", rating < 0, "but must be above 0, or 0 for no limit.")
        return Branches(
            from_index=start,
            to_index=end,
            circuit=_count_off(map(frozenset, zip(start.tolist(), end.tolist(), strict=True))),
            in_service=status == 1,
            # Some files give every line a ratio of 1, so that alone does not mark a transformer.
            is_transformer=~np.isin(tap, (0, 1))
            | (shift_deg != 0)
            | (buses.base_kv[start] != buses.base_kv[end]),
            resistance_pu=branch.number("BR_R"),
            reactance_pu=branch.number("BR_X"),
            charging_pu=branch.number("BR_B"),
            tap=np.where(tap == 0, 1, tap),
            shift_deg=shift_deg,
            ratings_mva=np.where(ratings == 0, np.inf, ratings),
        )

    def dc_links(self, index_of_bus: dict[int, int]) -> DcLinks:
        link = self._matrix("dcline")
        return DcLinks(
            from_index=link.bus_index("F_BUS", index_of_bus),
            to_index=link.bus_index("T_BUS", index_of_bus),
            in_service=link.number("BR_STATUS") > 0,
            sent_mw=link.number("PF"),
            min_mw=link.limit("PMIN"),
            max_mw=link.limit("PMAX"),
            fixed_loss_mw=link.number("LOSS0"),
            loss_share=link.number("LOSS1"),
            from_voltage_pu=link.number("VF"),
            to_voltage_pu=link.number("VT"),
        )

    def costs(self, units: int) -> tuple[Costs | None, Costs | None]:
        """Of real power, and of reactive power."""
        cost = self._matrix("gencost")
        if not len(cost):
            return None, None
        if len(cost) not in (units, 2 * units):
            self._refuse("gencost", f"has {len(cost)} rows for {units} units. Give one for each.")
            return None, None
        model, terms = cost.number("MODEL"), cost.values[:, 4:]
        used = cost.whole("NCOST") * np.where(model == _PIECEWISE, 2, 1)
        cost.refuse("MODEL", ~np.isin(model, (_PIECEWISE, _POLYNOMIAL)), "but must be 1 or 2.")
        cost.refuse("NCOST", used > terms.shape[1], "which is more than the row holds. Lower it.")
        costs = Costs(
            is_polynomial=model == _POLYNOMIAL,
            startup=cost.number("STARTUP"),
            shutdown=cost.number("SHUTDOWN"),
            terms=np.where(np.arange(terms.shape[1]) < used[:, None], terms, np.nan),
        )
        is_real = np.arange(len(costs)) < units
        return costs.take(is_real), None if is_real.all() else costs.take(~is_real)


def _count_off(keys: Iterable[Hashable]) -> Texts:
    """Number equal keys from 1, in order."""
    seen: Counter[Hashable] = Counter()
    numbers = []
    for key in keys:
        seen[key] += 1
        numbers.append(str(seen[key]))
    return np.array(numbers, dtype=object)
