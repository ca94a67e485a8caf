"""All that a scheme-dispatch result may hold."""

from gridrisk.kinds.variables import on

HOURLY, YEARLY = "currency/h", "currency/year"
COSTS = {
    "total_cost": "expected cost of generation, protection and risk",
    "generation_cost": "cost of generation",
    "protection_cost": "expected cost of reserve, armed sites and tripped generation",
    "unserved_cost": "expected cost of lost load",
    "constraint_cost": "part of generation_cost that would be spared if there were no faults",
    "reserve_cost": "part of protection_cost that buys reserve",
    "unbidden_cost": "part of protection_cost and unserved_cost that is due to unbidden trips",
}
_SAVINGS = {
    "saving": "saving against the preventive rule",
    "arming_saving": "saving against the cheapest unarmed dispatch",
}
_OF_A_CASE = {
    "status": ("1", "optimal; searched or stopped, with a gap; or infeasible"),
    "gap": ("1", "share of total_cost that another dispatch could save, at most"),
    "unmet": ("1", "the requirement that cannot be met, if there is no dispatch"),
    **{name: (HOURLY, meaning) for name, meaning in COSTS.items()},
    "eue": ("MWh", "expected unserved energy from the events of one hour"),
    "armed_sites": ("1", "sites that are armed"),
    "armed_mw": ("MW", "generation that is armed, at all sites together"),
    "reserve_mw": ("MW", "reserve that is held"),
    "transfer_mw": ("MW", "flow over a corridor, from its sending end"),
    "wind_used_mw": ("MW", "wind that is used"),
    "wind_curtailed_mw": ("MW", "wind that is available but not used"),
}
FIGURES = tuple(
    name
    for name in _OF_A_CASE
    if name not in ("status", "unmet", "constraint_cost", "wind_curtailed_mw")
)
"""Those that a decision gives as numbers."""
BY_UNIT = {
    "unit_output_mw": ("MW", "output of a unit, or of a corridor's group of units"),
    "unit_reserve_mw": ("MW", "reserve that it holds"),
    "committed_units": ("1", "units of a corridor's group that run"),
}
BY_HOUR = ("status", "gap", "unmet", "total_cost", "armed_sites", "armed_mw", "wind_curtailed_mw")
CANDIDATE_COSTS = ("protection_cost", "unserved_cost", "unbidden_cost")
_OF_A_SETTING = {
    **{name: _OF_A_CASE[name] for name in ("armed_sites", "armed_mw", *CANDIDATE_COSTS)},
    "secures": ("1", "the outcome in which it just prevents an overload"),
    "cost": (HOURLY, "expected cost of protection and risk"),
}

VARIABLES = {
    **on("policy", policy=("1", "scheme; unarmed, which takes risks without it; or preventive")),
    **on(
        "wind_mw",
        wind_mw=("MW", "wind that is available"),
        unconstrained_cost=(HOURLY, "cost of generation, were there no faults"),
        **{name: (HOURLY, meaning) for name, meaning in _SAVINGS.items()},
    ),
    **on("policy", "wind_mw", **_OF_A_CASE),
    **on("unit", unit=("1", "unit, or a corridor's group of units")),
    **on("policy", "wind_mw", "unit", **BY_UNIT),
    **on("initiator", initiator=("1", "initiating event, or a corridor's outage")),
    **on(
        *("policy", "wind_mw", "initiator"),
        sites_needed=("1", "armed sites that must trip to prevent an overload; NaN if none can"),
    ),
    **on(
        "policy",
        **{f"yearly_{name}": (YEARLY, meaning) for name, meaning in COSTS.items()},
        yearly_eue=("MWh/year", "expected unserved energy"),
        yearly_wind_curtailed_mwh=("MWh/year", "wind that is available but not used"),
        yearly_armed_h=("h/year", "time for which the scheme is armed"),
        unsolved_hours=("1", "hours of the series with no dispatch, which leave the year unknown"),
    ),
    **on(**{f"yearly_{name}": (YEARLY, meaning) for name, meaning in _SAVINGS.items()}),
    **on("hour", hour=("1", "hour of the series, from 1")),
    **on("policy", "hour", **{f"hour_{name}": _OF_A_CASE[name] for name in BY_HOUR}),
    **on(
        "candidate",
        candidate=("1", "candidate setting of the fixed dispatch, from 1"),
        **{f"candidate_{name}": described for name, described in _OF_A_SETTING.items()},
    ),
    **on(
        **{
            f"fixed_{name}": (units, f"{meaning}, in the best setting of the fixed dispatch")
            for name, (units, meaning) in _OF_A_SETTING.items()
        }
    ),
    **on("sites", sites=("1", "sites that are armed")),
    **on("fault", fault=("1", "the fault and how it is cleared, or an unbidden signal")),
    **on("tripped_sites", tripped_sites=("1", "sites that trip")),
    **on(
        *("sites", "fault", "tripped_sites"),
        outcome_probability=("1", "probability of the outcome, given such a fault or signal"),
    ),
}
