"""Small corridors as studies, the same as two-bus networks, and their source's own program."""

from dataclasses import dataclass
from math import comb

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.support.cases import bus, case_text, run_inline, unit

KEY = "scheme-dispatch"
HEADER = "name,end,count,capacity_mw,min_mw,reserve_mw,cost_per_mwh"


@dataclass(frozen=True)
class Case:
    """Rates are an hour's, of the whole corridor of four circuits. Availabilities are as such."""

    units: tuple = (
        ("hydro", "sending", 1, 120, 60, 0, 20),
        ("gas", "receiving", 2, 300, 120, 120, 60),
        ("peaker", "receiving", 1, 240, 60, 180, 150),
    )
    loads_mw: tuple = (60, 720)
    rating_mw: float = 120
    reserve_mw: tuple = (120, 240)
    sites: int = 3
    single_per_h: float = 4e-3
    double_per_h: float = 4e-4
    relay: float = 0.98
    breaker: float = 0.99
    controller: float = 0.99
    site: float = 0.9
    reserve_cost: float = 5
    trip_cost: float = 100
    loss_cost: float = 20_000
    site_cost: float = 0
    unbidden_per_h: float = 0

    def outcomes(self, n):
        """Equations 3 to 9, by sites tripped: single after single, double after single, double."""
        r, b, c, a = self.relay, self.breaker, self.controller, self.site
        sent = (r * r + 2 * r * (1 - r)) * c
        none = (1 - c) + c * (1 - a) ** n
        rows = [(r * b * none, r * (1 - b) * none + 1 - r, 1 - sent + sent * (1 - a) ** n)]
        for m in range(1, n + 1):
            some = comb(n, m) * a**m * (1 - a) ** (n - m)
            rows.append((r * b * c * some, r * (1 - b) * c * some, sent * some))
        return np.array(rows).T

    def rates(self, n):
        """By circuits out, less one, and by sites tripped."""
        one, two, double = self.outcomes(n)
        return np.array(
            [self.single_per_h * one, self.single_per_h * two + self.double_per_h * double]
        )

    def armed_cost_per_mw(self, n):
        """Equation 21, with unbidden signals."""
        share = self.rates(n).sum(axis=0) @ np.arange(n + 1) / max(n, 1)
        return self.trip_cost * (share + self.unbidden_per_h * self.site)


BRITISH = Case(
    units=(
        *(
            (name, end, count, 500, least, reserve * (end == "receiving"), cost)
            for name, north, south, cost, least, reserve in (
                ("nuclear", 5, 20, 0, 450, 0),
                ("base gas", 0, 24, 30, 200, 200),
                ("base coal", 1, 27, 35, 200, 200),
                ("interconnector", 0, 4, 50, 0, 0),
                ("water", 2, 0, 80, 50, 200),
                ("marginal gas", 3, 21, 90, 200, 200),
                ("marginal coal", 6, 23, 100, 200, 200),
                ("pumped storage", 1, 3, 200, 50, 200),
                ("oil", 0, 7, 210, 200, 200),
                ("peakers", 0, 2, 300, 200, 200),
            )
            for end, count in (("sending", north), ("receiving", south))
        ),
    ),
    loads_mw=(6600, 48400),
    rating_mw=1700,
    reserve_mw=(1800, 2800),
    sites=4,
    single_per_h=8e-3,
    double_per_h=4e-4,
    relay=0.981,
    breaker=0.998,
    controller=0.9925,
    site=0.95 * 0.998,
    reserve_cost=30,
    trip_cost=1000,
    loss_cost=30_000,
)


def run(study, **overrides):
    """A key is one of the kind's own table, with __ for a dot, unless it names another table."""
    tables = ("network", "components", "logic", "sweep", "markov", "reliability")
    keys = {
        k if k.startswith(tables) and "__" in k else f"{KEY}__{k}": v for k, v in overrides.items()
    }
    return run_inline(study, **keys)


def _shared_text(case):
    return f"""kind = "{KEY}"
[components]
relay.probability = {1 - case.relay}
other.probability = {1 - case.relay}
breaker.probability = {1 - case.breaker}
controller.probability = {1 - case.controller}
[logic.works]
clears = "relay and breaker"
signals = "relay and controller"
signals_double = "(relay or other) and controller"
[{KEY}]
min_reserve_mw = {case.reserve_mw[0]}
max_reserve_mw = {case.reserve_mw[1]}
reserve_cost_per_mwh = {case.reserve_cost}
trip_cost_per_mw = {case.trip_cost}
value_of_lost_load = {case.loss_cost / 2}
restore_h = 2
site_cost_per_h = {case.site_cost}
intertrip.uncleared_probability = "clears"
intertrip.failure_probability = "signals"
intertrip.double_fault_failure_probability = "signals_double"
intertrip.site_failure_probability = {1 - case.site}
intertrip.unbidden_per_year = {8760 * case.unbidden_per_h}
"""


def write_corridor(folder, case):
    rows = [HEADER, *(",".join(map(str, each)) for each in case.units)]
    (folder / "units.csv").write_text("\n".join(rows) + "\n")
    (
        folder / "corridor.toml"
    ).write_text(f"""{_shared_text(case)}intertrip.most_sites = {case.sites}
[{KEY}.corridor]
circuits = 4
rating_mw = {case.rating_mw}
single_faults_per_year = {8760 * case.single_per_h / 4}
double_faults_per_year = {8760 * case.double_per_h / 2}
sending_load_mw = {case.loads_mw[0]}
receiving_load_mw = {case.loads_mw[1]}
units = "units.csv"
""")
    return folder / "corridor.toml"


