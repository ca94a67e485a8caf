"""The variables that tell how far outages spread."""

from collections.abc import Mapping
from dataclasses import replace

from gridrisk.kinds.variables import NO_UNIT, Variable, on
from gridrisk.queries.figures import STDERR

LOW, HIGH = "_low", "_high"
ENDINGS = ("", STDERR, LOW, HIGH)


def with_intervals(catalogue: Mapping[str, Variable]) -> dict[str, Variable]:
    """Each variable, followed by the ends of its confidence interval."""
    described = {}
    for name, each in catalogue.items():
        described[name] = each
        for ending, end in ((LOW, "lower"), (HIGH, "upper")):
            meaning = f"{end} end of the confidence interval of {name}"
            described[name + ending] = replace(each, long_name=meaning)
    return described


def _plain(*dims: str, **meanings: str) -> dict[str, Variable]:
    return on(*dims, **{name: (NO_UNIT, meaning) for name, meaning in meanings.items()})


_LARGER = "probability that a cascade is larger than any seen"
SPREAD_VARIABLES = {
    **with_intervals(
        _plain(
            propagation="outages of later stages over all outages",
            later_propagation="propagation from all stages but the first",
            propagation_growth="later_propagation less the propagation from the first stage",
            borel_tanner_larger_probability=f"{_LARGER}, with one propagation throughout",
            galton_watson_larger_probability=f"{_LARGER}, with propagation by stage",
        )
    ),
    **_plain(
        confidence="level of the intervals that end in _low and _high",
        mean_cascade_size="mean number of outages in a cascade",
        largest_cascade="most outages in one cascade",
        fit_statistic="Pearson's statistic of the sizes against Borel-Tanner",
        fit_classes="classes of sizes in the test of fit",
        largest_p_value="probability by Galton-Watson of seeing a cascade as large as the largest",
        fit_p_value="probability of a fit as poor, if the sizes were Borel-Tanner",
    ),
    **_plain(
        "stage",
        stage="stage of a cascade, where 0 holds the initial outages",
        stage_outages="outages in the stage: those of the log, or those simulated in a year",
        galton_watson_propagation="propagation from the stage in the Galton-Watson simulation",
    ),
    **with_intervals(
        _plain("stage", stage_propagation="outages of the next stage over those of this one")
    ),
    **_plain(
        "cascade_size",
        cascade_size="number of outages in a cascade",
        initial_probability="share of cascades that start with so many outages",
        size_probability="share of cascades of this size",
        size_exceedance="share of cascades of this size or more",
        borel_tanner_probability="probability of this size, with one propagation throughout",
        borel_tanner_exceedance="probability of this size or more, with one propagation throughout",
        galton_watson_probability="probability of this size, with propagation by stage",
        galton_watson_exceedance="probability of this size or more, with propagation by stage",
    ),
}
