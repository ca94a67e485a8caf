"""The variables of a protection result."""

from dataclasses import replace

from gridrisk.kinds.variables import NO_UNIT, Variable, on
from gridrisk.queries.figures import BY_BATCH

OVERALL = "overall_"
A_YEAR = "1/year"
_BOTH = {
    "reliability": (NO_UNIT, "reliability: share of calls and false openings that succeed"),
    "dependability": (NO_UNIT, "dependability: share of calls that succeed"),
    "security": (NO_UNIT, "security: share of the zone's openings that were called for"),
    "unavailability": (NO_UNIT, "share of the time that the zone is out"),
    "fault_clearance": (NO_UNIT, "share of the zone's faults that the scheme cleared"),
    "cost": ("currency/year", "cost of care, outages and failures"),
    "maintenance_frequency": (A_YEAR, "maintenances"),
    "failure_frequency": (A_YEAR, "failures to open or close, and false openings and closings"),
}
PAIRED = tuple(_BOTH)[:6]
"""Those that also come by batch, for the sharp error of a difference."""
_BY_PERIOD = {
    "call_to_open_frequency": (A_YEAR, "calls to open"),
    "failure_to_open_frequency": (A_YEAR, "failures to open"),
    "call_to_close_frequency": (A_YEAR, "calls to close"),
    "failure_to_close_frequency": (A_YEAR, "failures to close"),
    "false_opening_frequency": (A_YEAR, "false openings of the zone"),
    "false_closing_frequency": (A_YEAR, "false closings of the zone"),
    "uncleared_fault_frequency": (A_YEAR, "failures to open for a fault"),
    "repair_frequency": (A_YEAR, "repairs of the protection"),
}


def _blame(dim: str, noun: str) -> dict[str, Variable]:
    described = {
        dim: (NO_UNIT, noun),
        f"{dim}_share": (NO_UNIT, f"share of the scheme's failures that each {noun} is blamed for"),
        f"{dim}_failure_frequency": (
            A_YEAR,
            f"failures of the scheme that each {noun} is blamed for",
        ),
    }
    return on(dim, **described)


def _catalogue() -> dict[str, Variable]:
    described = {
        **on(
            "period",
            period=(NO_UNIT, "period, counted from 1"),
            period_end_years=("years", "end of the period"),
            **_BOTH,
            **_BY_PERIOD,
        ),
        **on(
            **{
                OVERALL + name: (u, f"{told}, over the whole study")
                for name, (u, told) in _BOTH.items()
            }
        ),
        **_blame("component", "component"),
        **_blame("mode", "failure mode"),
        **_blame("component_mode", "mode of a component"),
        **on(
            runs=(NO_UNIT, "runs simulated"),
            years=("years", "length of a run"),
            period_years=("years", "length of a period"),
            meets_target=(NO_UNIT, "whether the estimates meet the target"),
            target_is_unsure=(NO_UNIT, "whether two standard errors could change meets_target"),
            target_verdict=(NO_UNIT, "whether the target is met, and where it is missed most"),
            is_cheapest=(NO_UNIT, "in a sweep, whether it is the cheapest that meets the target"),
            logic=(NO_UNIT, "how the components combine, as JSON"),
        ),
    }
    for name in (prefix + each for prefix in ("", OVERALL) for each in PAIRED):
        own = described[name]
        told = f"{name} by each group of runs, to first order"
        described[name + BY_BATCH] = replace(own, dims=(*own.dims, "batch"), long_name=told)
    return described


VARIABLES = _catalogue()
