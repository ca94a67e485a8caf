"""Small adequacy studies, and a slow program of our own to hold them against."""

import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import linprog

import gridrisk
from tests.support.cases import branch, bus, case_text, ring, unit

NEVER_FAIL = {
    "reliability.typical_unit_rate": 0,
    "reliability.typical_line_outages_per_year": 0,
    "reliability.typical_transformer_outages_per_year": 0,
}
_SECTIONS = {"profile": "load", "areas": "network"}
_SECTIONS |= dict.fromkeys(("units", "branches", "common_mode"), "reliability")


def column(header, values):
    return header + "\n" + "".join(f"{value}\n" for value in values)


def two_buses(capacity=100, rating=0):
    """One unit, one line and one load."""
    buses = [bus(1, 3), bus(2, 1, 100)]
    return {"bus": buses, "gen": [unit(1, capacity)], "branch": [branch(1, 2, rating=rating)]}


def write_adequacy(folder, case=None, **tables):
    """Tables are given as text, under the names of their options. Only what they name fails."""
    (folder / "case.m").write_text(case_text(**(case or ring())))
    lines = ['kind = "adequacy"', 'network.file = "case.m"']
    lines += [f"{key} = {value}" for key, value in NEVER_FAIL.items()]
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
        lines.append(f'{_SECTIONS.get(name, "adequacy")}.{name} = "{name}.csv"')
    (folder / "study.toml").write_text("\n".join(lines) + "\n")
    return folder / "study.toml"


def settings(**overrides):
    """A key is an adequacy option, unless it is the seed or names its table, as in load__scale."""
    return {
        key.replace("__", ".") if "__" in key or key == "seed" else f"adequacy.{key}": value
        for key, value in overrides.items()
    }


def run_adequacy(study, **overrides):
    """All its stages with no store, which would take most of a small study's time."""
    loaded = gridrisk.load_study(study, settings(**overrides))
    (plan,), raw = loaded.plans(), {}
    for stage in plan.stages:
        shared = stage.prepare(plan.inputs, raw)
        batches = [stage.compute(shared, plan.batch(stage, at)) for at in range(stage.batches)]
        joins = {
            "sum": lambda parts: np.sum(parts, axis=0),
            "case": np.concatenate,
            "batch": np.array,
        }
        raw[stage.name] = {
            name: joins[output.per]([each[name] for each in batches])
            for name, output in stage.outputs.items()
        }
    result = loaded.kind.reduce(plan.inputs, raw)
    return result.assign_attrs(
        kind="adequacy", title="", notices=[*loaded.notices, *result.notices]
    )


def run_and_store(study, **overrides):
    with tempfile.TemporaryDirectory() as folder:
        where = {"cluster": "inline", "progress": False}
        return gridrisk.run(study, Path(folder, "r.zarr"), overrides=settings(**overrides), **where)


def inputs_of(study, **overrides):
    return gridrisk.load_study(study, settings(**overrides)).points[0].inputs


def assert_agrees(result, name, expected, expected_error=0.0, slack=0.0):
    """Within 3.5 standard errors, which must be small enough for that to mean something."""
    error = np.hypot(result[f"{name}_stderr"], expected_error)
    assert np.all(np.abs(result[name] - expected) <= 3.5 * error + (slack + 1e-9) * expected), (
        f"{name} is {result[name].values} +- {error.values}, not {expected}"
    )
    assert np.max(error) <= 0.12 * np.max(expected)


class SlowProgram:
    """Least shedding by angles and flows, solved afresh by SciPy.

    A link is (from, to, forward, backward), and an interface (weights on flows, forward, backward).
    """

    def __init__(self, network, is_dc=True, links=(), interfaces=()):
        self.network, self.is_dc, self.links, self.interfaces = network, is_dc, links, interfaces

    def _parts(self, supply_mw, load_mw, is_open, rating_mw):
        """The columns are supply, shedding, angles, flows and links."""
        branches, size = self.network.branches, len(load_mw)
        ends = [*zip(branches.from_index, branches.to_index, strict=True)]
        incidence = np.zeros((len(ends) + len(self.links), size))
        for at, (near, far, *_) in enumerate([*ends, *self.links]):
            incidence[at, [near, far]] = 1, -1
        equal = [np.hstack([np.eye(size), np.eye(size), np.zeros((size, size)), -incidence.T])]
        sides = [*load_mw]
        for at in np.flatnonzero(~is_open) if self.is_dc else ():
            b = 100 / (branches.reactance_pu[at] * branches.tap[at])
            equal.append(
                [np.r_[np.zeros(2 * size), b * incidence[at], -np.eye(len(incidence))[at]]]
            )
            sides.append(b * np.radians(branches.shift_deg[at]))
        bounds = [(0, each) for each in (*supply_mw, *load_mw)] + [(None, None)] * size
        bounds += [(-each, each) for each in np.where(is_open, 0, rating_mw)]
        bounds += [(-backward, forward) for *_, forward, backward in self.links]
        rows = [
            np.r_[np.zeros(3 * size), way * np.array(w)]
            for w, *_ in self.interfaces
            for way in (1, -1)
        ]
        rows = np.reshape(rows, (-1, len(bounds)))
        most = [limit for _, *both in self.interfaces for limit in both]
        return {
            "A_eq": np.vstack(equal),
            "b_eq": sides,
            "bounds": bounds,
            "A_ub": rows,
            "b_ub": most,
        }

    def least_mw(self, supply_mw, load_mw, is_open, rating_mw):
        parts, size = self._parts(supply_mw, load_mw, is_open, rating_mw), len(load_mw)
        return linprog(np.isin(np.arange(len(parts["bounds"])) // size, 1) * 1.0, **parts).fun

    def most_even_mw(self, supply_mw, load_mw, is_open, rating_mw):
        """Lower the largest share, then find by trial the loads that cannot go below it."""
        parts, size = self._parts(supply_mw, load_mw, is_open, rating_mw), len(load_mw)
        width = len(parts["bounds"])
        picks = np.eye(width + 1)[size : 2 * size]
        total = self.least_mw(supply_mw, load_mw, is_open, rating_mw)
        grown = {key: np.pad(parts[key], ((0, 0), (0, 1))) for key in ("A_eq", "A_ub")}
        shed_mw, free = np.zeros(size), set(np.flatnonzero(load_mw))

        def least(cost, share_bounds):
            rows = [
                picks[b] - (b in free) * load_mw[b] * np.eye(width + 1)[-1] for b in range(size)
            ]
            return linprog(
                cost,
                A_eq=grown["A_eq"],
                b_eq=parts["b_eq"],
                A_ub=np.vstack([grown["A_ub"], picks.sum(axis=0), rows]),
                b_ub=[*parts["b_ub"], total + 1e-9, *(shed_mw + 1e-9)],
                bounds=[*parts["bounds"], share_bounds],
            ).fun

        while free:
            share = least(np.eye(width + 1)[-1], (0, 1))
            held = [
                b for b in free if least(picks[b], (0, share + 1e-9)) > share * load_mw[b] - 1e-4
            ]
            shed_mw[held] = share * load_mw[held]
            free -= set(held)
        return shed_mw
