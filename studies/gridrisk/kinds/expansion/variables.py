"""All that an expansion result may hold."""

from gridrisk.kinds.variables import NO_UNIT, on

MONEY = "currency"

VARIABLES = {
    **on(
        cheapest_plan_cost=(MONEY, "total cost of the cheapest feasible plan"),
        cheapest_plan_complexity=(NO_UNIT, "complexity of the cheapest feasible plan"),
        simplest_plan_cost=(MONEY, "total cost of the simplest plan in the Pareto set"),
        penalty_factor=(MONEY, "what the simplest plan pays for each unit of complexity it saves"),
        pareto_plans=(NO_UNIT, "plans in the Pareto set"),
        secure_plans=(NO_UNIT, "secure plans in the tree, dominated or not; a budget trims it"),
        network_states=(NO_UNIT, "network states priced, each a set of circuits in a period"),
        diverged_states=(NO_UNIT, "network states for which the solver gave no answer"),
        criteria_consistency_index=(NO_UNIT, "consistency index of the criteria's comparisons"),
    ),
    **on(
        "plan",
        plan=(NO_UNIT, "name of the plan; those grown are P1, P2 and so on"),
        status=(
            NO_UNIT,
            "feasible, insecure, no dispatch, diverged, over budget or over max_eue_mwh",
        ),
        is_grown=(NO_UNIT, "from the tree, and not one of your own"),
        is_pareto=(NO_UNIT, "feasible, and beaten by no other on cost and complexity together"),
        total_cost=(MONEY, "investment, congestion, interruption and unserved energy"),
        complexity=(NO_UNIT, "operational complexity of its schemes, summed over the periods"),
        investment_cost=(MONEY, "cost of circuits and schemes, which the budget limits"),
        circuit_cost=(MONEY, "investment in circuits"),
        scheme_cost=(MONEY, "investment in schemes"),
        production_cost=(MONEY, "cost of the optimal dispatch, congestion included"),
        congestion_cost=(MONEY, "what the ratings add to the cost of production"),
        interruption_cost=(MONEY, "expected cost of replacing the output that schemes cut"),
        unserved_cost=(MONEY, "expected unserved energy at the value of lost load"),
        eue=("MWh", "expected unserved energy after single outages, over all periods"),
        alternative=(NO_UNIT, "plan that builds lines in place of this plan's schemes"),
        benefit_cost_index=(
            NO_UNIT,
            "production cost that the alternative saves, per extra outlay",
        ),
        priority=(NO_UNIT, "priority by the analytic hierarchy process; the highest wins"),
    ),
    **on(
        "period",
        period=(NO_UNIT, "name of the period"),
        tree_states=(NO_UNIT, "network states that the tree reaches in the period"),
        secure_states=(NO_UNIT, "states of the tree that are secure, with schemes or without"),
    ),
    **on(
        "plan",
        "period",
        built=(NO_UNIT, "circuits built at the start of the period"),
        schemes=(NO_UNIT, "schemes in service"),
        period_status=(NO_UNIT, "feasible, insecure, no dispatch or diverged"),
        period_cost=(MONEY, "the period's part of the total cost"),
        max_loading=("%", "highest loading after an outage and its schemes, at any load level"),
        max_loading_branch=(NO_UNIT, "branch with the highest loading"),
        max_loading_contingency=(NO_UNIT, "outage that gives the highest loading"),
    ),
    **on(
        "weight",
        weight=(NO_UNIT, "weight of cost against complexity"),
        weighted_choice=(NO_UNIT, "plan that the penalty method chooses, or all that tie"),
    ),
    **on(
        "exponent",
        exponent=(NO_UNIT, "exponent of the non-linear penalty"),
        nonlinear_choice=(NO_UNIT, "plan that the non-linear penalty chooses, or all that tie"),
    ),
    **on(
        "criterion",
        criterion=(NO_UNIT, "criterion of the hierarchy"),
        criterion_weight=(NO_UNIT, "weight of the criterion"),
        consistency_index=(NO_UNIT, "consistency index of the plans' comparisons by it"),
    ),
    **on("plan", "criterion", criterion_priority=(NO_UNIT, "priority by this criterion alone")),
}
