"""The chance that a plant loses step: one classical machine, an infinite bus, and equal areas.

The machine feeds a bus through its own reactance. Parallel circuits join that bus to another, and
one more reactance joins that to the infinite bus. A fault is cleared by opening its circuit.
"""

import math
from dataclasses import dataclass

import numpy as np

from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.compiled import inner_kernel, kernel

FAULT_TYPES = ("single_line_to_ground", "line_to_line", "double_line_to_ground", "three_phase")
_PLACES = (np.arange(100) + 0.5) / 100
_STEP_S, _DEVIATIONS = 0.001, 7


@dataclass(frozen=True, eq=False, kw_only=True)
class Machine:
    """Per unit of the plant's own rating."""

    inertia_s: float
    frequency_hz: float
    voltages_pu: float
    """The internal voltage times that of the infinite bus."""
    plant_reactance_pu: float
    system_reactance_pu: float
    circuit_reactances_pu: Floats
    zero_sequence_ratio: float
    clearing_s: float
    clearing_deviation_s: float

    def peak_power_pu(self, without: int | None = None, kept_share: float = 1.0) -> float:
        """With a circuit open, and with only a share of the plant's like units running."""
        opened = [] if without is None else [without]
        susceptance = (1 / np.delete(self.circuit_reactances_pu, opened)).sum()
        ends = self.plant_reactance_pu / kept_share + self.system_reactance_pu
        return float(self.voltages_pu * susceptance / (1 + ends * susceptance))

    def faulted_peak_power_pu(self, circuit: int, fault_type: str, places: Floats) -> Floats:
        """`places` are shares of the circuit's length, from the plant."""
        near, far = self.plant_reactance_pu, self.system_reactance_pu
        lines = 1 / (1 / self.circuit_reactances_pu).sum()
        whole, rest = near + lines + far, 1 - places
        seen = rest**2 * near * (whole - near) + places**2 * far * (whole - far)
        seen = (seen + 2 * places * rest * near * far) / whole
        seen = seen + places * rest * self.circuit_reactances_pu[circuit]
        # The other sequences' networks, as a shunt at the fault, in multiples of what it sees.
        zero = self.zero_sequence_ratio
        shunt = (1 + zero, 1, zero / (1 + zero), 0)[FAULT_TYPES.index(fault_type)]
        along = (near + places * lines) / whole
        lost = along * (1 - along) / (seen * (1 + shunt))
        return self.voltages_pu * (1 / whole - lost).clip(min=0)


def instability(
    machine: Machine, circuit: int, fault_type: str, power_pu: float, rejected_share: float = 0.0
) -> float:
    """Over a uniform place of the fault and a normal clearing time, cut off at 0.

    A share of the plant may be rejected as the fault is cleared.
    """
    kept = 1 - rejected_share
    if power_pu == 0 or kept == 0:
        return 0.0
    peak_after = machine.peak_power_pu(circuit, kept)
    if power_pu * kept >= peak_after:
        return 1.0
    return _unstable_share(
        math.asin(power_pu / machine.peak_power_pu()),
        power_pu,
        machine.faulted_peak_power_pu(circuit, fault_type, _PLACES),
        machine.inertia_s / (math.pi * machine.frequency_hz),
        # Dividing by the share that is kept leaves the power and the inertia as they were.
        peak_after / kept,
        machine.clearing_s,
        machine.clearing_deviation_s,
    )


@inner_kernel
def _later_than(time_s: float, mean_s: float, deviation_s: float) -> float:
    if deviation_s == 0:
        return 1.0 if mean_s > time_s else 0.0
    return 0.5 * math.erfc((time_s - mean_s) / (deviation_s * math.sqrt(2.0)))


@inner_kernel
def _barrier(angle: float, power: float, peak: float, last_angle: float) -> float:
    """The area that is left to brake the rotor in."""
    angle = min(angle, last_angle)
    return peak * (math.cos(angle) - math.cos(last_angle)) - power * (last_angle - angle)


@kernel
def _unstable_share(
    first_angle: float,
    power: float,
    faulted_peaks: Floats,
    inertia: float,
    peak_after: float,
    mean_s: float,
    deviation_s: float,
) -> float:
    last_angle = math.pi - math.asin(power / peak_after)
    steps = int((mean_s + _DEVIATIONS * deviation_s) / _STEP_S) + 2
    whole, total = _later_than(0.0, mean_s, deviation_s), 0.0
    for peak in faulted_peaks:
        angle, speed = first_angle, 0.0
        pull = (power - peak * math.sin(angle)) / inertia
        margin = _barrier(angle, power, peak_after, last_angle)
        total += whole * (margin <= 0)
        # A mild fault may be safer cleared late than early, so every change of sign counts.
        for step in range(steps):
            speed += pull * _STEP_S / 2
            angle += speed * _STEP_S
            pull = (power - peak * math.sin(angle)) / inertia
            speed += pull * _STEP_S / 2
            before = margin
            margin = _barrier(angle, power, peak_after, last_angle) - inertia * speed**2 / 2
            if (margin <= 0) != (before <= 0):
                time_s = (step + before / (before - margin)) * _STEP_S
                later = _later_than(time_s, mean_s, deviation_s)
                total += later if margin <= 0 else -later
            if angle >= math.pi:
                break
    return min(max(total / (whole * len(faulted_peaks)), 0.0), 1.0)
