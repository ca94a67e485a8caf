"""The protection model as a plain Python event loop: a check on the kernels, and their baseline.

It shares only the description of a scheme with them. It is written to be quick as plain Python
goes: a heap, sets, the standard generator, and no look at the logic while nothing has failed.
"""

import math
import random
from collections import Counter
from heapq import heapify, heappop, heappush

import numpy as np

from gridrisk_tasks.protection.processes import Renewal
from gridrisk_tasks.protection.records import FIGURES

HOUR = 1 / 8760
FAILURE, FAULT, VISIT, RANDOM_VISIT, CHECK, REPAIRED, RETURN = range(7)
OPENED, CLOSED, FALSE_OPENINGS, FALSE_CLOSINGS, OUTAGE_H, VISITS, REPAIRS, SPENT = (
    0,
    2,
    *range(4, 10),
)
FAULTS, UNCLEARED = 10, 11
STOPPED_BY = {
    "closing": ("knocked_down", "fails_to_close"),
    "false_opening": ("false_opening",),
    "false_closing": ("false_closing",),
}


def sampler(distribution, rng, unit=1.0):
    scale, shape = distribution.parameters()
    scale *= unit

    def normal():
        while abs(share := rng.gauss(0, shape)) >= 1:
            pass
        return scale * (1 + share)

    return {
        "fixed": lambda: scale,
        "exponential": lambda: scale * rng.expovariate(1),
        "normal": normal,
        "lognormal": lambda: scale * rng.lognormvariate(0, shape),
        "weibull": lambda: rng.weibullvariate(scale, shape),
        "gamma": lambda: rng.gammavariate(shape, scale),
        "uniform": lambda: scale * (1 + shape * 12**0.5 * (rng.random() - 0.5)),
    }[distribution.family]


def arrivals(process, rng):
    """From now and the time of birth, to the next arrival."""
    if isinstance(process, Renewal):
        life = sampler(process.life, rng)

        def renewal(now, born):
            while (time := born + life()) < now:
                pass
            return time

        return renewal
    rate, shape, log, uniform = process.rate_per_year, process.shape, math.log, rng.random
    if not rate:
        return lambda now, born: math.inf
    if shape == 1:
        return lambda now, born: now - log(1 - uniform()) / rate
    return lambda now, born: (
        born + ((now - born) ** shape - log(1 - uniform()) / rate) ** (1 / shape)
    )


class Structure:
    def __init__(self, scheme, name):
        logic, modes = scheme.logic, STOPPED_BY.get(name, ("knocked_down", "fails_to_open"))
        top = logic.outputs.get(
            name, logic.outputs["opening"] if name == "manual_opening" else None
        )
        nodes = sorted(logic.below([] if top is None else [top]))
        self.top, self.component = top, [each.component for each in scheme.failures]
        self.gates = [
            (node, logic.threshold_of(node), {child for child, _ in logic.inputs_of(node)})
            for node in nodes
            if node >= len(logic.events)
        ]
        is_false = name in ("false_opening", "false_closing")
        inside = {at for at, component in enumerate(self.component) if component in nodes}
        of_mode = {at for at, each in enumerate(scheme.failures) if each.mode in modes}
        self.hidden = of_mode if is_false else of_mode & inside
        self.in_repair = set() if is_false else inside
        causes = {c for c, members in logic.common_causes.items() if not set(members) <= set(nodes)}
        voted = {at for at in inside if not (is_false and self.component[at] in causes)}
        self.alone = self.hidden - voted

    def has_failed(self, present):
        if not self.alone.isdisjoint(present):
            return True
        failed = {self.component[at] for at in present}
        for node, threshold, inputs in self.gates:
            if len(inputs & failed) >= threshold:
                failed.add(node)
        return self.top in failed