def write_twin(folder, case, wind_mw):
    """As two buses. The case must have single units with no least output, all at the receiving end,
    of which only the last holds reserve. Each site has an equal part of the wind.
    """
    line, count = [1, 2, 0, 0.1, 0, *[case.rating_mw] * 3, 0, 0, 1], len(case.units)
    units = [unit(1, wind_mw / case.sites, 0)] * case.sites
    units += [unit(2, each[3], each[3] / 2) for each in case.units]
    buses = [bus(1, 2, case.loads_mw[0]), bus(2, 3, case.loads_mw[1])]
    (folder / "twin.m").write_text(case_text(buses, units, [line] * 4))
    costs = "".join(f"2,{at},{each[6]}\n" for at, each in enumerate(case.units, start=1))
    (folder / "costs.csv").write_text("bus,id,cost_per_mwh\n" + costs)
    events = [f"line {at},1,2,{at},{8760 * case.single_per_h / 4}\n" for at in (1, 2, 3, 4)]
    events += [f"tower {at // 3},1,2,{at},{8760 * case.double_per_h / 2}\n" for at in (1, 2, 3, 4)]
    header = "contingency,from_bus,to_bus,circuit,outages_per_year\n"
    (folder / "events.csv").write_text(header + "".join(events))
    (folder / "twin.toml").write_text(f"""{_shared_text(case)}contingencies = "events.csv"
costs = "costs.csv"
wind_units = 1
reserve_units = "2:{count}"
intertrip.sites = {[f"1:{at + 1}" for at in range(case.sites)]}
intertrip.trigger_branches = "1-2"
[{KEY}.intertrip.backup_trips]
"1-2:1" = "1-2:2"
"1-2:2" = "1-2:1"
"1-2:3" = "1-2:4"
"1-2:4" = "1-2:3"
[network]
file = "twin.m"
""")
    return folder / "twin.toml"


def random_case(random, for_twin=False):
    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    units = [
        (
            f"unit {at}",
            end,
            int(random.integers(1, 4)),
            300,
            30 * int(random.integers(9)),
            held,
            cost,
        )
        for at, (end, held) in enumerate([("sending", 0), ("receiving", 90), ("receiving", 150)])
        for cost in [between(10, 120)]
    ]
    if for_twin:
        units = [(f"unit {at}", "receiving", 1, 250, 0, 0, between(10, 120)) for at in range(2)]
    return Case(
        units=(*units, ("last", "receiving", 1, 1200, 0, 1200, 200)),
        loads_mw=(between(30, 200), between(600, 900)),
        rating_mw=between(80, 160),
        reserve_mw=(between(50, 150), between(150, 400)),
        sites=int(random.integers(1, 5)),
        single_per_h=between(3e-4, 3e-2),
        double_per_h=between(3e-5, 3e-3),
        site=1 - between(0.01, 0.4),
        reserve_cost=between(1, 40),
        trip_cost=between(30, 3000),
        site_cost=between(1, 300) * int(random.integers(2)),
        unbidden_per_h=between(1e-5, 1e-2),
    )


def literal_optimum(case, wind_mw, gap=1e-9):
    """Equations 10 to 32 as printed: binaries for units and outcomes, and a program for each n."""
    return min(_literal(case, wind_mw, n, gap) for n in range(case.sites + 1))


def _literal(case, wind_mw, n, gap):
    units = [each for each in case.units for _ in range(each[2])]
    big, costs, bounds, whole, rows = 10 * case.rating_mw + wind_mw, [], [], [], []

    def column(cost=0, low=0, high=np.inf, is_binary=False):
        costs.append(cost), bounds.append((low, 1 if is_binary else high)), whole.append(is_binary)
        return len(costs) - 1

    def row(terms, low=-np.inf, high=np.inf):
        rows.append((terms, low, high))

    wind, eta = column(high=wind_mw), column(is_binary=True)
    t = column(low=-2 * case.rating_mw, high=4 * case.rating_mw)
    r = column(case.reserve_cost, *case.reserve_mw)
    s = column(case.armed_cost_per_mw(n), high=np.inf if n else 0)
    given, held = {"sending": {wind: 1, t: -1}, "receiving": {t: 1}}, {r: -1}
    for _, end, _, most_mw, least_mw, reserve_mw, cost in units:
        g, spare, u = column(cost), column(high=reserve_mw), column(is_binary=True)
        row({g: 1, u: -least_mw}, low=0)
        row({g: 1, spare: 1, u: -most_mw}, high=0)
        given[end][g] = held[spare] = 1
    for terms, load_mw in zip(given.values(), case.loads_mw, strict=True):
        row(terms, load_mw, load_mw)
    row(held, 0, 0)
    row({s: 1, r: -1}, high=0)
    row({s: 1, wind: -1}, high=0)
    row({t: 1, r: -1, eta: -big}, -big, 0)
    for (out, m), per_h in np.ndenumerate(case.rates(n)):
        delta, shed = column(is_binary=True), column(case.loss_cost * per_h)
        limit_mw = (3 - out) * case.rating_mw
        row({t: 1, s: -m / max(n, 1), delta: -big}, limit_mw - big, limit_mw)
        row({shed: 1, delta: -big}, high=0)
        row({shed: 1, eta: -big}, high=0)
        row({shed: 1, t: -1, r: 1, delta: -big, eta: -big}, low=-2 * big)
        row({shed: 1, t: -1, r: 1, eta: big}, high=big)
    matrix = np.zeros((len(rows), len(costs)))
    for own, (terms, _, _) in zip(matrix, rows, strict=True):
        own[list(terms)] = list(terms.values())
    limits = LinearConstraint(matrix, *np.array([each[1:] for each in rows]).T)
    found = milp(
        costs,
        constraints=limits,
        bounds=Bounds(*np.array(bounds).T),
        integrality=whole,
        options={"mip_rel_gap": gap},
    )
    return found.fun + n * case.site_cost if found.success else np.inf
