"""Every variable of a scheme-risk result, with its unit and meaning."""

from gridrisk.kinds.variables import NO_UNIT, Variable, on
from gridrisk_tasks.scheme_risk.outcomes import OUTCOMES

YEARLY, COST = "1/year", "currency/year"
_MEASURES = {
    "frequency": (YEARLY, "events"),
    "insecure_frequency": (YEARLY, "events that leave the grid insecure"),
    "eue": ("MWh/year", "unserved energy"),
    "tripped_generation": ("MW/year", "generation tripped, run back or cut off"),
    "cost": (COST, "cost of unserved energy and of generation tripped"),
}
_WITH, _WITHOUT = "with the schemes", "with no scheme"
_WORKING = "if every scheme works"


def _measures(name: str, told: str, *dims: str) -> dict[str, Variable]:
    """`name` has a place for the measure's."""
    return on(*dims, **{name.format(n): (u, f"{own}, {told}") for n, (u, own) in _MEASURES.items()})


VARIABLES = {
    **_measures("{}", _WITH),
    **_measures("{}_without_schemes", _WITHOUT),
    **_measures("{}_saved_by_schemes", "with no scheme less with the schemes"),
    **_measures("uncalled_{}", "where no armed scheme is called"),
    **on(
        event_frequency=(YEARLY, "frequency of initiating events"),
        overloaded_before_probability=(NO_UNIT, "probability that the dispatch overloads a branch"),
        diverged_before_probability=(NO_UNIT, "probability of no load flow before any event"),
        shed_before_probability=(NO_UNIT, "probability that load is lost before any event"),
        insecure_before_probability=(
            NO_UNIT,
            "probability that the grid is insecure before any event",
        ),
        limited_before_probability=(
            NO_UNIT,
            "probability that a transfer or an output is cut short",
        ),
        samples=(NO_UNIT, "conditions behind the risk"),
        survey_samples=(NO_UNIT, "conditions of the survey"),
        fresh_samples=(NO_UNIT, "conditions that score the logic"),
        effective_samples=(NO_UNIT, "effective sample size of the weights, by Kish's formula"),
        sampling_gain=(NO_UNIT, "plain conditions that one is worth, for the error of cost"),
    ),
    **_measures("{}_by_batch", "with the schemes, by each part of the conditions", "batch"),
    **on(
        "limit",
        limit=(NO_UNIT, "what makes a grid insecure"),
        limit_frequency=(YEARLY, f"events that break this limit, {_WITH}"),
        limit_frequency_without_schemes=(YEARLY, f"events that break this limit, {_WITHOUT}"),
    ),
    **on("initiator", initiator=(NO_UNIT, "initiating event")),
    **_measures("initiator_{}", _WITH, "initiator"),
    **_measures("initiator_{}_without_schemes", _WITHOUT, "initiator"),
    **on("initiator", initiator_frequency=(YEARLY, "its frequency while it is not out already")),
    **on("outcome", outcome=(NO_UNIT, "what came of a scheme, against a run without it")),
    **_measures("outcome_{}", "by the outcome of all schemes as one", "outcome"),
    **on(
        "scheme",
        scheme=(NO_UNIT, "scheme name"),
        scheme_group=(NO_UNIT, "shared by schemes that may bear on each other"),
        scheme_armed_probability=(NO_UNIT, "share of the time for which it is armed"),
        scheme_standing_probability=(
            NO_UNIT,
            "probability that it is armed and triggered with no event",
        ),
    ),
    **_measures("scheme_outcome_{}", "by the outcome of this scheme", "scheme", "outcome"),
    **on("mode", mode=(NO_UNIT, "how a scheme behaves")),
    **_measures(
        "scheme_mode_{}", "by the first scheme to go wrong, or else to work", "scheme", "mode"
    ),
    **on("other_scheme", other_scheme=(NO_UNIT, "scheme name")),
    **on(
        "scheme",
        "other_scheme",
        pair_shares_equipment=(NO_UNIT, "whether both watch or work one branch, unit or bus"),
        pair_sensitivity=(NO_UNIT, "shift of the other's trigger by this one's action, as a share"),
    ),
    **on(
        "interaction",
        interaction=(NO_UNIT, "one scheme's bearing on another"),
        interaction_first=(NO_UNIT, "the scheme that starts it"),
        interaction_way=(NO_UNIT, "what the first scheme does"),
        interaction_second=(NO_UNIT, "the scheme that is then called"),
        interaction_frequency=(YEARLY, "how often it happens"),
        interaction_probability=(NO_UNIT, "probability of it, once the first scheme behaves so"),
        interaction_harmful_frequency=(YEARLY, "how often the second scheme makes things worse"),
        interaction_added_cost=(COST, "cost that the second scheme adds"),
        interaction_sample=(NO_UNIT, "the condition of its example"),
        interaction_initiator=(NO_UNIT, "the initiating event of its example"),
    ),
    **on(
        "step",
        step_interaction=(NO_UNIT, "the interaction of whose example this is a step"),
        step_time_s=("s", "time since the event"),
        step_event=(NO_UNIT, "what happens"),
    ),
    **on("logic", logic=(NO_UNIT, "whose arming")),
    **on(
        "scheme",
        "logic",
        logic_rules=(NO_UNIT, "the keys armed and actions, as the study file takes them"),
        logic_hit_frequency=(YEARLY, "calls that need the scheme, in which it secures the grid"),
        logic_miss_frequency=(
            YEARLY,
            "calls that need the scheme, in which too little of it is armed",
        ),
        logic_false_alarm_frequency=(YEARLY, "calls that do not need the scheme, in which it acts"),
        logic_quiet_frequency=(
            YEARLY,
            "calls that do not need the scheme, in which it is not armed",
        ),
        logic_hopeless_frequency=(
            YEARLY,
            "calls in which it cannot secure the grid, which are not scored",
        ),
        logic_action_size=("MW/year", "what it trips, runs back and sheds in the scored calls"),
        logic_score=(YEARLY, "false alarms, and misses times miss_cost: lower is better"),
    ),
    **on("scheme", logic_gain=(YEARLY, "the present logic's score less the learnt one's")),
    **on(
        "variable",
        variable=(NO_UNIT, "variable of the operating conditions"),
        variable_units=(NO_UNIT, "its unit"),
    ),
    **on("sample", "variable", sample_value=(NO_UNIT, "the condition, in variable_units")),
    **on(
        "sample",
        sample_weight=(NO_UNIT, "share of the time that the condition stands for"),
        sample_cost=(COST, f"cost of a year in this condition, {_WITH}"),
        sample_cost_without_schemes=(COST, f"cost of a year in this condition, {_WITHOUT}"),
    ),
    **on("sample", "scheme", sample_armed=(NO_UNIT, "whether the scheme is armed")),
    **on(
        "sample",
        "initiator",
        sample_outcome=(
            NO_UNIT,
            f"outcome {_WORKING}: " + ", ".join(f"{n} {own}" for n, own in enumerate(OUTCOMES)),
        ),
        sample_excess=("%", f"how far the worst limit is exceeded, {_WORKING}"),
        sample_excess_without_schemes=("%", f"how far the worst limit is exceeded, {_WITHOUT}"),
        sample_lost_load_mw=("MW", f"load lost, {_WORKING}"),
        sample_lost_load_mw_without_schemes=("MW", f"load lost, {_WITHOUT}"),
        sample_tripped_generation_mw=("MW", f"generation tripped, {_WORKING}"),
        sample_tripped_generation_mw_without_schemes=("MW", f"generation tripped, {_WITHOUT}"),
    ),
}
