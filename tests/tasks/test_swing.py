"""The equal-area model against nodal analysis, a closed form and the swing equation itself."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gridrisk_tasks.dependability.swing import FAULT_TYPES, Machine, instability

MACHINE = Machine(
    inertia_s=3.5,
    frequency_hz=60,
    voltages_pu=1.2,
    plant_reactance_pu=0.35,
    system_reactance_pu=0.08,
    circuit_reactances_pu=np.array([0.6, 0.7]),
    zero_sequence_ratio=2.5,
    clearing_s=0.15,
    clearing_deviation_s=0.03,
)


def by_nodes(fault_type, place):
    """Nodes: the machine, the infinite bus, the two ends of the circuits, and a fault on one."""
    nodal = np.zeros((5, 5))
    joins = [
        (0, 2, 0.35),
        (1, 3, 0.08),
        (2, 3, 0.7),
        (2, 4, 0.6 * place),
        (4, 3, 0.6 * (1 - place)),
    ]
    for one, other, reactance in joins:
        nodal[np.ix_([one, other], [one, other])] += np.array([[1, -1], [-1, 1]]) / reactance
    negative = np.linalg.inv(nodal[2:, 2:])[2, 2]
    zero = 2.5 * negative
    shunts = (negative + zero, negative, negative * zero / (negative + zero), 1e-12)
    nodal[4, 4] += 1 / shunts[FAULT_TYPES.index(fault_type)]
    return 1.2 * (nodal[0, 2:] @ np.linalg.solve(nodal[2:, 2:], nodal[2:, 1]))


@pytest.mark.parametrize("fault_type", FAULT_TYPES)
def test_the_power_through_a_fault_agrees_with_nodal_analysis(fault_type):
    places = np.array([0.01, 0.4, 0.97])
    found = MACHINE.faulted_peak_power_pu(0, fault_type, places)
    assert found == pytest.approx([by_nodes(fault_type, place) for place in places])


def test_a_fault_that_stops_all_power_has_the_textbook_critical_time():
    machine = replace(MACHINE, circuit_reactances_pu=np.array([1e-9, 1e-9]), clearing_s=0.24)
    first = np.arcsin(0.9 / (1.2 / 0.43))
    critical = np.arccos((np.pi - 2 * first) * np.sin(first) - np.cos(first))
    critical_s = np.sqrt(4 * 3.5 * (critical - first) / (2 * np.pi * 60 * 0.9))
    expected = stats.norm.sf(critical_s, 0.24, 0.03)
    assert 0.1 < expected < 0.9
    assert instability(machine, 0, "three_phase", 0.9) == pytest.approx(expected, abs=1e-4)
    for clearing_s, chance in ((critical_s - 1e-4, 0), (critical_s + 1e-4, 1)):
        certain = replace(machine, clearing_s=clearing_s, clearing_deviation_s=0.0)
        assert instability(certain, 0, "three_phase", 0.9) == chance


@pytest.mark.parametrize(
    ("fault_type", "power", "rejected"),
    [("three_phase", 0.85, 0), ("double_line_to_ground", 0.92, 0), ("three_phase", 1.02, 0.25)],
)
def test_the_chance_agrees_with_simulated_swings(fault_type, power, rejected):
    random, count, step_s, kept = np.random.default_rng(5), 3000, 0.002, 1 - rejected
    places = (np.arange(count) + 0.5) / count
    clearing_s = random.normal(0.15, 0.03, count)
    faulted, after = (
        MACHINE.faulted_peak_power_pu(0, fault_type, places),
        1.2 / (0.35 / kept + 0.78),
    )
    angle = np.full(count, np.arcsin(power * (0.43 + 0.6 * 0.7 / 1.3) / 1.2))
    speed, has_slipped = np.zeros(count), np.zeros(count, dtype=bool)
    for time_s in np.arange(0, 2, step_s):
        during = ((clearing_s - time_s) / step_s).clip(0, 1)
        angle += speed * step_s / 2
        pull = during * (power - faulted * np.sin(angle))
        pull += (1 - during) * (power * kept - after * np.sin(angle)) / kept
        speed += pull * 2 * np.pi * 60 / (2 * 3.5) * step_s
        angle += speed * step_s / 2
        has_slipped |= angle > np.pi
    seen = has_slipped.mean()
    assert 0.05 < seen < 0.95
    found = instability(MACHINE, 0, fault_type, power, rejected)
    assert found == pytest.approx(seen, abs=3 * np.sqrt(seen * (1 - seen) / count))
