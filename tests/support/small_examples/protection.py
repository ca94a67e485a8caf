# With a precision, a batch holds 1,000 runs.
_FEW = {"protection.most_runs": 2000, "protection.precision": 0.001}
SMALL = {
    "transformer-protection": _FEW,
    "transformer-maintenance": _FEW | {"sweep.protection.maintenance.routine.per_year": [2, 4]},
}

NO_INDICES = (
    # The work that was done.
    "runs",
    # The draws that an error comes from.
    "*_by_batch",
    # Verdicts, of which target_is_unsure gives the doubt.
    "meets_target",
    "target_*",
    "is_cheapest",
)
