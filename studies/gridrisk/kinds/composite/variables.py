"""Every variable of a composite result. Unless it says otherwise, a flow is at full output."""

from collections.abc import Collection

from gridrisk.kinds.composite.case_variables import FULL_OUTPUT_CASE
from gridrisk.kinds.variables import NO_UNIT, Variable, on, with_errors

_PLACES = {"": ((), ""), "area_": (("area",), " in the area"), "bus_": (("bus",), " at the bus")}
_CAUSES = {
    "": "from generation alone",
    "transmission_": "that overloads add while the grid is whole",
    "separation_": "that is added while the grid is in islands",
    "total_": "in all",
}


def _by_place_and_cause(infix: str, *dims: str, **indices: tuple[str, str]) -> dict[str, Variable]:
    return {
        f"{prefix}{infix}{cause}{name}": Variable((*own, *dims), units, f"{meaning}{where} {why}")
        for prefix, (own, where) in _PLACES.items()
        for cause, why in _CAUSES.items()
        for name, (units, meaning) in indices.items()
    }


INDICES = {
    **on(
        "load_level",
        load_level=("%", "load as a share of installed capacity"),
        load_mw=("MW", "load with losses, less fixed injections"),
    ),
    **_by_place_and_cause(
        "",
        "load_level",
        lolp=(NO_UNIT, "loss-of-load probability"),
        eue=("MWh", "expected unserved energy in one hour"),
    ),
    **on(
        "load_level",
        eue_ratio=(NO_UNIT, "transmission_eue over eue"),
        lolf=("1/year", "frequency of loss of load from generation alone, at a steady load"),
        total_lolf=("1/year", "frequency of loss of load in all, at a steady load"),
        loss_duration_h=("h", "mean length of a loss of load from generation alone"),
        total_loss_duration_h=("h", "mean length of a loss of load"),
    ),
    **on(
        "area",
        "load_level",
        area_load_mw=("MW", "the area's share of the load"),
        area_eue_ratio=(NO_UNIT, "area_transmission_eue over area_eue"),
    ),
    **on("area", area_minimum_transmission_eue=("MWh", "its part of minimum_transmission_eue")),
    **on(
        minimum_transmission_eue=("MWh", "transmission_eue at full load, were every factor 1"),
        intact_probability=(NO_UNIT, "probability that no branch is out"),
        all_units_up_probability=(NO_UNIT, "probability that no unit is out or derated"),
        assessed_probability=(NO_UNIT, "probability of the configurations that the indices cover"),
        separation_probability=(NO_UNIT, "probability of the configurations that split the grid"),
        diverged_probability=(NO_UNIT, "probability of the configurations that have no load flow"),
        untested_probability=(
            NO_UNIT,
            "probability of the configurations beyond the depth or floor",
        ),
        screened_probability=(
            NO_UNIT,
            "bound on the probability of overloads passed over as too rare",
        ),
        screened_eue=("MWh", "bound on what the screened overloads add to any unserved energy"),
        configurations=(NO_UNIT, "configurations that were examined"),
        islanded_configurations=(NO_UNIT, "configurations that split the grid"),
        diverged_configurations=(NO_UNIT, "configurations that have no load flow"),
        unrelieved_probability=(NO_UNIT, "probability of an overload that no shedding can remove"),
        log10_unit_states=(NO_UNIT, "number of unit states, as a power of ten"),
        log10_branch_states=(NO_UNIT, "number of states of the branches, as a power of ten"),
    ),
    **on(
        "outage_mw",
        outage_mw=("MW", "capacity on outage"),
        outage_exceedance=(NO_UNIT, "probability that more is out, by the exact recursion"),
        outage_exceedance_quadratic=(
            NO_UNIT,
            "probability that more is out, by piecewise quadratics",
        ),
        outage_exceedance_error=(NO_UNIT, "relative error of the piecewise quadratics"),
    ),
    **on(exact_step_mw=("MW", "step of the exact recursion")),
}

