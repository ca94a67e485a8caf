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
    "without_schemes": "if no scheme were needed, and none acted",
    "added_by_schemes": "that the schemes' actions and failures add to that",
    "unprotected": "if every call ended as a failure does",
    "saved_by_schemes": "that the schemes save from that",
}


def _by(prefix: str, *dims: str, **described: tuple[str, str]) -> dict[str, Variable]:
    return on(*dims, **{f"{prefix}_{name}": each for name, each in described.items()})


def _limits(noun: str) -> dict[str, Variable]:
    return on(noun, **{noun: (NO_UNIT, f"{noun} label")}) | _by(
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


_CATALOGUE = {
    **on(**_INDICES),
    **on("area", area=(NO_UNIT, "area name")),
    **_by("area", "area", **_INDICES),
    **on(
        "bus",
        bus=(NO_UNIT, "bus number"),
        bus_name=(NO_UNIT, "bus name"),
        bus_area=(NO_UNIT, "the bus's area"),
        bus_capacity_value=(VALUE, "unserved energy that one more firm MW here would save"),
    ),
    **_by("bus", "bus", **_INDICES),
    **on("month", month=(NO_UNIT, "month of the year")),
    **_by("month", "month", **_BY_TIME),
    **on("hour", hour=("h", "hour of the day, by its start")),
    **_by("hour", "hour", **_BY_TIME),
    **_by("month_hour", "month", "hour", **_BY_TIME),
    **on("cause", cause=(NO_UNIT, "why load was lost"), cause_eue=_INDICES["eue"]),
    **_limits("branch"),
    **on(
        "branch",
        branch_from_bus=(NO_UNIT, "bus at its from end"),
        branch_to_bus=(NO_UNIT, "bus at its to end"),
        branch_island_eue=(ENERGY, "unserved energy in the islands that its outage leaves"),
    ),
    **on(
        "scheme",
        scheme=(NO_UNIT, "scheme name"),
        scheme_operations=(EVENTS, "calls on which it works"),
        scheme_failures=(EVENTS, "calls on which it fails, or acts in part or late"),
        scheme_unbidden=(EVENTS, "times that it acts with no call"),
    ),
    **on(
        **{
            f"{name}_{case}": (units, f"{what} {told}")
            for name, (units, what) in _BY_TIME.items()
            for case, told in _SCHEME_CASES.items()
        }
    ),
    **_limits("interface"),
    **_limits("link"),
    **on("quantile", quantile=(NO_UNIT, "share of years")),
    **_spread("eue", "MWh", "unserved energy"),
    **_spread("lolh", "h", "hours of lost load"),
    **on(
        cvar_level=(NO_UNIT, "share of years that CVaR leaves out"),
        loss_year_probability=(NO_UNIT, "probability that a year has any loss of load"),
        loss_year_probability_bound=(NO_UNIT, "95 % upper bound on it, as no loss was seen"),
        lolh_bound=(HOURS, "95 % upper bound on the hours of lost load that sampling did not see"),
        event_duration_h=("h", "mean length of an event"),
        event_energy_mwh=("MWh", "mean unserved energy of an event"),
    ),
    **on(
        "duration_h",
        duration_h=("h", "longest in its class"),
        lolf_by_duration=(EVENTS, "events by length"),
    ),
    **on(
        "peak_mw",
        peak_mw=("MW", "largest in its class"),
        lolf_by_peak=(EVENTS, "events by the most load lost"),
    ),
    **on(
        "energy_mwh",
        energy_mwh=("MWh", "largest in its class"),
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
        running_eue=(ENERGY, "EUE after so many"),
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
        return _CATALOGUE
    at_peak = "days with a loss of load at their peak"
    return _CATALOGUE | {
        name: replace(_CATALOGUE[name], long_name=at_peak)
        for name in ("lole", "area_lole", "bus_lole")
    }
