"""Generation rejection: its inputs, the chance of instability, and the risk at each output."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrisk.errors import InputError, suggest
from gridrisk.inputs.reading import Reading
from gridrisk.kinds.scheme_reliability.instability_table import read_instability
from gridrisk.kinds.scheme_reliability.option_types import adds_up
from gridrisk.kinds.scheme_reliability.risk_options import MachineOptions, RejectionOptions
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.rejection import Exposure, arming_output
from gridrisk_tasks.dependability.swing import FAULT_TYPES, Machine, instability

KEY = "generation_rejection"
_OUTPUTS = 101


@dataclass(frozen=True, eq=False, kw_only=True)
class Rejection:
    options: RejectionOptions
    outputs_mw: Floats
    circuits: list[str]
    """Those that have faults."""
    machine: Machine | None = None
    tabled: Floats | None = None

    def instability(self, output: int) -> Floats:
        """By circuit and fault type: with no trip, and then with one."""
        options, machine = self.options, self.machine
        if self.tabled is not None:
            return self.tabled[output]
        assert machine and options.machine
        power_pu = float(self.outputs_mw[output]) / options.machine.rating_mva
        rejected = options.rejected_share if options.machine.rejection_can_fall_short else 1.0
        return np.array(
            [
                [
                    [instability(machine, at, fault, power_pu, share) for share in (0.0, rejected)]
                    for fault in options.fault_shares
                ]
                for at in map(list(options.circuits).index, self.circuits)
            ]
        )


def load_rejection(options: RejectionOptions, reading: Reading) -> Rejection:
    if not adds_up(total := sum(options.fault_shares.values())):
        reading.refuse_option(f"{KEY}.fault_shares", f"add up to {total:.7g}, not 1.")
    if not (circuits := [name for name, own in options.circuits.items() if own.faults_per_year]):
        raise InputError(f"{reading.study.place(f'{KEY}.circuits')}: no circuit has any faults.")
    outputs_mw = np.unique(options.outputs_mw or np.linspace(0, options.capacity_mw, _OUTPUTS))
    if outputs_mw[-1] > options.capacity_mw:
        reading.refuse_option(f"{KEY}.outputs_mw", f"goes to {outputs_mw[-1]:g}, over capacity_mw.")
    if options.machine:
        machine = _machine(options, options.machine, reading)
        return Rejection(options=options, outputs_mw=outputs_mw, circuits=circuits, machine=machine)
    outputs_mw, tabled = read_instability(options, circuits, outputs_mw, reading)
    return Rejection(options=options, outputs_mw=outputs_mw, circuits=circuits, tabled=tabled)


def _machine(options: RejectionOptions, own: MachineOptions, reading: Reading) -> Machine:
    place = reading.study.place
    problems = [
        f"{place(f'{KEY}.fault_shares.{fault}')}: the machine model has no fault type {fault}. "
        + suggest(fault, FAULT_TYPES)
        for fault in options.fault_shares
        if fault not in FAULT_TYPES
    ]
    problems += [
        f"{place(f'{KEY}.circuits.{name}')}: the machine model needs the reactance_pu of {name}."
        for name, circuit in options.circuits.items()
        if circuit.reactance_pu is None
    ]
    if problems:
        raise InputError(*problems)
    machine = Machine(
        inertia_s=own.inertia_s,
        frequency_hz=own.frequency_hz,
        voltages_pu=own.internal_voltage_pu * own.system_voltage_pu,
        plant_reactance_pu=own.plant_reactance_pu,
        system_reactance_pu=own.system_reactance_pu,
        circuit_reactances_pu=np.array([each.reactance_pu for each in options.circuits.values()]),
        zero_sequence_ratio=own.zero_sequence_ratio,
        clearing_s=own.clearing_s,
        clearing_deviation_s=own.clearing_deviation_s,
    )
    if (peak_mw := machine.peak_power_pu() * own.rating_mva) <= options.capacity_mw:
        raise InputError(
            f"{place(f'{KEY}.machine')}: the intact network carries at most {peak_mw:,.0f} MW, not "
            f"the plant's {options.capacity_mw:,g}. Check that reactances are on rating_mva."
        )
    return machine


def rejection_risk(
    rejection: Rejection,
    unstable: Floats,
    probability_of: Callable[[Any], float],
    frequency_of: Callable[[Any], float],
    notices: list[str],
) -> dict[str, Any]:
    """`unstable` is by output, circuit, fault type and whether the scheme trips."""
    options, outputs_mw = rejection.options, rejection.outputs_mw
    faults = np.array([options.circuits[name].faults_per_year for name in rejection.circuits])
    shares = np.array(list(options.fault_shares.values()))
    per_year = np.einsum("ocft,c,f->to", unstable, faults, shares / shares.sum())
    exposure = Exposure(
        faults_per_year=faults.sum(),
        unstable_per_year=per_year[0],
        unsaved_per_year=per_year[1],
        instability_cost=options.instability_cost + options.instability_cost_per_mw * outputs_mw,
        trip_cost=options.trip_cost
        + options.trip_cost_per_mw * options.rejected_share * outputs_mw,
    )
    failure = probability_of(options.failure_probability)
    of_instability, of_trips = exposure.risks_with_scheme(
        failure, frequency_of(options.unbidden_per_year)
    )
    saving = exposure.risk_without_scheme - of_instability - of_trips
    saving[abs(saving) <= 1e-12 * exposure.risk_without_scheme] = 0
    arming_mw = arming_output(outputs_mw, saving)
    if (harmful := (saving < 0) & (outputs_mw > arming_mw)).any():
        notices.append(
            f"The scheme raises the risk again at {outputs_mw[harmful][0]:,g} MW, above the output "
            "at which to arm it."
        )
    if arming_mw == outputs_mw[0] > 0:
        notices.append("The scheme lowers the risk at the least output studied, and may below it.")
    if not ((options.machine and options.machine.rejection_can_fall_short) or per_year[1].any()):
        notices.append("A trip by the rejection scheme is taken always to keep the plant in step.")
    return {
        "output_mw": outputs_mw,
        "circuit": rejection.circuits,
        "fault_type": list(options.fault_shares),
        "instability_probability": unstable[..., 0],
        "instability_probability_after_trip": unstable[..., 1],
        "risk_without_scheme": exposure.risk_without_scheme,
        "risk_with_scheme": of_instability + of_trips,
        "trip_risk": of_trips,
        "rejection_failure_probability": failure,
        "arming_output_mw": arming_mw,
    }
