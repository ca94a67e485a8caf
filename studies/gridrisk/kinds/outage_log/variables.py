"""The variables of an outage-log result."""

from gridrisk.kinds.spread.variables import SPREAD_VARIABLES, with_intervals
from gridrisk.kinds.variables import NO_UNIT, Variable, on

CLASS, PER_YEAR, PER_KM_YEAR = "outage_class", "1/year", "1/(km year)"
DIVISIONS = {
    "element": (NO_UNIT, "line, transformer or other element"),
    "voltage": ("kV", "voltage of the elements; 0 if it is not known"),
    "cause": (NO_UNIT, "cause, as the log gives it"),
    "weather": (NO_UNIT, "weather, as the log gives it"),
    "season": (NO_UNIT, "season"),
    "year": (NO_UNIT, "calendar year"),
}
_MEASURES = {
    "outages_per_year": (PER_YEAR, "outages of one element in a year in service"),
    "mean_duration_h": ("h", "mean duration of an outage"),
    "unavailability": (NO_UNIT, "share of the time that an element is out"),
}
_TERMS = {
    "length_intercept": (PER_YEAR, "outage rate of a line of no length, by regression"),
    "length_slope": (PER_KM_YEAR, "what each km adds to a line's outage rate, by regression"),
}
_SERVICE = ("years", "years in service, summed over elements")


def _prefixed(dim: str, described: dict[str, tuple[str, str]]) -> dict[str, Variable]:
    return with_intervals(
        on(dim, CLASS, **{f"{dim}_{name}": each for name, each in described.items()})
    )


def _of_division(dim: str) -> dict[str, Variable]:
    return {
        **on(dim, **{dim: DIVISIONS[dim], f"{dim}_service_years": _SERVICE}),
        **on(dim, CLASS, **{f"{dim}_outages": (NO_UNIT, "outages that started in the period")}),
        **_prefixed(dim, _MEASURES),
    }


VARIABLES = {
    **on(
        outages=(NO_UNIT, "forced outages that started in the period"),
        cascades=(NO_UNIT, "cascades, those of one outage included"),
        cascade_frequency=(PER_YEAR, "cascades in a calendar year"),
        coincidence_probability=(
            NO_UNIT,
            "probability that an unrelated outage follows one closely",
        ),
        service_years=_SERVICE,
    ),
    **SPREAD_VARIABLES,
    **on(
        CLASS,
        outage_class=(NO_UNIT, "class of outage; forced is lasting and transient together"),
        class_outages=(NO_UNIT, "outages that started in the period"),
    ),
    **with_intervals(on(CLASS, **_MEASURES, **_TERMS)),
    **{name: each for dim in DIVISIONS for name, each in _of_division(dim).items()},
    **_prefixed(
        "voltage",
        {"outages_per_km_year": (PER_KM_YEAR, "outages of lines, by their length"), **_TERMS},
    ),
    **_prefixed(
        "weather",
        {
            "outages_per_weather_year": (
                PER_YEAR,
                "outages of one element in a year of this weather",
            )
        },
    ),
    **on("year", year_cascades=(NO_UNIT, "cascades that began in the year")),
    **with_intervals(on("year", year_propagation=(NO_UNIT, "propagation of the year's cascades"))),
    **on(
        "element",
        element_type=(NO_UNIT, "type of the element"),
        element_voltage_kv=("kV", "voltage of the element"),
        element_length_km=("km", "length of the element"),
        element_branch=(NO_UNIT, "branch that the element is, or is part of"),
        element_initial_outages=(NO_UNIT, "its outages in the first stage of a cascade"),
        element_later_outages=(NO_UNIT, "its outages in later stages"),
    ),
    **on(
        "branch",
        branch=(NO_UNIT, "branch of the table of rates"),
        branch_from_bus=(NO_UNIT, "bus at one end"),
        branch_to_bus=(NO_UNIT, "bus at the other end"),
        branch_third_bus=(NO_UNIT, "third bus of a three-winding transformer"),
        branch_circuit=(NO_UNIT, "circuit"),
        branch_outages=(NO_UNIT, "lasting forced outages in the log"),
        branch_outages_per_year=(PER_YEAR, "rate of lasting forced outages, for network studies"),
        branch_repair_h=("h", "mean duration of a lasting forced outage, for network studies"),
        branch_own_weight=(NO_UNIT, "weight of its own record in its rate; the rest is its peers'"),
    ),
    **on(
        "grid_branch",
        grid_branch=(NO_UNIT, "branch of the network"),
        grid_branch_initial_outages=(NO_UNIT, "its outages in the first stage of a cascade"),
        grid_branch_later_outages=(NO_UNIT, "its outages in later stages"),
    ),
    **on(
        "rank",
        rank=(NO_UNIT, "place among the largest cascades"),
        rank_cascade=(NO_UNIT, "number of the cascade, in order of time"),
        rank_start=(NO_UNIT, "when it began"),
        rank_outages=(NO_UNIT, "its outages"),
        rank_stages=(NO_UNIT, "its stages"),
        rank_span_min=("min", "from the start of its first outage to that of its last"),
        rank_element=(NO_UNIT, "element of its first outage"),
        rank_cause=(NO_UNIT, "cause of its first outage"),
    ),
    **on(
        "status",
        status=(NO_UNIT, "what became of a row"),
        status_rows=(NO_UNIT, "rows with this status"),
        status_meaning=(NO_UNIT, "what the status means"),
    ),
    **on(
        "row",
        row=(NO_UNIT, "row of the log, counted through all its files"),
        row_file=(NO_UNIT, "its file"),
        row_number=(NO_UNIT, "its line in that file"),
        row_status=(NO_UNIT, "whether it was used, or why not"),
        row_cascade=(NO_UNIT, "number of its cascade, in order of time"),
        row_stage=(NO_UNIT, "its stage in that cascade"),
    ),
}
