"""The plans that the user brings: listed period by period, or already priced."""

import pandas as pd

from gridrisk.errors import suggest
from gridrisk.inputs.matching import match_rows
from gridrisk.inputs.reading import Reading
from gridrisk.inputs.table import Column, Holds, read_table
from gridrisk.kinds.expansion.inputs import Steps
from gridrisk.kinds.expansion.options import ExpansionOptions, StepOptions
from gridrisk.options import TableSource
from gridrisk_tasks.expansion.layout import Built, Candidate, Site

_PLAN = Column("plan", Holds.NAME, ("name", "option", "options"), required=True)
_FIGURES = (
    Column("circuit_cost", Holds.AMOUNT, ("transmission cost", "line cost"), required=True),
    Column("scheme_cost", Holds.AMOUNT, ("sps cost", "ras cost")),
    Column("congestion_cost", Holds.AMOUNT, ("congestion", "congestion rent")),
    Column("interruption_cost", Holds.AMOUNT, ("interruption",)),
    Column("unserved_cost", Holds.AMOUNT, ("eens cost", "eue cost")),
    Column("eue", Holds.AMOUNT, ("eue mwh", "eens", "eens mwh")),
    Column("complexity", Holds.AMOUNT, required=True),
)


def load_priced(source: TableSource, reading: Reading) -> pd.DataFrame:
    findings, problems = reading.findings, len(reading.findings.problems)
    rows = read_table(source, (_PLAN, *_FIGURES), reading)
    names = [each.name for each in _FIGURES]
    given = [name for name in names if any(name in row.values for row in rows)]
    for row in rows:
        if (plan := row.values.get(_PLAN.name, "")).casefold() in ("total", "totals", "sum"):
            findings.problem(
                row.place, f"{plan} looks like a sum, not a plan. Remove or rename it."
            )
        for name in (name for name in given if name not in {*row.values, *row.refused}):
            findings.problem(row.place, f"{name} is empty. Fill it in, with 0 if there is none.")
    if not rows and len(findings.problems) == problems:
        findings.problem(source.file, "it has no plans. Add a row for each.")
    if lacking := [name for name in names if name not in given]:
        findings.notice(f"{source.file} has no {', '.join(lacking)}: taken as 0 for every plan.")
    by_name = match_rows(rows, (_PLAN.name,), str, findings)
    figures = [[row.values.get(name, 0.0) for name in names] for row in by_name.values()]
    return pd.DataFrame(figures, index=list(by_name), columns=names, dtype=float)


def load_listed(options: ExpansionOptions, site: Site, reading: Reading) -> dict[str, Steps]:
    plans, schemes = {}, [each.name for each in site.whole.schemes]
    for name, given in options.plans.items():
        key = f"expansion.plans.{name}"
        if not name.strip() or (options.grow and name[0] == "P" and name[1:].isdecimal()):
            reading.refuse_option(key, "needs another name: grown plans are P1, P2 and so on.")
        for period in (each for each in given if each not in options.periods):
            advice = suggest(period, options.periods)
            reading.refuse_option(f"{key}.{period}", f"is no period. {advice}")
        built: Built = ((),) * len(site.candidates)
        steps = []
        for period in options.periods:
            step = given.get(period, StepOptions())
            built = _with_builds(built, step, site, f"{key}.{period}.build", reading)
            for scheme in (each for each in step.schemes if each not in schemes):
                advice = suggest(scheme, schemes) if schemes else "Define it in [schemes.NAME]."
                reading.refuse_option(
                    f"{key}.{period}.schemes", f"names {scheme}, which is no scheme. {advice}"
                )
            chosen = tuple(at for at, each in enumerate(schemes) if each in step.schemes)
            steps.append((built, chosen))
        plans[name] = tuple(steps)
    return plans


def _with_builds(built: Built, step: StepOptions, site: Site, key: str, reading: Reading) -> Built:
    standing, names = list(built), [each.name for each in site.candidates]
    for name, size_mw in step.build.items():
        if name not in names:
            advice = suggest(name, names) if names else "Define it in [expansion.circuits.NAME]."
            reading.refuse_option(key, f"names {name}, which is no candidate. {advice}")
            continue
        at = names.index(name)
        candidate = site.candidates[at]
        if fault := _fault(candidate, len(standing[at]), size_mw):
            reading.refuse_option(key, f"names {name}, {fault}")
        else:
            size = size_mw / candidate.rating_mw if size_mw else candidate.sizes[0]
            standing[at] = site.in_order(at, (*standing[at], size))
    return tuple(standing)


def _fault(candidate: Candidate, standing: int, size_mw: float | None) -> str | None:
    if standing == len(candidate.rows):
        return f"but its most_built is {standing}. Raise that."
    if size_mw is None and len(candidate.sizes) > 1:
        return f'which has several sizes. Give one, as in {{ "{candidate.name}" = 100 }}.'
    if size_mw not in (None, candidate.rating_mw) and not candidate.cost_per_mw:
        return "with a size that is not its own. That needs a cost_per_mw."
    return None
