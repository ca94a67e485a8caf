"""Reading the operating conditions: their variables, their correlations and their history."""

from itertools import combinations
from math import inf

import numpy as np

from gridrisk.errors import listed, suggest
from gridrisk.inputs.grid import Grid
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, read_table
from gridrisk.inputs.table.columns import plain_header
from gridrisk.kinds.scheme_risk.effects import check_together, load_effect
from gridrisk.kinds.scheme_risk.marginals import DistributionError, marginal_of
from gridrisk.kinds.scheme_risk.options import SECTION, SchemeRiskOptions
from gridrisk.kinds.scheme_risk.variable_options import VariableOptions
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.scheme_risk.conditions import Conditions, Marginal, normal_correlation
from gridrisk_tasks.scheme_risk.dispatch import Effect

_TABLE, _MOST_SCALE = f"{SECTION}.conditions", 10.0
Range = tuple[float, float, str]
"""The least and the most that a variable can mean, and advice for one who goes beyond."""


def load_conditions(
    options: SchemeRiskOptions, grid: Grid, reading: Reading
) -> tuple[Conditions, tuple[Effect, ...]]:
    variables = options.conditions
    effects = {
        name: load_effect(own, f"{_TABLE}.{name}", grid, reading) for name, own in variables.items()
    }
    check_together(effects, _TABLE, grid, reading)
    ranges = {name: _range(own, effects[name]) for name, own in variables.items()}
    marginals: list[Marginal | None] = []
    for name, own in variables.items():
        try:
            marginals.append(marginal_of(own, *ranges[name]))
        except DistributionError as error:
            reading.refuse_option(f"{_TABLE}.{name}", str(error))
    recorded = {n: ranges[n] for n, own in variables.items() if own.distribution == "history"}
    drawn = [name for name in variables if name not in recorded]
    conditions = Conditions(
        marginals=tuple(marginals),
        rank_correlation=_correlations(options, drawn, reading),
        history=_history(options, recorded, reading),
    )
    return conditions, tuple(effects.values())


def units_of(own: VariableOptions) -> str:
    return "MW" if own.in_mw or own.sets == "transfer" else "1"


def _range(own: VariableOptions, effect: Effect) -> Range:
    if own.sets == "transfer":
        return -inf, inf, ""
    if own.sets == "outage":
        return 0, 1, ""
    share = "the file's load" if own.sets == "load" else "the units' capacity"
    advice = "" if own.in_mw else f" It is a share of {share}. For MW, set in_mw = true."
    return 0, effect.per_unit * (_MOST_SCALE if own.sets == "load" else 1), advice


def _correlations(options: SchemeRiskOptions, drawn: list[str], reading: Reading) -> Floats:
    key, matrix, given = f"{SECTION}.correlations", np.eye(len(drawn)), set[frozenset[str]]()
    for each in options.correlations:
        for name in (odd := [name for name in each.between if name not in drawn]):
            why = f"there is no such variable. {suggest(name, options.conditions)}"
            if name in options.conditions:
                why = "it comes from the history, whose rows hold its correlations. Leave it out."
            reading.refuse_option(key, f"names {name}, but {why}")
        for one, other in combinations([] if odd else each.between, 2):
            if one == other or {one, other} in given:
                reading.refuse_option(key, f"pairs {one} with {other} twice. Give each pair once.")
                continue
            given.add(frozenset((one, other)))
            at = drawn.index(one), drawn.index(other)
            matrix[at] = matrix[at[::-1]] = each.rank
    if drawn and np.linalg.eigvalsh(normal_correlation(matrix)).min() < -1e-9:
        reading.refuse_option(
            key,
            "cannot all hold at once. Two variables that go with a third must go with each other, "
            "and a pair that is not listed has a correlation of 0. List more, or weaken some.",
        )
    return matrix


def _history(options: SchemeRiskOptions, ranges: dict[str, Range], reading: Reading) -> Floats:
    key, nothing = f"{SECTION}.history", np.zeros((0, len(ranges)))
    if options.history is None:
        if ranges:
            reading.refuse_option(key, f"is needed for {listed(ranges)}. Name its table.")
        return nothing
    if not ranges:
        reading.refuse_option(key, 'is of no use until a variable has distribution = "history".')
        return nothing
    if len(set(map(plain_header, ranges))) < len(ranges):
        reading.refuse_option(key, "cannot tell the variables' names apart. Make them differ more.")
        return nothing
    problems = len(reading.findings.problems)
    columns = [Column(name, _holds(options.conditions[name]), required=True) for name in ranges]
    rows = read_table(options.history, columns, reading)
    for name, (least, most, advice) in ranges.items():
        is_flag = options.conditions[name].sets == "outage"
        known = [row for row in rows if name in row.values]
        if odd := [row for row in known if not least <= row.values[name] <= most]:
            allowed = "be 1 for out or 0" if is_flag else f"lie between {least:g} and {most:g}"
            others = f" The same goes for row {listed(r.number for r in odd[1:])}." * (len(odd) > 1)
            reading.findings.problem(
                odd[0].place,
                f"{name} is {odd[0].values[name]:g}, but must {allowed}.{advice}{others}",
            )
    if len(reading.findings.problems) > problems:
        return nothing
    if not rows:
        reading.refuse_option(key, "has no rows. Give one for each hour that was recorded.")
    return np.array([[row.values[name] for name in ranges] for row in rows], float)


def _holds(own: VariableOptions) -> Holds:
    if own.sets == "outage":
        return Holds.WHOLE_NUMBER
    return Holds.FRACTION if own.sets == "output" and not own.in_mw else Holds.NUMBER
