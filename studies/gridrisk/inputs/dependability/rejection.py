"""Generation rejection: its inputs, and the chance of instability that they give."""

from dataclasses import dataclass

import numpy as np

from gridrisk.errors import InputError, suggest
from gridrisk.inputs.dependability.instability_table import read_instability
from gridrisk.inputs.dependability.option_types import adds_up
from gridrisk.inputs.dependability.risk_options import MachineOptions, RejectionOptions
from gridrisk.inputs.reading import Reading
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.dependability.rejection import Exposure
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
    curves: list[Floats] | None = None
    """From the table, for each circuit and fault type: outputs, and the two chances at them."""

    def instability(self, output_mw: float) -> Floats:
        """By circuit and fault type: with no trip, and then with one."""
        options, machine = self.options, self.machine
        if self.curves:
            chances = [
                np.interp(output_mw, own[0], each) for own in self.curves for each in own[1:]
            ]
            return np.reshape(chances, (len(self.circuits), -1, 2))
        assert machine and options.machine
        power_pu = output_mw / options.machine.rating_mva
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

    def exposure(self, outputs_mw: Floats, unstable: Floats) -> Exposure:
        """`unstable` holds the `instability` at each of the outputs."""
        own = self.options
        faults = np.array([own.circuits[name].faults_per_year for name in self.circuits])
        shares = np.array(list(own.fault_shares.values()))
        per_year = np.einsum("ocft,c,f->to", unstable, faults, shares / shares.sum())
        return Exposure(
            faults_per_year=faults.sum(),
            unstable_per_year=per_year[0],
            unsaved_per_year=per_year[1],
            instability_cost=own.instability_cost + own.instability_cost_per_mw * outputs_mw,
            trip_cost=own.trip_cost + own.trip_cost_per_mw * own.rejected_share * outputs_mw,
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
    outputs_mw, curves = read_instability(options, circuits, outputs_mw, reading)
    return Rejection(options=options, outputs_mw=outputs_mw, circuits=circuits, curves=curves)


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
