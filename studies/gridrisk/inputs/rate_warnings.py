"""What is legal in an outage table, but likely wrong."""

from collections.abc import Mapping, Sequence

from gridrisk.errors import Findings, listed
from gridrisk.inputs.rate_columns import SOURCE, TYPICAL
from gridrisk.inputs.table import Row
from gridrisk_tasks.arrays import Ints
from gridrisk_tasks.network.outage_data import unavailability

_AGREEMENT = 0.1
"""A rate may differ by this share from what its times imply, since both are rounded."""


def warn_of_rates(rows: Sequence[Row], findings: Findings) -> None:
    for first, second, implied in (
        ("mttf_h", "mttr_h", lambda up_h, down_h: down_h / (up_h + down_h)),
        ("outages_per_year", "repair_h", unavailability),
    ):
        at_odds = []
        for row in rows:
            rate, one, other = map(row.values.get, ("forced_outage_rate", first, second))
            if rate is not None and one and other:
                expected = implied(one, other)
                if abs(rate - expected) > _AGREEMENT * expected:
                    at_odds.append(row.number)
        if at_odds:
            findings.warning(
                f"{rows[0].file}, row {listed(at_odds)}: forced_outage_rate disagrees with {first} "
                f"and {second}. The rate was used."
            )
    if typical := sum(row.values.get(SOURCE.name, "").casefold() == TYPICAL for row in rows):
        findings.notice(
            f"{rows[0].file}: the source of {typical:,} of its {len(rows):,} rows is `{TYPICAL}`, "
            "so those rates are assumed, not measured."
        )


def warn_of_idle_rows(
    matched: Mapping[int, Row], energised: Ints, removed: list[int], findings: Findings
) -> None:
    """`energised` is by row of the whole network, and negative for what is out of service."""
    if idle := [row for at, row in matched.items() if energised[at] < 0 and at not in removed]:
        findings.warning(
            f"{idle[0].file}, row {listed(row.number for row in idle)}: this matches nothing that "
            "is in service, so it is not used."
        )
