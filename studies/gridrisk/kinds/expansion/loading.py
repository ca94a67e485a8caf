"""Reading and checking the inputs of an expansion study."""

from collections.abc import Collection
from math import comb

import numpy as np
import pandas as pd

from gridrisk.errors import listed, suggest
from gridrisk.inputs.reading import Reading
from gridrisk.kinds.expansion.given_plans import load_listed, load_priced
from gridrisk.kinds.expansion.inputs import ExpansionInputs, Planning
from gridrisk.kinds.expansion.judgments import load_judgments
from gridrisk.kinds.expansion.options import ChoiceOptions, ExpansionOptions, ExpansionStudy
from gridrisk.kinds.expansion.periods import load_periods
from gridrisk.kinds.expansion.site import load_site, load_whole_grid
from gridrisk.kinds.unused import note_unused
from gridrisk.options import NetworkOptions, StudyOptions
from gridrisk_tasks.arrays import Floats
from gridrisk_tasks.expansion.layout import Site
from gridrisk_tasks.expansion.period import Period
from gridrisk_tasks.expansion.pricing import Rules
from gridrisk_tasks.expansion.tree import MOVES_PER_STATE, Layer, TooLargeError, grow
from gridrisk_tasks.schemes.definition import Mode

_MOST_SCHEMES, _MOST_SETS, _MOST_FLOWS = 60, 4096, 30_000_000


def load(study: ExpansionStudy, reading: Reading) -> ExpansionInputs | None:
    options, problems = study.expansion, len(reading.findings.problems)
    source: Planning | pd.DataFrame | None = None
    names = list(options.plans)
    if options.priced_plans:
        _refuse_planning(study, reading)
        source = priced = load_priced(options.priced_plans, reading)
        if len(reading.findings.problems) > problems:
            return None
        names = list(priced.index)
    elif study.network is None or not options.periods:
        reading.refuse_option(
            "expansion", "needs [network] and [expansion.periods.NAME], or else priced_plans."
        )
    else:
        source = _load_planning(study, study.network, reading)
    judgments = load_judgments(options.hierarchy, names, reading)
    _check_alternatives(options, names, reading)
    if source is None:
        return None
    return ExpansionInputs(options=options, judgments=judgments, source=source)


def _load_planning(
    study: ExpansionStudy, network: NetworkOptions, reading: Reading
) -> Planning | None:
    options, problems = study.expansion, len(reading.findings.problems)
    scheme_costs = _scheme_costs(study, reading)
    most_schemes = _most_schemes(options, len(study.schemes), reading)
    if not (options.grow or options.plans):
        reading.refuse_option(
            "expansion.grow", "is false, so list plans in [expansion.plans.NAME]."
        )
    if (grid := load_whole_grid(study, network, reading)) is None:
        return None
    site, periods = load_site(study, network, grid, reading), load_periods(options, grid, reading)
    if site is None or len(reading.findings.problems) > problems:
        return None
    _check_memory(site, len(periods[0].hours), reading)
    _note_unused(study, site, reading)
    return Planning(
        site=site,
        periods=periods,
        rules=Rules(
            shares_slack=options.slack == "distributed",
            tripped_is_unserved=options.tripped_is_unserved,
            most_schemes=most_schemes,
        ),
        scheme_costs=scheme_costs,
        listed=load_listed(options, site, reading),
        layers=_grow(options, site, periods, reading) if options.grow else [],
    )


def _grow(
    options: ExpansionOptions, site: Site, periods: tuple[Period, ...], reading: Reading
) -> list[Layer]:
    if (most_builds := options.most_builds_per_period) is None:
        most_builds = len(site.candidates)
    budget = options.budget if options.prune and options.budget is not None else np.inf
    factors, most = [each.price_factor for each in periods], options.most_states
    try:
        return grow(site, factors, most_builds, budget, most)
    except TooLargeError as error:
        reading.refuse_option(
            "expansion.most_states",
            f"is {most:,}, and by period {periods[error.args[0]].name} the tree has more network "
            f"states than that, or over {MOVES_PER_STATE} times as many moves between them. Offer "
            "fewer candidates or sizes, set a budget or most_builds_per_period, or raise the "
            "limit.",
        )
        return []


