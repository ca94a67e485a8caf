"""The quantities of a condition, as the solvers of a contingency study have them."""

from functools import cached_property
from typing import Any

import numpy as np

from gridrisk_tasks.arrays import Flags, Floats
from gridrisk_tasks.contingency.answers import OutageFlows
from gridrisk_tasks.contingency.outages import Outages
from gridrisk_tasks.contingency.situations import Islander
from gridrisk_tasks.schemes.expressions import Provider, Quantity, Sort


class CaseReadings:
    """Arrays by case, each made when first read. Where a case diverged, no comparison of its flows
    or voltages holds, and its units are at their schedule."""

    def __init__(self, islander: Islander, opened: Outages, flows: OutageFlows) -> None:
        self._islander, self._network = islander, islander.network
        self._opened, self._flows = opened, flows

    def of_sort(self, sort: Sort) -> np.ndarray:
        match sort:
            case Sort.FLOW:
                return self._flows.flow_mw
            case Sort.LOADING:
                return self._flows.carried_mva
            case Sort.VOLTAGE:
                return self._voltage_pu
            case Sort.OUTPUT:
                return self.output_mw
            case Sort.LOAD:
                return self.load_mw
            case Sort.BRANCH_OUT:
                return self._is_out[:, : len(self._network.branches)]
            case Sort.UNIT_OUT:
                return ~self.running

    @cached_property
    def running(self) -> Flags:
        is_live = self._flows.island[:, self._network.units.bus_index] >= 0
        return is_live & ~self._is_out[:, len(self._network.branches) :]

    @cached_property
    def load_mw(self) -> Floats:
        return self._network.buses.load_mw * (self._flows.island >= 0)

    @cached_property
    def output_mw(self) -> Floats:
        """With each unit's part of the slack."""
        units, flows, running = self._network.units, self._flows, self.running
        slack_bus, case = flows.island[:, units.bus_index], np.arange(len(flows))[:, None]
        slack_bus, share = np.where(running, slack_bus, 0), np.zeros(running.shape)
        capacity_mw = np.where(np.isfinite(units.capacity_mw), units.capacity_mw.clip(min=0), 1e9)
        at_slack = running & (slack_bus == units.bus_index)
        # The last that gives an island any weight holds.
        for weight in (at_slack, at_slack * capacity_mw, running * self._islander.slack_weight):
            total = np.zeros(flows.island.shape)
            np.add.at(total, (case, slack_bus), weight)
            np.divide(weight, own := total[case, slack_bus], out=share, where=own > 0)
        added_mw = share * np.nan_to_num(flows.slack_mw[case, slack_bus])
        return (units.output_mw + added_mw) * running

    @cached_property
    def _voltage_pu(self) -> Floats:
        return np.where(self._flows.island >= 0, self._flows.voltage_pu, 0.0)

    @cached_property
    def _is_out(self) -> Flags:
        """By element."""
        network, opened = self._network, self._opened
        units = len(network.branches) + np.arange(len(network.units))
        fails_as = np.append(network.fails_as, units)
        is_out = np.zeros((len(opened), len(fails_as)), dtype=np.bool_)
        is_out[opened.case, fails_as[opened.element]] = True
        return is_out


def case_provider(intact: CaseReadings, now: CaseReadings, case: int | slice) -> Provider:
    def read(quantity: Quantity) -> Any:
        own, row = (intact, 0) if quantity.is_before else (now, case)
        return quantity.of(own.of_sort(quantity.sort)[row])

    return read
