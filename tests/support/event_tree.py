"""The event tree of a small grid, worked out in full by plain code that shares none of ours.

It reads the rows of a MATPOWER case, and follows docs/cascade.md. Elements are numbered: the
branches, then the units.
"""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np


class Node(NamedTuple):
    out: frozenset
    load: tuple
    output: tuple
    exposed: frozenset = frozenset()
    borne: tuple = ()
    """By branch: the chance that it would have tripped at its highest loading so far."""
    outages: int = 0


def outcomes_of(chances):
    """Each subset of independent events, with its probability."""
    for picks in product((False, True), repeat=len(chances)):
        probability = 1.0
        for (_, chance), pick in zip(chances, picks, strict=True):
            probability *= chance if pick else 1 - chance
        if probability:
            yield (
                [what for (what, _), pick in zip(chances, picks, strict=True) if pick],
                probability,
            )


class EventTree:
    def __init__(
        self, case, hidden=0, stuck=0, trip=100, certain=None, worst_first=False, governor_range=1
    ):
        row = {bus[0]: at for at, bus in enumerate(case["bus"])}
        self.load = np.array([bus[2] for bus in case["bus"]], float)
        self.ends = [(row[each[0]], row[each[1]]) for each in case["branch"]]
        self.ends += [(row[unit[0]],) for unit in case["gen"]]
        self.lines, self.units = case["branch"], case["gen"]
        self.hidden, self.stuck, self.trip, self.certain = hidden, stuck, trip, certain
        self.worst_first, self.governor_range = worst_first, governor_range

    def ends_of(self, elements, scale=1.0, prior=()):
        """The probability of each end, as (MW lost, number of outages)."""
        capacity = np.array([unit[8] for unit in self.units], float)
        filed = np.array([unit[1] for unit in self.units], float)
        output = filed * scale * self.load.sum() / filed.sum()
        assert (output <= capacity).all()
        least = np.array([unit[9] for unit in self.units], float)
        self.capacity, self.floor, self.ceiling = capacity, np.minimum(output, least), capacity
        start = self.balanced(Node(frozenset(prior), tuple(scale * self.load), tuple(output)))
        self.floor = np.minimum(start.output, least)
        self.ceiling = np.minimum(capacity, start.output + self.governor_range * capacity)
        self.found, self.served = defaultdict(float), sum(start.load)
        start = start._replace(borne=(0.0,) * len(self.lines), outages=0)
        self.after(start, [each for each in elements if each not in start.out], [], 1.0)
        return dict(self.found)

    def after(self, node, tripped, cleared, probability):
        """`cleared` are the elements that backup protection takes out."""
        gone = {*tripped, *cleared}
        node = self.balanced(node._replace(out=node.out | gone, outages=node.outages + len(gone)))
        at_bus = [
            [each for each, ends in enumerate(self.ends) if bus in ends and each not in node.out]
            for bus in range(len(self.load))
        ]
        near = {bus for each in gone if each < len(self.lines) for bus in self.ends[each]}
        relays = {each for bus in near for each in at_bus[bus] if each < len(self.lines)}
        chances = [(("relay", each), self.hidden) for each in relays - node.exposed]
        chances += [
            (("breaker", bus), self.stuck)
            for each in set(tripped) - set(cleared)
            for bus in self.ends[each]
            if at_bus[bus]
        ]
        node = node._replace(exposed=node.exposed | relays)
        for failed, chance in outcomes_of(chances):
            if failed:
                by_relay = [each for what, each in failed if what == "relay"]
                by_backup = [
                    each for what, bus in failed if what == "breaker" for each in at_bus[bus]
                ]
                self.after(node, by_relay, by_backup, probability * chance)
            else:
                self.overloads(node, probability * chance)

    def overloads(self, node, probability):
        loading = self.loadings(node)
        if self.certain is None:
            level = (loading > self.trip) * 1.0
        else:
            level = np.clip((loading - self.trip) / (self.certain - self.trip), 0, 1)
        chances = [
            (line, (now - borne) / (1 - borne))
            for line, (now, borne) in enumerate(zip(level, node.borne, strict=True))
            if now > borne + 1e-12
        ]
        assert not (self.worst_first and self.certain)
        if self.worst_first and chances:
            chances = [max(chances, key=lambda each: round(loading[each[0]], 6))]
        elif self.certain:
            node = node._replace(borne=tuple(np.maximum(level, node.borne)))
        for tripped, chance in outcomes_of(chances):
            if tripped:
                self.after(node, tripped, [], probability * chance)
            else:
                lost = round(self.served - sum(node.load), 9)
                self.found[lost, node.outages] += probability * chance

    def islands(self, out):
        groups = [{bus} for bus in range(len(self.load))]
        for line in set(range(len(self.lines))) - out:
            touched = [group for group in groups if group & set(self.ends[line])]
            groups = [group for group in groups if group not in touched] + [set().union(*touched)]
        return [sorted(group) for group in groups]

    def balanced(self, node):
        load, output, first = np.array(node.load), np.array(node.output), len(self.lines)
        out, outages = set(node.out), node.outages
        for buses in self.islands(node.out):
            inside = [each for each, ends in enumerate(self.ends) if ends[0] in buses]
            units = [each - first for each in inside if each >= first and each not in out]
            demand = load[buses].sum()
            for unit in sorted(units, key=lambda unit: self.floor[unit]):
                if self.floor[units].sum() > demand + 1e-9 and self.floor[unit] > 0:
                    units.remove(unit)
                    out.add(first + unit)
                    outages += 1
            if not units:
                load[buses] = 0
                out.update(each for each in inside if set(self.ends[each]) <= set(buses))
            elif demand > self.ceiling[units].sum():
                output[units] = self.ceiling[units]
                load[buses] *= output[units].sum() / demand
            else:
                output[units] = self.governed(output[units], units, demand)
        output[[each - first for each in out if each >= first]] = 0
        return node._replace(
            out=frozenset(out), load=tuple(load), output=tuple(output), outages=outages
        )

    def governed(self, output, units, demand):
        """The total is piecewise straight in the frequency, with a corner at each limit."""
        capacity, limits = self.capacity[units], (self.floor[units], self.ceiling[units])
        corners = np.sort(np.concatenate([(limit - output) / capacity for limit in limits]))
        totals = np.clip(output + corners[:, None] * capacity, *limits).sum(axis=1)
        return np.clip(output + np.interp(demand, totals, corners) * capacity, *limits)

    def loadings(self, node):
        size, injection = len(self.load), -np.array(node.load)
        for unit, output in enumerate(node.output):
            injection[self.ends[len(self.lines) + unit][0]] += output
        across, shifted = np.zeros((len(self.lines), size)), np.zeros(len(self.lines))
        weight = np.zeros(len(self.lines))
        for line, row in enumerate(self.lines):
            across[line, list(self.ends[line])] = 1, -1
            weight[line] = (line not in node.out) * 100 / (row[3] * (row[8] or 1))
            shifted[line] = weight[line] * np.radians(row[9])
        matrix = across.T @ (weight[:, None] * across)
        angle = np.linalg.lstsq(matrix, injection + across.T @ shifted, rcond=1e-10)[0]
        return 100 * np.abs(weight * (across @ angle) - shifted) / [row[5] for row in self.lines]
