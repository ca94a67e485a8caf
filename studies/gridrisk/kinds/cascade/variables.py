"""Every variable of a cascade result, with its unit and meaning."""

from gridrisk.kinds.cascade.schemes import SCHEME_VARIABLES
from gridrisk.kinds.spread import SPREAD_VARIABLES
from gridrisk.kinds.variables import NO_UNIT, on

RISK, YEARLY = "MW/year", "1/year"
VARIABLES = {
    **on(
        risk=(RISK, "load lost in a year, summed over all cascades"),
        expected_lost_load_mw=("MW", "mean load lost for each initiating event"),
        event_frequency=(YEARLY, "frequency of initiating events"),
        spread_frequency=(YEARLY, "frequency of events that other outages follow"),
        loss_frequency=(YEARLY, "frequency of events that lose load"),
        islanded_frequency=(YEARLY, "frequency of events that split the network"),
        diverged_frequency=(YEARLY, "frequency of events in which an island had no load flow"),
        diverged_risk=(RISK, "risk of the events in which an island had no load flow"),
        overloaded_before_probability=(NO_UNIT, "probability that the dispatch overloads a branch"),
        shed_before_probability=(NO_UNIT, "probability that load is lost before the event"),
        untested_probability=(
            NO_UNIT,
            "probability that more is out already than the study allows for",
        ),
        loss_frequency_bound=(YEARLY, "most that loss_frequency can be, with 95 % confidence"),
        samples=(NO_UNIT, "cascades simulated, without those that tuned the sampling"),
        loss_samples=(NO_UNIT, "samples that lost load"),
        sampling_gain=(NO_UNIT, "plain samples that one is worth, for the error of risk"),
    ),
    **on(
        "batch",
        risk_by_batch=(RISK, "risk by each group of samples"),
        loss_frequency_by_batch=(YEARLY, "loss_frequency by each group of samples"),
        spread_frequency_by_batch=(YEARLY, "spread_frequency by each group of samples"),
    ),
    **on(
        "lost_load_mw",
        lost_load_mw=("MW", "load lost in one cascade"),
        exceedance_frequency=(YEARLY, "frequency of cascades that lose this much or more"),
        exceedance_probability=(
            NO_UNIT,
            "probability that an initiating event loses this much or more",
        ),
        exceedance_risk=(RISK, "risk of the cascades that lose this much or more"),
    ),
    **on(
        "cause",
        cause=(NO_UNIT, "why load is lost"),
        cause_risk=(RISK, "load lost in a year for this cause"),
    ),
    **on(
        "mechanism",
        mechanism=(NO_UNIT, "how one outage leads to another"),
        mechanism_trip_frequency=(YEARLY, "branches and units that it takes out in a year"),
    ),
    **on(
        "initiator",
        initiator=(NO_UNIT, "initiating event"),
        initiator_frequency=(YEARLY, "frequency of the event"),
        initiator_samples=(NO_UNIT, "samples that start with it"),
        initiator_risk=(RISK, "risk of the cascades that it starts"),
        initiator_lost_load_mw=("MW", "mean load lost when it happens"),
        initiator_loss_probability=(NO_UNIT, "probability that it loses load"),
        initiator_spread_probability=(NO_UNIT, "probability that other outages follow it"),
    ),
    **on(
        "branch",
        branch=(NO_UNIT, "from bus, to bus and circuit"),
        branch_start_risk=(RISK, "risk of the cascades that its outage starts"),
        branch_spread_risk=(RISK, "risk of the cascades in which it trips after the start"),
        branch_trip_frequency=(YEARLY, "trips that follow from other outages"),
    ),
    **on(
        "bus",
        bus=(NO_UNIT, "bus number"),
        bus_risk=(RISK, "load lost in a year at the bus"),
        bus_loss_frequency=(YEARLY, "frequency of cascades that lose load at the bus"),
    ),
    **on("area", area=(NO_UNIT, "area name"), area_risk=(RISK, "load lost in a year in the area")),
    **on(
        "worst",
        worst=(NO_UNIT, "rank among the samples that lost most load"),
        worst_sample=(NO_UNIT, "number of the sample, for gridrisk replay"),
        worst_initiator=(NO_UNIT, "its initiating event"),
        worst_prior_outage=(NO_UNIT, "what was out already"),
        worst_load_scale=(NO_UNIT, "its load, as a share of the file's"),
        worst_lost_load_mw=("MW", "load that it lost"),
        worst_outages=(NO_UNIT, "branches and units that tripped"),
        worst_status=(NO_UNIT, "solved, islanded or diverged"),
    ),
    **SCHEME_VARIABLES,
    **SPREAD_VARIABLES,
}