def _check_memory(site: Site, levels: int, reading: Reading) -> None:
    network = site.whole.network
    flows = levels * int(site.whole.goes_out.sum()) * (len(network.branches) + len(network.buses))
    if flows > _MOST_FLOWS:
        reading.refuse_option(
            "expansion.open",
            f"leaves {flows:,} flows to hold for each network state, and the limit is "
            f"{_MOST_FLOWS:,}. Narrow the outages to those near the candidates.",
        )


def _scheme_costs(study: ExpansionStudy, reading: Reading) -> Floats:
    options = study.expansion
    for name in (name for name in options.scheme_costs if name not in study.schemes):
        advice = suggest(name, study.schemes) if study.schemes else "Define it in [schemes.NAME]."
        reading.refuse_option(
            "expansion.scheme_costs", f"names {name}, which is no scheme. {advice}"
        )
    costs = {name: options.scheme_costs.get(name, options.scheme_cost) for name in study.schemes}
    if unpriced := [name for name, cost in costs.items() if cost is None]:
        reading.refuse_option(
            "expansion.scheme_cost", f"is missing, and scheme {listed(unpriced)} needs it. Add it."
        )
    return np.array(list(costs.values()), dtype=float)


def _most_schemes(options: ExpansionOptions, schemes: int, reading: Reading) -> int:
    most = schemes if options.most_schemes is None else min(options.most_schemes, schemes)
    if schemes > _MOST_SCHEMES:
        reading.refuse_option("schemes", f"has {schemes}, and this kind takes {_MOST_SCHEMES}.")
    elif options.grow and (sets := sum(comb(schemes, n) for n in range(most + 1))) > _MOST_SETS:
        reading.refuse_option(
            "expansion.most_schemes",
            f"allows {sets:,} sets of schemes, and the limit is {_MOST_SETS:,}. Lower it.",
        )
    return most


def _check_alternatives(
    options: ExpansionOptions, plans: Collection[str], reading: Reading
) -> None:
    for name in dict.fromkeys(name for pair in options.alternatives.items() for name in pair):
        if name not in plans:
            advice = suggest(name, plans) if plans else "List it in expansion.plans."
            reading.refuse_option(
                "expansion.alternatives", f"names {name}, which is no plan. {advice}"
            )


def _refuse_planning(study: ExpansionStudy, reading: Reading) -> None:
    plain = ExpansionStudy(kind=study.kind, expansion=ExpansionOptions())
    shared, own = (*StudyOptions.model_fields, "expansion"), dict(plain.expansion)
    unused = [key for key, value in plain if key not in shared and getattr(study, key) != value]
    unused += [
        f"expansion.{key}"
        for key, value in study.expansion
        if key not in ChoiceOptions.model_fields and value != own[key]
    ]
    if unused:
        reading.refuse_option(
            "expansion.priced_plans",
            f"are ranked as they are, so {listed(unused)} would not be used. Remove either.",
        )


def _note_unused(study: ExpansionStudy, site: Site, reading: Reading) -> None:
    options, notice = study.expansion, reading.findings.notice
    of_the_tree = ("prune", "most_builds_per_period", "most_schemes", "most_states", "most_plans")
    for applies, reason, keys in (
        (not options.grow, "grow = false", (*of_the_tree, "listed_grown_plans")),
        (options.elements == "units", 'elements = "units"', ("open",)),
        (options.elements == "branches", 'elements = "branches"', ("trip",)),
    ):
        if applies:
            note_unused(options, reason, keys, reading)
    if study.reliability.common_mode:
        notice("Not used with single outages: reliability.common_mode.")
    if any(
        each.call_probabilities[Mode.WORKS] < 1
        or each.unbidden_probability
        or each.unbidden_per_year
        for each in site.whole.schemes
    ):
        notice(
            "Each scheme is taken to work. A cascade or scheme-risk study has its failure modes."
        )
    if untimed := [each.name for each in site.whole.schemes if each.restore_h is None]:
        notice(f"With no restore_h, what {listed(untimed)} cuts waits for the outage's repair.")
    if options.slack == "reference" and site.whole.schemes:
        notice(
            'With slack = "reference", the slack bus undoes any trip or run-back of its own units.'
        )
