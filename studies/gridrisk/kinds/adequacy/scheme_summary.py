"""What an adequacy result tells of its schemes."""

import xarray as xr

from gridrisk.queries.figures import STDERR
from gridrisk.report.summary import Summary, SummaryTable, shown

MODES = {"works": "Works", "fails": "Fails", "unbidden": "Acts unbidden"}


def scheme_summary(result: xr.Dataset) -> Summary:
    if "scheme" not in result.dims:
        return []
    told = (
        f"If no scheme were needed, EUE would be {shown(result, 'eue_with_perfect_operator')} MWh. "
        f"What they do and fail to do adds {shown(result, 'eue_added_by_schemes')}."
    )
    if "eue_without_schemes" in result:
        told += (
            f"\nIf every call failed, it would be {shown(result, 'eue_without_schemes')} MWh, "
            f"so they save {shown(result, 'eue_saved_by_schemes')}."
        )
    modes = by_mode(result)
    rows = [modes.isel(scheme=at) for at in range(result.sizes["scheme"])]
    table = SummaryTable(
        title="What each scheme does in a year",
        headers=("Scheme", *MODES.values()),
        rows=[(row.scheme.item(), *(shown(row, mode) for mode in MODES)) for row in rows],
    )
    return [told, table]


def by_mode(result: xr.Dataset) -> xr.Dataset:
    """`scheme_mode_frequency` as a variable for each mode, with its error."""
    return xr.Dataset(
        {
            mode + ending: result[f"scheme_mode_frequency{ending}"].sel(mode=mode, drop=True)
            for mode in MODES
            for ending in ("", STDERR)
        }
    )
