"""Every variable of a contingency result, with its unit and meaning."""

from gridrisk.kinds.variables import NO_UNIT, on

_TOTALS = on(
    base_loss_mw=("MW", "loss in the branches of the intact network"),
    base_severity=("%", "severity of the intact network's violations of normal limits, summed"),
    contingencies=(NO_UNIT, "contingencies studied, with every double outage"),
    islanded_contingencies=(NO_UNIT, "contingencies that split the network and were solved"),
    diverged_contingencies=(NO_UNIT, "contingencies for which no load flow was found"),
    violating_contingencies=(NO_UNIT, "contingencies that violate a limit"),
    highest_loading=("%", "highest loading of any branch, intact or in any contingency"),
    total_risk=("%", "severity times probability, summed over all contingencies"),
    expected_lost_load_mw=("MW", "lost load times probability, summed over all contingencies"),
    diverged_probability=(NO_UNIT, "probability of the contingencies that diverged, summed"),
    untested_probability=(NO_UNIT, "probability that the set of elements out is none studied"),
)
_BRANCHES = on(
    "branch",
    branch=(NO_UNIT, "from bus, to bus and circuit"),
    normal_rating_mva=("MVA", "rating in the intact network, if monitored and limited"),
    emergency_rating_mva=("MVA", "rating after an outage, if monitored and limited"),
    base_flow_mw=("MW", "flow at the from end in the intact network"),
    base_loading=("%", "loading in the intact network, of the normal rating"),
    worst_loading=("%", "highest loading intact or in any contingency, of the emergency rating"),
    worst_loading_contingency=(NO_UNIT, "the contingency that gives the highest loading"),
    branch_risk=("%", "severity of its overloads times probability, summed"),
)
_BUSES = on(
    "bus",
    bus=(NO_UNIT, "bus number"),
    base_voltage_pu=("pu", "voltage in the intact network"),
    lowest_voltage_pu=("pu", "lowest voltage intact or in any contingency that leaves it live"),
    lowest_voltage_contingency=(NO_UNIT, "the contingency that gives the lowest voltage"),
    highest_voltage_pu=("pu", "highest voltage intact or in any contingency"),
    highest_voltage_contingency=(NO_UNIT, "the contingency that gives the highest voltage"),
    bus_risk=("%", "severity of its voltage violations times probability, summed"),
)
_UNITS = on(
    "unit",
    unit=(NO_UNIT, "bus and id"),
    base_output_mw=("MW", "output in the intact network, with what the slack adds"),
)
_CONTINGENCIES = on(
    "contingency",
    contingency=(NO_UNIT, "its name in your list, or else the elements that are out"),
    elements_out=(NO_UNIT, "the branches and units that are out"),
    status=(NO_UNIT, "solved, islanded or diverged"),
    probability=(NO_UNIT, "probability that these elements are out, whatever else is"),
    max_loading=("%", "highest loading of a monitored branch, of its emergency rating"),
    max_loading_branch=(NO_UNIT, "the branch with the highest loading"),
    min_voltage_pu=("pu", "lowest voltage of a live monitored bus"),
    min_voltage_bus=(NO_UNIT, "the bus with the lowest voltage"),
    max_voltage_pu=("pu", "highest voltage of a live monitored bus"),
    max_voltage_bus=(NO_UNIT, "the bus with the highest voltage"),
    overloads=(NO_UNIT, "branches that violate their emergency rating"),
    voltage_violations=(NO_UNIT, "buses that violate their emergency voltage limits"),
    severity=("%", "severity of its violations, summed"),
    risk=("%", "severity times probability"),
    lost_load_mw=("MW", "load in islands with no source, or shed by schemes"),
    pickup_mw=("MW", "output that the slack adds, over the islands that lack power"),
    deficit_mw=("MW", "output beyond the capacity of the islands' units"),
    used_newton=(NO_UNIT, "whether the case was left to the full Newton method"),
)
_VIOLATIONS = on(
    "violation",
    violation_contingency=(NO_UNIT, "the contingency, or intact"),
    violation_kind=(NO_UNIT, "overload, low voltage or high voltage"),
    violation_element=(NO_UNIT, "the branch or bus"),
    violation_loading=("%", "loading of an overloaded branch"),
    violation_voltage_pu=("pu", "voltage of a bus beyond its limit"),
    violation_severity=("%", "per cent over the rating, or 10 for each 0.01 pu beyond the limit"),
    violation_risk=("%", "severity times the contingency's probability"),
)
OF_EVERY_STUDY = _TOTALS | _BRANCHES | _BUSES | _UNITS | _CONTINGENCIES | _VIOLATIONS
KEPT_FLOWS = on("contingency", "branch", flow_mw=("MW", "flow at the from end")) | on(
    "contingency", "bus", voltage_pu=("pu", "voltage of a live bus")
)
OF_SCHEMES = {
    **on(
        "scheme",
        scheme=(NO_UNIT, "scheme name"),
        scheme_armed=(NO_UNIT, "whether it is armed in the intact network"),
        scheme_contingencies=(NO_UNIT, "contingencies with a row in which it acts"),
    ),
    **on(
        "contingency",
        schemes_acted=(NO_UNIT, "the schemes that acted, in order of time"),
        tripped_mw=("MW", "output of the units that schemes tripped"),
        run_back_mw=("MW", "output that schemes ran back"),
        shed_mw=("MW", "load that schemes shed"),
    ),
    **on("contingency", "scheme", scheme_acted=(NO_UNIT, "whether the scheme acted")),
}
VARIABLES = OF_EVERY_STUDY | KEPT_FLOWS | OF_SCHEMES