class PlainLoop:
    def __init__(self, scheme, seed=1):
        self.scheme, self.rng = scheme, random.Random(seed)
        names = {"opening", "manual_opening", "false_trip_path", *STOPPED_BY}
        names |= {fault.opening for fault in scheme.faults}
        self.structures = {name: Structure(scheme, name) for name in names}
        self.sources = [*scheme.failures, *scheme.faults, *scheme.maintenance]
        self.next = [arrivals(each.process, self.rng) for each in self.sources]
        self.is_renewal = [isinstance(each.process, Renewal) for each in self.sources]
        self.births = [-each.process.age_years for each in self.sources]
        lengths = [getattr(each, "repair_h", None) or each.outage_h for each in self.sources]
        self.lasts = [each and sampler(each, self.rng, HOUR) for each in lengths]
        self.kinds = [FAILURE] * len(scheme.failures) + [FAULT] * len(scheme.faults)
        self.planned = [
            (time, VISIT, at, 0)
            for at, each in enumerate(scheme.maintenance, start=len(self.kinds))
            for time in each.at_years.tolist()
        ]
        self.kinds += [RANDOM_VISIT] * len(scheme.maintenance)
        self.closes_falsely = bool(self.structures["false_closing"].hidden)
        self.blamed = Counter()

    def simulate(self, runs):
        """By run, period and figure."""
        return np.array([self.run() for _ in range(runs)])

    def run(self):
        scheme, years = self.scheme, self.scheme.years
        self.counts = [[0.0] * len(FIGURES) for _ in range(scheme.periods)]
        self.hidden, self.repairing, self.born, self.lives = {}, set(), self.births.copy(), {}
        self.out_since, self.until, self.must_close = None, 0.0, False
        self.heap = heap = self.planned.copy()
        for at, following in enumerate(self.next):
            if (time := following(0.0, self.born[at])) < years:
                heap.append((time, self.kinds[at], at, 0))
        heapify(heap)
        while heap and heap[0][0] < years:
            self.now, kind, at, tag = heappop(heap)
            self.row = self.counts[int(self.now * scheme.periods / years)]
            self.handle(kind, at, tag)
        if self.out_since is not None:
            self.now = years
            self.put_back()
        return self.counts

    def handle(self, kind, at, tag):
        if kind == FAILURE:
            if tag != self.lives.get(at, 0):
                return
            if not self.is_renewal[at]:
                self.expect(at, self.now)
            self.fail(at)
            if self.sources[at].mode == "false_opening":
                self.heed("false_opening")
        elif kind == CHECK:
            if self.hidden.get(at) == tag:
                self.repair(at, self.now)
        elif kind == REPAIRED:
            if tag == self.lives.get(at, 0):
                self.repairing.discard(at)
        elif kind != RETURN:
            self.take_out(kind, at)
        if self.out_since is None:
            if self.repairing and self.scheme.isolate_for_repair and self.is_stopped("opening"):
                self.out_since, self.until, self.must_close = self.now, self.now, False
        elif self.now >= self.until and kind >= REPAIRED:
            self.try_to_close()
        if self.closes_falsely and self.out_since is not None:
            self.heed("false_closing")

    def expect(self, at, now):
        time = self.next[at](now, self.born[at])
        if time < self.scheme.years:
            heappush(self.heap, (time, self.kinds[at], at, self.lives.get(at, 0)))

    def renew(self, at, now):
        self.born[at], self.lives[at] = now, self.lives.get(at, 0) + 1
        self.expect(at, now)

    def fail(self, at):
        if at in self.hidden or at in self.repairing:
            return
        self.hidden[at] = failed = self.now, {}
        for check in self.scheme.self_checks:
            if (search := check.finds.get(at)) and self.rng.random() < search.coverage:
                time, interval = self.now, check.interval_h * HOUR
                if interval:
                    time = (math.ceil(time / interval - 0.5) + 0.5) * interval
                    while time < self.scheme.years and self.rng.random() >= search.effectiveness:
                        time += interval
                heappush(self.heap, (time, CHECK, at, failed))

    def repair(self, at, since):
        end = max(max(since, self.hidden.pop(at)[0]) + self.lasts[at](), self.now)
        self.repairing.add(at)
        self.row[REPAIRS] += 1
        if self.is_renewal[at]:
            self.renew(at, end)
        heappush(self.heap, (end, REPAIRED, at, self.lives.get(at, 0)))
        return end

    def is_stopped(self, name):
        structure = self.structures[name]
        return structure.has_failed(self.repairing & structure.in_repair)

    def present(self, structure):
        return structure.hidden.intersection(self.hidden), self.repairing & structure.in_repair

    def blame(self, structure, present):
        order = list(present)
        self.rng.shuffle(order)
        count = next(n for n in range(1, len(order) + 1) if structure.has_failed(order[:n]))
        self.blamed[order[count - 1]] += 1

    def call(self, name, figure, since):
        failed = False
        if self.hidden or self.repairing:
            structure = self.structures[name]
            hidden, known = self.present(structure)
            failed = bool(hidden or known) and structure.has_failed(hidden | known)
            if failed:
                self.blame(structure, hidden | known)
            if failed or self.scheme.masked_failures_are_exposed:
                for at in hidden:
                    self.repair(at, since)
        self.row[figure + failed] += 1
        return failed

    def heed(self, name):
        structure, path = self.structures[name], self.structures["false_trip_path"]
        signals = self.present(structure)[0]
        if not structure.has_failed(signals):
            return
        acts = name == "false_closing" or not (
            self.out_since is not None or path.has_failed(set.union(*self.present(path)))
        )
        end = max([self.repair(at, self.now) for at in signals])
        if acts:
            self.row[FALSE_OPENINGS if name == "false_opening" else FALSE_CLOSINGS] += 1
            self.blame(structure, signals)
            self.keep_out(end, name == "false_opening")

    def keep_out(self, until, must_close):
        if self.out_since is None:
            self.out_since, self.until, self.must_close = self.now, self.now, False
        self.until, self.must_close = max(self.until, until), self.must_close or must_close
        heappush(self.heap, (until, RETURN, 0, 0))

    def take_out(self, kind, at):
        source = self.sources[at]
        if kind != VISIT:
            self.born[at] = self.now if self.is_renewal[at] else self.born[at]
            self.expect(at, self.now)
        if kind == FAULT:
            if self.out_since is None:
                for failure in source.fails:
                    self.fail(failure)
                self.row[FAULTS] += 1
                self.row[UNCLEARED] += self.call(source.opening, OPENED, self.now)
                self.keep_out(self.now + self.lasts[at](), True)
            return
        if source.outage_h:
            if self.out_since is None:
                self.call("manual_opening", OPENED, self.now)
            self.keep_out(self.now + self.lasts[at](), True)
            if self.closes_falsely:
                self.heed("false_closing")
        self.row[VISITS] += 1
        self.row[SPENT] += source.cost
        for failure in source.renews:
            self.hidden.pop(failure, None)
            self.repairing.discard(failure)
            self.renew(failure, self.now)
            heappush(self.heap, (self.now, RETURN, 0, 0))
        for failure, (_, covered) in list(self.hidden.items()):
            if search := source.finds.get(failure):
                is_covered = covered.setdefault(at, self.rng.random() < search.coverage)
                if is_covered and self.rng.random() < search.effectiveness:
                    self.repair(failure, self.now)

    def try_to_close(self):
        while not (self.repairing and (self.is_stopped("opening") or self.is_stopped("closing"))):
            if not self.must_close:
                return self.put_back()
            self.must_close = False
            self.call(
                "closing", CLOSED, self.out_since if self.scheme.overlap_repairs else self.now
            )

    def put_back(self):
        length, since = self.scheme.years / self.scheme.periods, self.out_since
        for period in range(int(since / length), self.scheme.periods):
            end = min(self.now, (period + 1) * length)
            self.counts[period][OUTAGE_H] += (end - since) / HOUR
            if (since := end) == self.now:
                break
        self.out_since = None
