"""Every variable that an adequacy result can hold, with its unit and its long name."""

from dataclasses import replace

from gridrisk.kinds.variables import NO_UNIT, Variable, on

HOURS, ENERGY, EVENTS, VALUE = "h/year", "MWh/year", "1/year", "MWh/year/MW"
_INDICES = {
    "lolh": (HOURS, "hours of lost load"),
    "lole": ("days/year", "days with any loss of load"),
    "lolf": (EVENTS, "events of lost load"),
    "eue": (ENERGY, "expected unserved energy"),
    "normalised_eue": ("ppm", "unserved share of the energy demanded"),
    "cost": ("currency/year", "unserved energy at the value of lost load"),
    "load_mwh": (ENERGY, "energy demanded"),
}
_BY_TIME = {name: _INDICES[name] for name in ("lolh", "eue")}
_SCHEME_CASES = {
    "with_perfect_operator": "{what} if no scheme were needed, and none acted",
    "added_by_schemes": "{name} less {name}_with_perfect_operator, on the same draws",
    "without_schemes": "{what} if every call ended as a failure does",
    "saved_by_schemes": "{name}_without_schemes less {name}, on the same draws",
}


def _by(prefix: str, *dims: str, **described: tuple[str, str]) -> dict[str, Variable]:
    return on(*dims, **{f"{prefix}_{name}": each for name, each in described.items()})


def _in(where: str, indices: dict[str, tuple[str, str]]) -> dict[str, tuple[str, str]]:
    return {name: (units, f"{what} {where}") for name, (units, what) in indices.items()}


def _limits(noun: str, label: str) -> dict[str, Variable]:
    return on(noun, **{noun: (NO_UNIT, label)}) | _by(
        noun,
        noun,
        eue=(ENERGY, "unserved energy that its limit causes"),
        rating_value=(VALUE, "unserved energy that one more MW of its limit would save"),
    )


def _spread(name: str, units: str, what: str) -> dict[str, Variable]:
    return _by(
        name,
        deviation=(units, f"standard deviation of a year's {what}"),
        cvar=(units, f"mean {what} of the years beyond cvar_level"),
    ) | _by(name, "quantile", quantile=(units, f"{what} that this share of years stay within"))


VARIABLES = {
    **on(**_INDICES),
    **on("area", area=(NO_UNIT, "area name")),
    **_by("area", "area", **_in("in the area", _INDICES)),
    **on(
        "bus",
        bus=(NO_UNIT, "bus number"),
        bus_name=(NO_UNIT, "bus name"),
        bus_area=(NO_UNIT, "the bus's area"),
        bus_capacity_value=(VALUE, "unserved energy that one more firm MW here would save"),
    ),
    **_by("bus", "bus", **_in("at the bus", _INDICES)),
    **on("month", month=(NO_UNIT, "month of the year")),
    **_by("month", "month", **_in("in the month", _BY_TIME)),
    **on("hour", hour=("h", "hour of the day, by its start")),
    **_by("hour", "hour", **_in("in the hour of the day", _BY_TIME)),
    **_by("month_hour", "month", "hour", **_in("in the month and hour", _BY_TIME)),
    **on(
        "cause",
        cause=(NO_UNIT, "why load is lost: generation, separation, transmission or scheme"),
        cause_eue=(ENERGY, "expected unserved energy for this cause"),
    ),
    **_limits("branch", "from bus, to bus and circuit"),
    **on(
        "branch",
        branch_from_bus=(NO_UNIT, "bus at its from end"),
        branch_to_bus=(NO_UNIT, "bus at its to end"),
        branch_separation_eue=(ENERGY, "unserved energy in the islands that its outage leaves"),
    ),
    **on("scheme", scheme=(NO_UNIT, "scheme name")),
    **on("mode", mode=(NO_UNIT, "how a scheme behaves; to act in part or late is to fail")),
    **on("scheme", "mode", scheme_mode_frequency=(EVENTS, "frequency with which it behaves so")),
    **on(
        **{
            f"{name}_{case}": (units, told.format(name=name, what=what))
            for name, (units, what) in _BY_TIME.items()
            for case, told in _SCHEME_CASES.items()
        }
    ),
    **_limits("interface", "interface name"),
    **_limits("link", "link name"),
    **on("quantile", quantile=(NO_UNIT, "share of years")),
    **_spread("eue", "MWh", "unserved energy"),
    **_spread("lolh", "h", "hours of lost load"),
    **on(
        cvar_level=(NO_UNIT, "share of years that CVaR leaves out"),
        loss_year_probability=(NO_UNIT, "probability that a year has any loss of load"),
        loss_year_probability_bound=(NO_UNIT, "95 % bound on loss_year_probability, if 0"),
        lolh_bound=(HOURS, "95 % upper bound on the hours of lost load that sampling did not see"),
        loss_duration_h=("h", "mean length of a loss of load"),
        loss_unserved_mwh=("MWh", "mean unserved energy of a loss of load"),
    ),
    **on(
        "duration_h",
        duration_h=("h", "longest loss of load in the class"),
        lolf_by_duration=(EVENTS, "events by length"),
    ),
    **on(
        "peak_mw",
        peak_mw=("MW", "highest peak of lost load in the class"),
        lolf_by_peak=(EVENTS, "events by the most load lost"),
    ),
    **on(
        "energy_mwh",
        energy_mwh=("MWh", "most unserved energy in the class"),
        lolf_by_energy=(EVENTS, "events by unserved energy"),
    ),
    **on(
        credited_mw=("MW", "capacity of the resources that are credited"),
        elcc=("MW", "effective load-carrying capability"),
        efc=("MW", "equivalent firm capacity"),
        **{
            f"{name}_{end}": ("MW", f"{end} end of the 95 % interval of {name}")
            for name in ("elcc", "efc")
            for end in ("low", "high")
        },
    ),
    **on(
        "observed",
        observed=(NO_UNIT, "years or states so far"),
        running_eue=(ENERGY, "eue after so many years or states"),
    ),
    **on(
        "batch",
        **{
            f"{name}_by_batch": (_INDICES[name][0], f"{name} in each of equal groups of the draws")
            for name in ("lolh", "lole", "lolf", "eue")
        },
    ),
    **on(
        lole_is_at_peak=(NO_UNIT, "1 if lole judges a day by its peak alone"),
        installed_mw=("MW", "capacity of all sources and stores"),
        peak_load_mw=("MW", "highest forecast load"),
        year_h=("h", "length of the year"),
        years=(NO_UNIT, "years simulated"),
        samples=(NO_UNIT, "states sampled"),
        programs=(NO_UNIT, "curtailment programs solved"),
        unrelieved_h=(HOURS, "hours with an overload that no shedding relieves"),
    ),
}


def catalogue(method: str) -> dict[str, Variable]:
    """Without the order of hours, a day is judged by its peak alone."""
    if method == "sequential":
        return VARIABLES
    at_peak = "days with a loss of load at their peak"
    return VARIABLES | {
        name: replace(each, long_name=each.long_name.replace(_INDICES["lole"][1], at_peak))
        for name, each in VARIABLES.items()
        if name.endswith("lole")
    }