BLAME = {
    **on("branch", "load_level", branch_eue=("MWh", "the branch's part of transmission_eue")),
    **on(
        "branch",
        overload_probability=(NO_UNIT, "probability of overload with all branches in"),
        overload_frequency=("1/year", "frequency of overload with all branches in"),
        overload_duration_h=("h", "mean length of an overload with all branches in"),
        max_loading=("%", "loading in the worst unit state with all branches in"),
        max_flow_mw=("MW", "highest flow of any unit state with all branches in"),
        min_flow_mw=("MW", "lowest flow of any unit state with all branches in"),
        worst_loading=("%", "loading in the worst unit state of the worst configuration"),
        worst_loading_configuration=(NO_UNIT, "the configuration of worst_loading"),
        worst_factor=(NO_UNIT, "largest factor of a unit and load pair at worst_loading"),
        factor_scale=(NO_UNIT, "scale on the dominant factors that makes them add up to the flow"),
    ),
    **on(factor_scaling=("%", "mean correction by factor_scale, weighted by flow")),
    **on(
        "configuration",
        "load_level",
        configuration_eue=("MWh", "its part of transmission_eue and separation_eue"),
    ),
    **on(
        "configuration",
        configuration=(NO_UNIT, "the branches and common-mode groups that are out"),
        configuration_status=(NO_UNIT, "solved, islanded, or diverged if it has no load flow"),
        configuration_probability=(NO_UNIT, "probability that just these branches are out"),
        configuration_shed_mw=("MW", "mean load that the network then loses at full load"),
        configuration_added_eue=("MWh", "its part at full load, less that of an intact network"),
        configuration_max_loading=("%", "worst loading of any branch and unit state"),
        configuration_branch=(
            NO_UNIT,
            "the branch whose shedding it raises most, if that is the main loss",
        ),
    ),
    **on(
        "pair",
        pair_branch=(NO_UNIT, "the branch that is relieved"),
        pair_unit=(NO_UNIT, "the unit that is cut"),
        pair_load=(NO_UNIT, "the area or bus that is shed"),
        pair_eue=("MWh", "the pair's part of transmission_eue at full load"),
    ),
    **on(
        "overload",
        overload_configuration=(NO_UNIT, "the configuration"),
        overload_branch=(NO_UNIT, "the branch that overloads"),
        overload_direction=(NO_UNIT, "1 from the from end, -1 toward it"),
        overload_full_output_loading=("%", "loading in that direction with every unit up"),
        overload_max_loading=("%", "highest loading in that direction"),
        overload_min_loading=("%", "lowest loading in that direction"),
        overload_factor=(NO_UNIT, "largest factor of a unit and load pair"),
        overload_conditional_probability=(
            NO_UNIT,
            "probability of the overload, given the configuration",
        ),
        overload_shed_mw=("MW", "mean shedding that it causes, given the configuration"),
    ),
    **on(
        "shed",
        shed_overload=(NO_UNIT, "position along overload of what is relieved"),
        shed_unit=(NO_UNIT, "the unit that is cut"),
        shed_load=(NO_UNIT, "the area or bus that is shed"),
        shed_factor=(NO_UNIT, "MW of relief for each MW shed"),
        shed_probability=(
            NO_UNIT,
            "probability that the pair is called on, given the configuration",
        ),
        shed_mean_mw=("MW", "mean shedding by the pair, given the configuration"),
        shed_max_mw=("MW", "most shedding by the pair"),
    ),
    **on(
        "branch",
        main_unit=(NO_UNIT, "the unit that most causes max_loading"),
        main_load=(NO_UNIT, "the area or bus that most causes max_loading"),
        main_factor=(NO_UNIT, "MW of relief for each MW that main_unit and main_load are cut"),
    ),
}

OF_SOME_STUDIES = {
    **on(
        samples=(NO_UNIT, "unit states sampled"),
        programs=(NO_UNIT, "linear programs solved in them"),
    ),
    **on(
        "load_level",
        check_transmission_lolp=(
            NO_UNIT,
            "transmission_lolp by the exact program on sampled states",
        ),
        check_transmission_eue=("MWh", "transmission_eue by the exact program on sampled states"),
    ),
    **on(
        "batch", "load_level", transmission_eue_by_batch=("MWh", "transmission_eue by each batch")
    ),
    **_by_place_and_cause(
        "yearly_", lolh=("h/year", "hours of lost load"), eue=("MWh/year", "unserved energy")
    ),
    **on(hours_beyond_levels=("h/year", "hours in which the load is outside the load levels")),
}
VARIABLES = INDICES | OF_SOME_STUDIES | BLAME | FULL_OUTPUT_CASE


def catalogue(computed: Collection[str]) -> dict[str, Variable]:
    absent = OF_SOME_STUDIES.keys() - set(computed)
    return with_errors({n: each for n, each in VARIABLES.items() if n not in absent}, computed)
