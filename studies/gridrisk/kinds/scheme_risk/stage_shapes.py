"""What each stage returns, and how it is cut into batches."""

from gridrisk.kinds.scheme_risk.inputs import SchemeRiskInputs
from gridrisk.kinds.simulator.model import rough_run_s
from gridrisk_cluster.plan import Array, Table
from gridrisk_tasks.scheme_risk.importance import GROUP
from gridrisk_tasks.scheme_risk.logic import SCORES
from gridrisk_tasks.scheme_risk.outcomes import WAYS
from gridrisk_tasks.scheme_risk.tally import CASE, MEASURES, risk_layout

SURVEY, CONDITIONS, TREES, FRESH = "survey", "conditions", "trees", "fresh-conditions"
_SECONDS_A_BATCH, _ENOUGH_BATCHES, _LEAST_GROUPS = 2, 16, 5
_PAIR = ("scheme", "other")
OUTPUTS: dict[str, dict[str, Array | Table]] = {
    SURVEY: {
        "excess": Array(("pair", "initiator"), "%", "beyond the limits, with and without schemes"),
        "arming": Array(("scheme",), "1", "margin of the arming"),
        "trigger": Array(("scheme",), "1", "highest margin of the trigger"),
        "after": Array(("scheme", "pair", "other"), "1", "the same, after one acts or fails"),
        "sensitivity": Array(_PAIR, "1", "shift of the other's trigger by the scheme's action"),
    },
    CONDITIONS: {
        "values": Array(("variable",), "1", "the condition"),
        "weight": Array((), "1", "weight in its group"),
        "armed": Array(("scheme",), "1", "whether it is armed", "bool"),
        "outcome": Array(("initiator",), "1", "outcome if all schemes work", "int8"),
        "cases": Array(("pair", "figure", "initiator"), "1", ", ".join(CASE), "float32"),
        "yearly": Array(("pair", "measure"), "1", f"with and without: {', '.join(MEASURES)}"),
        "features": Array(("feature",), "1", "what learnt rules may read"),
        "need": Array(("learner", "level"), "1/year", "calls that need so many actions"),
        "sums": Array(("pair", "cell"), "1", "each figure and its square, over groups", per="sum"),
        "examples": Array((*_PAIR, "way", "triple"), "1", "merit, sample and event", per="batch"),
        "moments": Array(("triple",), "1", "count, sum and sum of squares of cost", per="batch"),
        "events": Array((), "1", "groups with a cost", "int64", per="batch"),
    },
    TREES: {"leaves": Array(("leaf", "test", "triple"), "1", "each leaf's level and tests")},
    FRESH: {
        "scores": Array(
            ("pair", "score", "scheme", "triple"),
            "1",
            "sums and squares, of present logic, learnt logic and their difference",
            per="sum",
        )
    },
}


def sizes_of(inputs: SchemeRiskInputs) -> dict[str, int]:
    schemes, depth = len(inputs.schemes), inputs.options.tree_depth
    return {
        **dict.fromkeys(_PAIR, schemes),
        **dict(zip(("learner", "level"), inputs.lesson().shape, strict=True)),
        **{"pair": 2, "triple": 3, "leaf": 2**depth, "test": depth + 1},
        **{"figure": len(CASE), "measure": len(MEASURES), "way": len(WAYS), "score": len(SCORES)},
        "initiator": len(inputs.names),
        "variable": max(len(inputs.effects), 1),
        "feature": max(len(inputs.features), 1),
        "cell": risk_layout(schemes, len(inputs.names)).size,
    }


def batch_size(inputs: SchemeRiskInputs, stage: str, cases: int) -> int:
    """Whole groups, from a rough guess at the time that they take."""
    runs = len(inputs.names) + 4 * len(inputs.schemes)
    groups = int(_SECONDS_A_BATCH / (rough_run_s(inputs.model) * runs * GROUP))
    if stage == CONDITIONS and inputs.options.precision:
        groups = max(min(groups, cases // GROUP // _ENOUGH_BATCHES), _LEAST_GROUPS)
    return GROUP * max(groups, 1)
