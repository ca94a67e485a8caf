"""The AC equations of a network. Reactive power is unlimited and taps are fixed."""

import numpy as np
from scipy import sparse

from gridrisk_tasks.arrays import Complexes, Floats
from gridrisk_tasks.loadflow.problem import (
    OperatingPoint,
    Schedule,
    reference_bus,
    voltage_setpoints_pu,
)
from gridrisk_tasks.network.model import Network


class AcGrid:
    """A connected network's admittances, and which of its voltages are free."""

    def __init__(
        self, network: Network, setpoint_pu: Floats | None = None, reference: int | None = None
    ) -> None:
        """The set-points and the bus whose angle is held are the file's, unless they are given."""
        buses, branches = network.buses, network.branches
        self.network = network
        self.setpoint_pu = voltage_setpoints_pu(network) if setpoint_pu is None else setpoint_pu
        self.reference = reference_bus(network) if reference is None else reference
        self.free_angles = np.flatnonzero(np.arange(len(buses)) != self.reference)
        self.free_magnitudes = np.flatnonzero(np.isnan(self.setpoint_pu))

        series = 1 / (branches.resistance_pu + 1j * branches.reactance_pu)
        ratio = branches.tap * np.exp(1j * np.radians(branches.shift_deg))
        own = series + 0.5j * branches.charging_pu
        self.to_to = own + branches.to_shunt_pu
        self.from_from = own / branches.tap**2 + branches.from_shunt_pu
        self.from_to = -series / ratio.conj()
        self.to_from = -series / ratio

        start, end, bus = branches.from_index, branches.to_index, np.arange(len(buses))
        shunt = (buses.shunt_mw + 1j * buses.shunt_mvar) / network.base_mva
        values = np.concatenate([self.from_from, self.from_to, self.to_from, self.to_to, shunt])
        rows = np.concatenate([start, start, end, end, bus])
        columns = np.concatenate([start, end, start, end, bus])
        self.admittance = sparse.csr_array((values, (rows, columns)), shape=(len(bus), len(bus)))

    def at_setpoints(self, voltage_pu: Complexes) -> Complexes:
        """The same angles, with regulated buses at their set-points."""
        magnitude = np.where(np.isnan(self.setpoint_pu), np.abs(voltage_pu), self.setpoint_pu)
        return np.where(magnitude > 0, magnitude, 1) * np.exp(1j * np.angle(voltage_pu))

    def filed_voltage_pu(self) -> Complexes:
        buses = self.network.buses
        return self.at_setpoints(buses.voltage_pu * np.exp(1j * np.radians(buses.angle_deg)))

    def injection_mva(self, voltage_pu: Complexes) -> Complexes:
        """What each bus sends into its branches and shunt."""
        return voltage_pu * (self.admittance @ voltage_pu).conj() * self.network.base_mva

    def mismatch_mva(self, schedule: Schedule, point: OperatingPoint) -> Complexes:
        """By bus. Regulated buses supply whatever reactive power is needed."""
        scheduled_mva = schedule.fixed_mva + point.slack * schedule.slack_mva
        mismatch = self.injection_mva(point.voltage_pu) - scheduled_mva
        return np.where(np.isnan(self.setpoint_pu), mismatch, mismatch.real)

    def branch_flows_mva(self, voltage_pu: Complexes) -> tuple[Complexes, Complexes]:
        """Power into each branch at its from end, and at its to end."""
        branches, base_mva = self.network.branches, self.network.base_mva
        start, end = voltage_pu[branches.from_index], voltage_pu[branches.to_index]
        return (
            start * (self.from_from * start + self.from_to * end).conj() * base_mva,
            end * (self.to_from * start + self.to_to * end).conj() * base_mva,
        )
