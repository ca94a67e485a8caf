"""Small expansion studies."""

import pytest

import gridrisk
from tests.support.cases import branch, bus, case_text, run_inline, unit

EXPORT = """
kind = "expansion"

[network]
file = "case.m"

[reliability]
typical_line_outages_per_year = 2

[schemes.reject]
trigger = "loading(1-2) > 100"
actions = { trip = "2:1" }
restore_h = 3

[expansion]
costs = "costs.csv"
load_duration = "load.csv"
scheme_cost = 1000
value_of_lost_load = 500
periods.now = { years = 2 }
periods.later = { years = 3, rerate_units = { "2:1" = 250 } }
circuits.third = { like = "1-2:1", cost = 5e7 }
"""
FILES = {
    "costs": "bus,id,cost_per_mwh\n1,1,50\n2,1,10\n",
    "load": "share_of_peak,probability\n1,0.25\n0.2,0.75\n",
}


def export_case():
    """A cheap plant of 150 MW feeds a load of 400 MW over two circuits of 100 MW."""
    return {
        "bus": [bus(1, 3, 400), bus(2, 2)],
        "gen": [unit(1, 900), unit(2, 150)],
        "branch": [branch(1, 2, rating=100), branch(1, 2, rating=100)],
    }


def write_study(folder, text=EXPORT, case=None, **files):
    (folder / "case.m").write_text(case_text(**(case or export_case())))
    for name, content in (FILES | files).items():
        (folder / f"{name}.csv").write_text(content)
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def settings(**options):
    """`budget=5` sets `expansion.budget`, and `schemes__a__armed` a key outside that table."""
    return {key if "__" in key else f"expansion__{key}": value for key, value in options.items()}


def run(study, **options):
    return run_inline(study, **settings(**options))


def problems(study, **options):
    with pytest.raises(gridrisk.InputError) as refused:
        gridrisk.load_study(
            study, {k.replace("__", "."): v for k, v in settings(**options).items()}
        )
    return str(refused.value)


def told(result):
    return "\n".join(result.attrs["notices"])


def pareto_set(result):
    own = result.isel(plan=result.is_pareto.values)
    return sorted(
        (round(float(plan.total_cost)), *plan.built.values.tolist(), *plan.schemes.values.tolist())
        for plan in (own.sel(plan=name) for name in own.plan.values)
    )
