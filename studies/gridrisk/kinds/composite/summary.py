"""A composite result on one screen."""

import numpy as np
import xarray as xr

from gridrisk.errors import counted
from gridrisk.kinds.composite.check import doubt, is_judged
from gridrisk.report.summary import Summary, SummaryTable, figure, shown

_ROUND_LEVELS = (80, 90, 100)
_MOST_ROWS = 5


def summarise(result: xr.Dataset) -> Summary:
    return [
        _scope(result),
        _probabilities(result),
        _energies(result),
        *_year(result),
        _worst_branches(result),
        _worst_configurations(result),
        "\n".join([*_verdict(result), *_coverage(result)]),
    ]


def _scope(result: xr.Dataset) -> str:
    attrs, sizes = result.attrs, result.sizes
    units = counted(attrs["units_in_service"], "unit")
    if attrs["units_in_service"] != sizes["unit"]:
        units += f" ({sizes['unit']:,} with capacity)"
    return (
        f"{counted(sizes['bus'], 'bus')}, {counted(sizes['branch'], 'branch')}, {units}, "
        f"{float(result.installed_mw):,.0f} MW installed.\n"
        f"{attrs['flow'].upper()} flow, {attrs['method']}, shedding by {attrs['shedding']}. "
        f"The case's own load is {float(result.filed_load_level):.0f} % of installed capacity."
    )


def _by_level(result: xr.Dataset, title: str, columns: dict[str, str]) -> SummaryTable:
    levels = result.load_level.values
    if len(levels) > _MOST_ROWS:
        wanted = (70, float(result.filed_load_level), *_ROUND_LEVELS)
        levels = np.unique([levels[np.abs(levels - level).argmin()] for level in wanted])
    if not result.islanded_configurations:
        columns = {header: name for header, name in columns.items() if "separation" not in name}
    names = [
        each for name in columns.values() for each in (name, f"{name}_stderr") if each in result
    ]
    figures = result[names].load()
    return SummaryTable(
        title=title,
        headers=("Load", *columns),
        rows=[
            (f"{level:g} %", *(shown(figures.sel(load_level=level), n) for n in columns.values()))
            for level in levels
        ],
        text_columns=(),
    )


def _probabilities(result: xr.Dataset) -> SummaryTable:
    columns = {
        "Generation": "lolp",
        "+ overloads": "transmission_lolp",
        "+ islands": "separation_lolp",
        "Times a year": "total_lolf",
        "Hours each": "total_loss_duration_h",
    }
    return _by_level(result, "Loss-of-load probability (LOLP) at a steady load", columns)


def _energies(result: xr.Dataset) -> SummaryTable:
    columns = {"MW": "load_mw", "Generation": "eue", "+ overloads": "transmission_eue"}
    if "check_transmission_eue" in result:
        columns["(by the check)"] = "check_transmission_eue"
    columns["+ islands"] = "separation_eue"
    return _by_level(result, "Unserved energy (EUE), MWh in one hour", columns)


def _verdict(result: xr.Dataset) -> list[str]:
    if "samples" not in result:
        return []
    programs = counted(int(result.programs), "exact program")
    work = f"{programs} in {int(result.samples):,} sampled states"
    if result.attrs["method"] == "sampling":
        return [f"From {work}. \u00b1 is one standard error."]
    if doubt(result):
        return [f"The check, {work}, DISAGREES with convolution. Trust the check."]
    judged = result.load_level.values[is_judged(result).values]
    if not len(judged):
        return [f"The check, {work}, saw too little shedding to judge convolution by."]
    return [f"The check, {work}, agrees on overloads from {judged[0]:g} % load up."]


def _year(result: xr.Dataset) -> list[SummaryTable]:
    if "yearly_eue" not in result:
        return []
    causes = ("", "transmission_", "separation_", "total_")
    return [
        SummaryTable(
            title="In a year of the load-duration curve",
            headers=("", "Generation", "+ overloads", "+ islands", "In all"),
            rows=[
                (label, *(shown(result, f"yearly_{cause}{index}") for cause in causes))
                for label, index in (("Hours of lost load", "lolh"), ("MWh unserved", "eue"))
            ],
        )
    ]


def _worst_branches(result: xr.Dataset) -> SummaryTable | str:
    blame = result[[n for n in ("branch_eue", "branch_eue_stderr") if n in result]].isel(
        load_level=-1
    )
    eue = blame.branch_eue.to_series()
    if not (eue > 0).any():
        return "No load is shed to relieve a monitored branch."
    pairs = result[["pair_branch", "pair_unit", "pair_load"]].to_dataframe()
    pairs = pairs.drop_duplicates("pair_branch").set_index("pair_branch")
    main_pair = (pairs.pair_unit + " > " + pairs.pair_load).to_dict()
    branches = result[["overload_probability", "max_loading", "worst_loading"]].to_dataframe()
    return SummaryTable(
        title=f"Branches most to blame at {float(blame.load_level):g} % load",
        headers=(
            "Branch",
            "EUE",
            "Share",
            "P(overload), intact",
            "Max loading, intact / any",
            f"Unit > {result.attrs['shedding']} shed",
        ),
        rows=[
            (
                branch,
                shown(blame.sel(branch=branch), "branch_eue"),
                f"{100 * value / eue.sum():.0f} %",
                figure(branches.overload_probability[branch]),
                f"{branches.max_loading[branch]:.0f} / {branches.worst_loading[branch]:.0f} %",
                main_pair.get(branch, "-"),
            )
            for branch, value in eue[eue > 0].nlargest(_MOST_ROWS).items()
        ],
        text_columns=(0, 5),
    )


def _worst_configurations(result: xr.Dataset) -> SummaryTable | str:
    names = ("added_eue", "probability", "shed_mw", "branch", "status")
    table = result[[f"configuration_{name}" for name in names]].to_dataframe()
    table.columns = list(names)
    if len(table) == 1:
        return "Only the intact network was assessed."
    worst = table[table.added_eue > 0].nlargest(_MOST_ROWS, "added_eue")
    if worst.empty:
        return "No branch outage that was assessed adds to the unserved energy."
    return SummaryTable(
        title=f"Outages that add most at full load (intact, {figure(table.shed_mw.iloc[0])} MW is "
        "shed on average)",
        headers=("Out", "Added EUE", "Probability", "Mean MW lost", "Mainly by"),
        rows=[
            (label, *(figure(row[name]) for name in names[:3]), row.branch or row.status)
            for label, row in worst.iterrows()
        ],
        text_columns=(0, 4),
    )


def _coverage(result: xr.Dataset) -> list[str]:
    power, attrs = float(result.log10_unit_states), result.attrs
    states = f"{10**power:,.0f}" if power < 6 else f"10^{power:.1f}"
    assessed = counted(int(result.configurations - result.diverged_configurations), "configuration")
    rarer = (
        f" or rarer than {attrs['configuration_floor']:g}" if attrs["configuration_floor"] else ""
    )
    split = counted(int(result.islanded_configurations), "separation")
    lines = [
        f"Assessed: all {states} unit states in {assessed} (probability "
        f"{float(result.assessed_probability):.6g}), with {split}.",
        f"Not assessed: more than {counted(attrs['outage_depth'], 'outage')} at once{rarer} "
        f"({figure(float(result.untested_probability))}).",
    ]
    if attrs["method"] == "convolution":
        lines[-1] += f" Screened overloads add at most {figure(float(result.screened_eue), 2)} MWh."
    return lines
